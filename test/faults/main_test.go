package faults

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/demo"
	"latchkey/test/haclient"
)

type object = haclient.Object

const tokensPath, usersPath = "/api/v1/api-tokens", "/api/v1/auth/users"

var binary string

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	dir, err := os.MkdirTemp("", "latchkey-faults-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "latchkey")
	if output, err := exec.Command("go", "build", "-o", binary, "latchkey/cmd/latchkey").CombinedOutput(); err != nil {
		return fmt.Errorf("build: %w\n%s", err, output)
	}
	m.Run()
	return nil
}

// simulated serves a simulated home, and returns the variables that lead to it.
func simulated(t *testing.T, home *demo.Home) map[string]string {
	t.Helper()
	return simulatedBehind(t, home, home)
}

func simulatedBehind(t *testing.T, home *demo.Home, front http.Handler) map[string]string {
	t.Helper()
	server := httptest.NewServer(front)
	t.Cleanup(server.Close)
	return map[string]string{"LATCHKEY_HA_URL": server.URL, "LATCHKEY_HA_TOKEN": home.Token()}
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func equal[T any](what string, got, want T) error {
	if diff := cmp.Diff(want, got); diff != "" {
		return fmt.Errorf("%s (-want +got):\n%.2000s", what, diff)
	}
	return nil
}

func eventually(t *testing.T, check func() error) {
	t.Helper()
	must(t, haclient.Poll(t.Context(), check))
}

func connect(t *testing.T, client *haclient.Client) *haclient.Socket {
	t.Helper()
	socket, err := client.Connect(t.Context())
	must(t, err)
	t.Cleanup(socket.Close)
	return socket
}

func subscribe(t *testing.T, socket *haclient.Socket, command object) *haclient.Subscription {
	t.Helper()
	subscription, err := socket.Subscribe(t.Context(), command)
	must(t, err)
	return subscription
}

// issued is the answer to making a token.
type issued struct {
	Wire  string
	Token struct {
		KeyID string `json:"key_id"`
	}
}

func issue(t *testing.T, admin *haclient.Client, grant object) (made issued) {
	t.Helper()
	must(t, admin.JSON(t.Context(), http.MethodPost, tokensPath, object{"name": "client", "grant": grant}, &made))
	return made
}

// list reads every page of a route, whose path must end in ? or &.
func list[T any](t *testing.T, admin *haclient.Client, path string) (all []T) {
	t.Helper()
	for {
		var page []T
		must(t, admin.JSON(t.Context(), http.MethodGet, fmt.Sprintf("%slimit=500&offset=%d", path, len(all)), nil, &page))
		if len(page) == 0 {
			return all
		}
		all = append(all, page...)
	}
}

type auditRow struct {
	Subject  string
	Entities []string
}

func allowedRows(t *testing.T, admin *haclient.Client, action string) []auditRow {
	t.Helper()
	return list[auditRow](t, admin, "/api/v1/audit?outcome=allowed&action="+action+"&")
}
