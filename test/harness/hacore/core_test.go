//go:build !quick

package hacore_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

type user struct {
	ID      string
	IsOwner bool `json:"is_owner"`
	IsAdmin bool `json:"is_admin"`
}

func wantUser(t *testing.T, core *hacore.Core, token string, want user) {
	t.Helper()
	socket, err := haclient.New(core.URL, token).Connect(t.Context())
	verify.NoError(t, err)
	defer socket.Close()
	var got user
	verify.NoError(t, socket.Call(t.Context(), haclient.Object{"type": "auth/current_user"}, &got))
	if got != want {
		t.Errorf("current user = %+v, want %+v", got, want)
	}
}

func refusesConnections(t *testing.T, url string) error {
	t.Helper()
	if _, err := haclient.New(url, "").Get(t.Context(), "/api/"); !errors.Is(err, syscall.ECONNREFUSED) {
		return errors.Join(errors.New("the port is still open"), err)
	}
	return nil
}

func isRemoved(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return errors.Join(errors.New("the folder is still there"), err)
	}
	return nil
}

func TestLifeOfACore(t *testing.T) {
	ctx := t.Context()
	core, err := hacore.Start(ctx, hacore.Options{
		YAML:  "input_boolean: {from_yaml: }\nscript: {extra: {sequence: []}}",
		Files: map[string]string{"packages/more.yaml": "input_boolean: {from_file: }"},
	})
	verify.NoError(t, err)
	defer core.Close()
	client := core.Client()

	t.Run("has the demo and the options", func(t *testing.T) {
		for _, id := range []string{"light.kitchen_lights", "input_boolean.from_yaml", "input_boolean.from_file", "script.extra"} {
			_, err := client.State(ctx, id)
			verify.NoError(t, err)
		}
	})

	t.Run("announces itself on loopback only", func(t *testing.T) {
		socket, err := client.Connect(ctx)
		verify.NoError(t, err)
		defer socket.Close()
		var network struct {
			Adapters []struct {
				Enabled bool
				IPv4    []struct{ Address string }
			}
		}
		verify.NoError(t, socket.Call(ctx, haclient.Object{"type": "network"}, &network))
		var enabled []string
		for _, adapter := range network.Adapters {
			if adapter.Enabled {
				enabled = append(enabled, adapter.IPv4[0].Address)
			}
		}
		if diff := cmp.Diff([]string{"127.0.0.1"}, enabled); diff != "" {
			t.Errorf("enabled adapters (-want +got):\n%s", diff)
		}
	})

	t.Run("leaves the Marketplace off", func(t *testing.T) {
		var entries []struct{ State string }
		verify.NoError(t, client.JSON(ctx, http.MethodGet, "/api/config/config_entries/entry?domain=marketplace", nil, &entries))
		if (len(entries) == 1 && entries[0].State == "not_loaded") != core.Release.IsCurrent() {
			t.Errorf("Core %s has the entries %+v", core.Release, entries)
		}
	})

	t.Run("has artwork of its own", func(t *testing.T) {
		resp, err := client.Get(ctx, "/api/media_player_proxy/media_player.living_room")
		verify.NoError(t, err)
		if got := http.DetectContentType(resp.Body); got != "image/jpeg" {
			t.Errorf("status %d with %s, want a JPEG", resp.Status, got)
		}
	})

	t.Run("users survive a kill", func(t *testing.T) {
		adminID, adminToken, err := core.AddUser(ctx, "Second Admin", true)
		verify.NoError(t, err)
		guestID, guestToken, err := core.AddUser(ctx, "Guest", false)
		verify.NoError(t, err)
		verify.NoError(t, core.Kill())
		verify.NoError(t, refusesConnections(t, core.URL))
		verify.NoError(t, core.Restart(ctx))
		wantUser(t, core, core.Token, user{ID: core.OwnerID, IsOwner: true, IsAdmin: true})
		wantUser(t, core, adminToken, user{ID: adminID, IsAdmin: true})
		wantUser(t, core, guestToken, user{ID: guestID})
	})

	t.Run("a stop saves the states", func(t *testing.T) {
		verify.NoError(t, client.CallService(ctx, "input_boolean", "turn_on", haclient.Object{"entity_id": "input_boolean.from_yaml"}))
		verify.NoError(t, core.Stop())
		verify.NoError(t, refusesConnections(t, core.URL))
		verify.NoError(t, core.Restart(ctx))
		verify.NoError(t, client.WaitState(ctx, "input_boolean.from_yaml", "on"))
		verify.NoError(t, client.JSON(ctx, http.MethodGet, "/api/prometheus", nil, nil))
	})

	t.Run("recovery mode keeps the address", func(t *testing.T) {
		verify.NoError(t, os.WriteFile(filepath.Join(core.Dir, "packages", "extra.yaml"), []byte("light: ["), 0o600))
		verify.NoError(t, core.Restart(ctx))
		var config struct {
			RecoveryMode bool `json:"recovery_mode"`
		}
		verify.NoError(t, client.JSON(ctx, http.MethodGet, "/api/config", nil, &config))
		if !config.RecoveryMode {
			t.Error("Core is not in recovery mode")
		}
	})

	verify.NoError(t, core.Close())
	verify.NoError(t, refusesConnections(t, core.URL))
	verify.NoError(t, isRemoved(core.Dir))
}

func TestStartRefusesBadOptions(t *testing.T) {
	tests := []struct {
		name    string
		options hacore.Options
		want    string
	}{
		{"broken YAML", hacore.Options{YAML: "light: ["}, "extra.yaml"},
		{"unknown setting", hacore.Options{YAML: "counter: {visits: {colour: red}}"}, "'colour' is an invalid option"},
		{"file outside", hacore.Options{Files: map[string]string{"../escape": ""}}, "not a plain path"},
		{"base replaced", hacore.Options{Files: map[string]string{".storage/core.network": ""}}, "cannot be replaced"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			core, err := hacore.Start(t.Context(), test.options)
			if err == nil {
				core.Close()
			}
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("error = %v, want one with %q", err, test.want)
			}
		})
	}
}

func TestStartRefusesBadVersion(t *testing.T) {
	t.Setenv("LATCHKEY_CORE_VERSION", "newest")
	if _, err := hacore.Start(t.Context(), hacore.Options{}); err == nil || !strings.Contains(err.Error(), "or a release such as") {
		t.Errorf("error = %v, want the script's complaint", err)
	}
}

// The test runs itself a second time, as the process that is killed.
func TestCoreEndsWithTheTestProcess(t *testing.T) {
	type place struct{ URL, Dir string }
	const asVictim = "HACORE_TEST_VICTIM"
	if os.Getenv(asVictim) != "" {
		core, err := hacore.Start(t.Context(), hacore.Options{})
		verify.NoError(t, err)
		verify.NoError(t, json.NewEncoder(os.Stdout).Encode(place{core.URL, core.Dir}))
		_, err = io.Copy(io.Discard, os.Stdin)
		verify.NoError(t, err)
		return
	}

	self, err := filepath.Abs(os.Args[0])
	verify.NoError(t, err)
	victim := exec.CommandContext(t.Context(), self, fmt.Sprintf("-test.run=^%s$", t.Name()))
	victim.Env = append(os.Environ(), asVictim+"=1")
	stdin, err := victim.StdinPipe()
	verify.NoError(t, err)
	defer stdin.Close()
	stdout, err := victim.StdoutPipe()
	verify.NoError(t, err)
	verify.NoError(t, victim.Start())
	output := bufio.NewReader(stdout)
	line, err := output.ReadBytes('\n')
	verify.NoError(t, err)
	var core place
	if json.Unmarshal(line, &core) != nil {
		rest, _ := io.ReadAll(output)
		t.Fatalf("%s%s", line, rest)
	}
	if refusesConnections(t, core.URL) == nil {
		t.Fatal("Core is not running")
	}

	verify.NoError(t, victim.Process.Kill())
	_ = victim.Wait()
	verify.Eventually(t, func() error {
		return errors.Join(refusesConnections(t, core.URL), isRemoved(core.Dir))
	})
}
