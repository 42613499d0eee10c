//go:build image

package image

import (
	"debug/elf"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

const (
	addonImage      = "localhost/addon"
	standaloneImage = "localhost/standalone"
	licenses        = "/usr/share/licenses/latchkey"
)

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestAppArmorProfileParses(t *testing.T) {
	output(t, exec.Command("apparmor_parser", "--skip-kernel-load", "--skip-cache", repository+"/apparmor.txt"))
}

func TestImage(t *testing.T) {
	w := workshop{dir: t.TempDir()}
	w.standInForGo(t)
	core, err := hacore.Start(t.Context(), hacore.Options{})
	verify.NoError(t, err)
	defer core.Close()

	t.Run("add-on", func(t *testing.T) {
		w.checkContents(t, addonImage, w.buildAsSupervisor(t, addonImage, runtime.GOARCH))
		t.Run("from start to restart", func(t *testing.T) { testAddon(t, w, core) })
		t.Run("TLS from the ssl folder", func(t *testing.T) { testAddonTLS(t, w, core) })
		t.Run("a bad option", func(t *testing.T) { testBadOption(t, w, core) })
	})
	t.Run("standalone", func(t *testing.T) {
		base := find(t, "Dockerfile", `^ARG BUILD_FROM=(\S+)$`)
		w.standInForHomeAssistant(t, base, runtime.GOARCH)
		w.build(t, standaloneImage, runtime.GOARCH)
		w.checkContents(t, standaloneImage, base)
		testStandalone(t, w, core)
	})
	t.Run("a release", func(t *testing.T) { testRelease(t, w) })
	t.Run("the other architecture", func(t *testing.T) {
		arch, machine := "arm64", elf.EM_AARCH64
		if runtime.GOARCH == arch {
			arch, machine = "amd64", elf.EM_X86_64
		}
		w.buildAsSupervisor(t, "localhost/other", arch)
		program, err := elf.Open(w.buildah(t, "mount", w.create(t, "localhost/other", nil, nil).name) + "/usr/bin/latchkey")
		verify.NoError(t, err)
		defer program.Close()
		expect(t, "the program's machine", program.Machine, machine)
		expect(t, "needs a loader", program.Section(".interp") != nil, false)
	})
}

func (w workshop) checkContents(t *testing.T, image, base string) {
	t.Helper()
	c := w.create(t, image, nil, nil)
	expect(t, "the base image", c.exec(t, "cat", "/etc/stand-in"), base)
	expect(t, "the version", c.exec(t, "latchkey", "version"), "latchkey "+version(t))
	expect(t, "has the licence", strings.Contains(c.exec(t, "cat", licenses+"/LICENSE"), "Apache License"), true)
}

func testStandalone(t *testing.T, w workshop, core *hacore.Core) {
	data := t.TempDir()
	c := w.create(t, standaloneImage, map[string]string{"LATCHKEY_HA_URL": core.URL, "LATCHKEY_HA_TOKEN": core.Token}, map[string]string{"/data": data})
	c.start(t)
	url := "http://" + c.address(t)
	awaitHealth(t, url, "connected")
	checkToken(t, url, makeToken(t, c))

	setupToken, err := os.ReadFile(data + "/setup.token")
	verify.NoError(t, err)
	anyone := haclient.New(url, "")
	verify.NoError(t, anyone.JSON(t.Context(), http.MethodPost, "/api/v1/setup/complete", haclient.Object{
		"token": strings.TrimSpace(string(setupToken)), "username": "owner", "password": hacore.Password,
	}, nil))
	expect(t, "the first account", signIn(t, url, haclient.Object{"username": "owner", "password": hacore.Password}), caller{"session", "admin"})
	expect(t, "listens for ingress", strings.Contains(c.logged(), "listening for ingress"), false)
	checkCleanStop(t, c, data)
}

// awaitHealth asks as the watchdog does, with no credential.
func awaitHealth(t *testing.T, url, want string) {
	t.Helper()
	verify.NoError(t, haclient.Poll(t.Context(), func() error {
		var health struct {
			HomeAssistant string `json:"home_assistant"`
		}
		err := haclient.New(url, "").JSON(t.Context(), http.MethodGet, "/health", nil, &health)
		if err == nil && health.HomeAssistant != want {
			return fmt.Errorf("home_assistant is %q, want %q", health.HomeAssistant, want)
		}
		return err
	}))
}

func makeToken(t *testing.T, c *container) string {
	t.Helper()
	return c.exec(t, "latchkey", "token", "create", "--name", "Bedside", "--control", "light.bed_light")
}

// checkToken switches the token's one light, and sees nothing else.
func checkToken(t *testing.T, url, token string) {
	t.Helper()
	client := haclient.New(url, token)
	var states []haclient.State
	verify.NoError(t, haclient.Poll(t.Context(), func() error { return client.JSON(t.Context(), http.MethodGet, "/api/states", nil, &states) }))
	expect(t, "states seen", len(states), 1)
	for _, state := range []string{"on", "off"} {
		verify.NoError(t, client.CallService(t.Context(), "light", "turn_"+state, haclient.Object{"entity_id": "light.bed_light"}))
		verify.NoError(t, client.WaitState(t.Context(), "light.bed_light", state))
	}
	// History goes to Core over REST, where all of the above uses the socket or memory.
	verify.NoError(t, client.JSON(t.Context(), http.MethodGet, "/api/history/period?filter_entity_id=light.bed_light", nil, nil))
	refused, err := client.Post(t.Context(), "/api/services/lock/unlock", haclient.Object{"entity_id": "lock.front_door"})
	verify.NoError(t, err)
	expect(t, "unlocking the door", refused.Status, http.StatusForbidden)
}

// caller is what whoami says.
type caller struct{ source, role string }

func whoami(t *testing.T, client *http.Client, url string, header http.Header) caller {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/api/v1/auth/whoami", nil)
	verify.NoError(t, err)
	maps.Copy(request.Header, header)
	response, err := client.Do(request)
	verify.NoError(t, err)
	defer response.Body.Close()
	expect(t, "whoami's status", response.StatusCode, http.StatusOK)
	var who struct {
		Source string
		User   struct{ Role string }
	}
	verify.NoError(t, json.NewDecoder(response.Body).Decode(&who))
	return caller{who.Source, who.User.Role}
}

func signIn(t *testing.T, url string, credentials haclient.Object) caller {
	t.Helper()
	var session struct{ Token string }
	verify.NoError(t, haclient.New(url, "").JSON(t.Context(), http.MethodPost, "/api/v1/auth/login", credentials, &session))
	return whoami(t, http.DefaultClient, url, http.Header{"Authorization": {"Bearer " + session.Token}})
}

// checkCleanStop also checks what a cold backup then copies: one whole database, with no journal.
func checkCleanStop(t *testing.T, c *container, data string) {
	t.Helper()
	expect(t, "the exit code", c.stop(t), 0)
	expect(t, "logged the stop", strings.Contains(c.logged(), "stopped"), true)
	if journal, err := os.Stat(data + "/latchkey.db-wal"); err == nil {
		expect(t, "the journal's size", journal.Size(), 0)
	}
	expect(t, "the database's mode", mode(t, data+"/latchkey.db"), 0o600)
}

func mode(t *testing.T, path string) os.FileMode {
	t.Helper()
	info, err := os.Stat(path)
	verify.NoError(t, err)
	return info.Mode()
}
