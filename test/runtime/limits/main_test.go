package limits

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"

	"latchkey/internal/demo"
	"latchkey/test/harness/executable"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type object = haclient.Object

const lamp, camera = "light.lamp", "camera.door"

var binary string

func TestMain(m *testing.M) { executable.Main(m, &binary) }

// core is a simulated home. While paused is locked, it leaves new requests waiting.
type core struct {
	home       *demo.Home
	url, token string
	paused     sync.RWMutex
}

func newCore(t *testing.T) *core {
	t.Helper()
	return coreBehind(t, demo.Options{Empty: true}, func(http.ResponseWriter, *http.Request) bool { return false })
}

// coreBehind lets front answer a request in the home's place.
func coreBehind(t *testing.T, options demo.Options, front func(http.ResponseWriter, *http.Request) (answered bool)) *core {
	t.Helper()
	home := demo.New(options)
	home.PutEntity(demo.Entity{ID: lamp, State: "on"})
	home.PutEntity(demo.Entity{ID: camera, State: "idle"})
	c := &core{home: home, token: home.Token()}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c.paused.RLock()
		c.paused.RUnlock() //nolint:staticcheck // It only waits.
		if !front(w, r) {
			home.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	c.url = server.URL
	return c
}

// program is a running latchkey serve.
type program struct {
	host, dataDir string
	pid           int
	// admin is a token that holds everything.
	admin string
}

func start(t *testing.T, c *core, flags ...string) *program {
	t.Helper()
	p, err := launch(t, []string{"LATCHKEY_HA_URL=" + c.url, "LATCHKEY_HA_TOKEN=" + c.token}, flags...)
	verify.NoError(t, err)
	p.admin = p.token(t, "--scope", "devices:read,devices:write,tokens:write,audit:read,automations:read,automations:write")
	return p
}

// launch returns once Core is connected, or with what the program said before it ended.
// The program inherits no variable, so none can point it elsewhere.
func launch(t *testing.T, env []string, flags ...string) (*program, error) {
	t.Helper()
	p := &program{dataDir: t.TempDir()}
	cmd := exec.Command(binary, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)
	cmd.Env = append([]string{"LATCHKEY_DATA_DIR=" + p.dataDir}, env...)
	log, err := cmd.StderrPipe()
	verify.NoError(t, err)
	verify.NoError(t, cmd.Start())
	p.pid = cmd.Process.Pid
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	var said strings.Builder
	serving := regexp.MustCompile(`msg=serving address=(\S+)`)
	for lines := bufio.NewScanner(io.TeeReader(log, &said)); p.host == "" && lines.Scan(); {
		if match := serving.FindStringSubmatch(lines.Text()); match != nil {
			p.host = match[1]
		}
	}
	if p.host == "" {
		return nil, errors.New(said.String())
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
	return p, haclient.Poll(t.Context(), func() error { return p.answers(t, "", "/health", http.StatusOK, `"connected"`) })
}

func (p *program) client(token string) *haclient.Client { return haclient.New("http://"+p.host, token) }

// token makes a token for the whole home on the command line, and waits until the server knows it.
func (p *program) token(t *testing.T, flags ...string) string {
	t.Helper()
	cmd := exec.Command(binary, append([]string{"token", "create", "--name", "Test", "--control", "whole_home"}, flags...)...)
	var said strings.Builder
	cmd.Env, cmd.Stderr = []string{"LATCHKEY_DATA_DIR=" + p.dataDir}, &said
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("token create: %v: %s", err, &said)
	}
	token := strings.TrimSpace(string(output))
	verify.Eventually(t, func() error { return p.answers(t, token, "/api/", http.StatusOK, "") })
	return token
}

// tokenMadeBy returns a token that can read, and make tokens in turn.
func (p *program) tokenMadeBy(t *testing.T, maker string) string {
	t.Helper()
	var made struct{ Wire string }
	spec := object{"name": "Made", "grant": object{"read": []string{lamp}}, "scopes": []string{"devices:read", "tokens:write"}}
	verify.NoError(t, p.client(maker).JSON(t.Context(), http.MethodPost, "/api/v1/api-tokens", spec, &made))
	return made.Wire
}

func (p *program) answers(t *testing.T, token, path string, status int, text string) error {
	t.Helper()
	resp, err := p.client(token).Get(t.Context(), path)
	if err != nil {
		return err
	}
	return errors.Join(verify.Equal("the status of "+path, resp.Status, status), holds(resp.String(), text))
}

// wantAudited waits for the row of a refusal, which is written a little later.
func (p *program) wantAudited(t *testing.T, reason string) {
	t.Helper()
	auditor := p.token(t, "--scope", "audit:read")
	verify.Eventually(t, func() error {
		return p.answers(t, auditor, "/api/v1/audit?outcome=refused", http.StatusOK, `"code":"limit_reached","reason":"`+reason)
	})
}

// holds takes an error, a reply or a text.
func holds(got any, want string) error {
	if text := fmt.Sprint(got); !strings.Contains(text, want) {
		return fmt.Errorf("got %.500s, want %q in it", text, want)
	}
	return nil
}
