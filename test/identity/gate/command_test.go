package gate

import (
	"fmt"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/executable"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/transcript"
	"latchkey/test/harness/verify"
)

// program is the real program, with the environment of the README's example.
type program struct {
	t    *testing.T
	path string
	env  []string
	url  string
}

func serveProgram(t *testing.T) program {
	t.Helper()
	path, remove, err := executable.Build()
	verify.NoError(t, err)
	t.Cleanup(remove)
	home, homeURL := gatewaytest.Simulate(t, demo.Options{})
	p := program{t: t, path: path, env: []string{
		"LATCHKEY_DATA_DIR=" + t.TempDir(), "LATCHKEY_HA_URL=" + homeURL, "LATCHKEY_HA_TOKEN=" + home.Token(), "LATCHKEY_LISTEN=127.0.0.1:0",
	}}
	var log transcript.Buffer
	server := exec.CommandContext(t.Context(), path, "serve")
	server.Env, server.Stderr = p.env, &log
	verify.NoError(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // The test's context has ended it by then.
	verify.NoError(t, haclient.Poll(t.Context(), func() error {
		address := regexp.MustCompile(`msg=serving address=(\S+)`).FindStringSubmatch(log.String())
		if address == nil || !strings.Contains(log.String(), `msg="connected to Home Assistant`) {
			return fmt.Errorf("the server is not ready:\n%s", &log)
		}
		p.url = "http://" + address[1]
		return nil
	}))
	return p
}

func (p program) run(input, command string) string {
	p.t.Helper()
	var said strings.Builder
	cmd := exec.CommandContext(p.t.Context(), p.path, strings.Fields(command)...)
	cmd.Env, cmd.Stdin, cmd.Stderr = p.env, strings.NewReader(input), &said
	printed, err := cmd.Output()
	if err != nil {
		p.t.Fatalf("%s: %v\n%s", command, err, &said)
	}
	return strings.TrimSpace(string(printed))
}

// expect asks once, and does not wait.
func (p program) expect(secret, path string, status int, holds string) {
	p.t.Helper()
	response, err := haclient.New(p.url, secret).Get(p.t.Context(), path)
	if err != nil || response.Status != status || !strings.Contains(response.String(), holds) {
		p.t.Fatalf("%s: got %v, %v; want %d with %q", path, response, err, status, holds)
	}
}

func (p program) signIn(password string) string {
	p.t.Helper()
	var session struct{ Token string }
	credentials := haclient.Object{"username": "owner", "password": password}
	verify.NoError(p.t, haclient.New(p.url, "").JSON(p.t.Context(), http.MethodPost, "/api/v1/auth/login", credentials, &session))
	return session.Token
}

func TestWhatACommandChangesHoldsFromTheNextRequest(t *testing.T) {
	p := serveProgram(t)
	const create = "token create --name Tablet --control light.hall --expires 90d"
	for range 5 {
		key := p.run("", create)
		p.expect(key, "/api/states", http.StatusOK, "light.hall")
		p.run("", "token revoke "+key)
		p.expect(key, "/api/states", http.StatusUnauthorized, "")

		socket, err := haclient.New(p.url, p.run("", create)).Connect(t.Context())
		verify.NoError(t, err)
		socket.Close()
	}

	p.expect("", "/api/v1/setup/status", http.StatusOK, `"setup_required":true`)
	p.run("the first password", "user-add --username owner --stdin-password")
	p.expect("", "/api/v1/setup/status", http.StatusOK, `"setup_required":false`)
	session := p.signIn("the first password")
	p.expect(session, "/api/v1/audit", http.StatusOK, "")

	p.run("the other password", "user-add --username partner --role admin --stdin-password")
	p.run("the second password", "user-reset --username owner --role guest --stdin-password")
	p.expect(session, "/api/v1/audit", http.StatusUnauthorized, "")
	p.expect(p.signIn("the second password"), "/api/v1/audit", http.StatusForbidden, "")
}
