//go:build !quick

package clients

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/test/harness/checkout"
	"latchkey/test/harness/executable"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/hacore"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

var (
	home *fixture.Home
	// binary is the program, address is where it serves, and dataDir is its data directory.
	binary, address, dataDir string
	// apps is the folder that holds Node-RED and the Python clients.
	apps string

	kitchenLights = []string{fixture.CeilingLight, fixture.HiddenLight, fixture.KitchenLight}
)

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	path, remove, err := executable.Build()
	if err != nil {
		return err
	}
	defer remove()
	binary, dataDir = path, filepath.Join(filepath.Dir(path), "data")
	if _, err := checkout.Run(context.Background(), "install-clients.sh", "test/clients"); err != nil {
		return err
	}
	if apps, err = checkout.Run(context.Background(), "install-apps.sh"); err != nil {
		return err
	}
	if home, err = fixture.Start(context.Background(), hacore.Options{}); err != nil {
		return err
	}
	defer home.Close()
	stop, err := serve()
	if err != nil {
		return err
	}
	m.Run()
	return stop()
}

// latchkey inherits no variable, so none can point it elsewhere.
func latchkey(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Env = []string{"LATCHKEY_DATA_DIR=" + dataDir, "LATCHKEY_HA_URL=" + home.URL, "LATCHKEY_HA_TOKEN=" + home.Token}
	return cmd
}

func serve() (stop func() error, err error) {
	cmd := latchkey("serve", "--listen", "127.0.0.1:0")
	log, err := cmd.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	stop = func() error { return errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()) }
	serving := regexp.MustCompile(`msg=serving address=(\S+)`)
	for lines := bufio.NewScanner(io.TeeReader(log, os.Stderr)); address == "" && lines.Scan(); {
		if match := serving.FindStringSubmatch(lines.Text()); match != nil {
			address = "http://" + match[1]
		}
	}
	if address == "" {
		return nil, errors.Join(errors.New("latchkey serve ended before it served"), stop())
	}
	go func() { _, _ = io.Copy(os.Stderr, log) }()
	err = haclient.Poll(context.Background(), func() error {
		resp, err := haclient.New(address, "").Get(context.Background(), "/health")
		if err == nil && !strings.Contains(string(resp.Body), `"connected"`) {
			return fmt.Errorf("its health is %s", resp)
		}
		return err
	})
	if err != nil {
		return nil, errors.Join(err, stop())
	}
	return stop, nil
}

// newToken returns a token for the kitchen lights that the server already knows.
func newToken(t *testing.T, flags ...string) string {
	t.Helper()
	cmd := latchkey(append([]string{"token", "create", "--name", t.Name(), "--control", "area:kitchen & light.*"}, flags...)...)
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	verify.NoError(t, err)
	token := strings.TrimSpace(string(output))
	verify.Eventually(t, func() error { return haclient.New(address, token).JSON(t.Context(), http.MethodGet, "/api/", nil, nil) })
	return token
}

func revoke(t *testing.T, token string) {
	t.Helper()
	keyID, _, _ := strings.Cut(token, ".")
	verify.NoError(t, latchkey("token", "revoke", keyID).Run())
}

// ownerTurns switches a light at Core itself.
func ownerTurns(t *testing.T, state, id string) {
	t.Helper()
	verify.NoError(t, home.Client().CallService(t.Context(), "light", "turn_"+state, object{"entity_id": id}))
}

func ownerMovesGarageLight(t *testing.T, area string) {
	t.Helper()
	socket, err := home.Client().Connect(t.Context())
	verify.NoError(t, err)
	defer socket.Close()
	verify.NoError(t, socket.Call(t.Context(), object{"type": "config/entity_registry/update", "entity_id": fixture.GarageLight, "area_id": area}, nil))
}

func stateAtCore(t *testing.T, id string) string {
	t.Helper()
	state, err := home.Client().State(t.Context(), id)
	verify.NoError(t, err)
	return state.State
}

// stirTheMarker gives a leak its chance.
func stirTheMarker(t *testing.T) {
	t.Helper()
	ownerTurns(t, "on", fixture.Marker)
	ownerTurns(t, "off", fixture.Marker)
}

func kitchenLightsAnd(more ...string) []string {
	return slices.Sorted(slices.Values(slices.Concat(kitchenLights, more)))
}
