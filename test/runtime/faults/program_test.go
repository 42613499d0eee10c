package faults

import (
	"errors"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/transcript"
	"latchkey/test/harness/verify"
)

var servingLine = regexp.MustCompile(`msg=serving address=(\S+) `)

// program is one data directory, and the latest server to run on it.
type program struct {
	env []string
	// adminToken controls the whole home, and manages tokens and users.
	adminToken string

	url    string
	server *exec.Cmd
	exited chan struct{}
	log    *transcript.Buffer
}

// launch starts a server on a new data directory, and waits until it has reached Core.
func launch(t *testing.T, dataDir string, toCore map[string]string) *program {
	t.Helper()
	p := &program{env: []string{"LATCHKEY_DATA_DIR=" + dataDir, "LATCHKEY_LISTEN=127.0.0.1:0", "LATCHKEY_INGRESS_LISTEN=127.0.0.1:0"}}
	for name, value := range toCore {
		p.env = append(p.env, name+"="+value)
	}
	create := p.command("token", "create", "--name", "admin", "--control", policy.WholeHome, "--set", "sensor.*", "--fire", "rang",
		"--scope", "devices:read,devices:write,areas:write,tokens:write,users:write,audit:read")
	create.Stderr = t.Output()
	output, err := create.Output()
	verify.NoError(t, err)
	p.adminToken = strings.TrimSpace(string(output))
	t.Cleanup(func() {
		if p.exited == nil {
			return
		}
		if p.stop(os.Kill); t.Failed() {
			t.Logf("the server's log:\n%.8000s", p.log)
		}
	})
	p.start(t)
	return p
}

// command inherits no variable, so none can point it elsewhere.
func (p *program) command(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Env = p.env
	return cmd
}

func (p *program) start(t *testing.T) {
	t.Helper()
	server, exited := p.command("serve"), make(chan struct{})
	p.log = new(transcript.Buffer)
	server.Stderr = p.log
	verify.NoError(t, server.Start())
	p.server, p.exited = server, exited
	go func() {
		_ = server.Wait()
		close(exited)
	}()
	verify.Eventually(t, func() error {
		select {
		case <-exited:
			t.Fatalf("the server did not start: %s", server.ProcessState)
		default:
		}
		match := servingLine.FindStringSubmatch(p.log.String())
		if match == nil {
			return errors.New("the server has not said where it listens")
		}
		p.url = "http://" + match[1]
		return nil
	})
	p.waitForHealth(t, "connected")
}

func (p *program) stop(signal os.Signal) {
	_ = p.server.Process.Signal(signal) // This fails only if the process has ended.
	<-p.exited
}

func (p *program) admin() *haclient.Client { return haclient.New(p.url, p.adminToken) }

func (p *program) waitForHealth(t *testing.T, want string) {
	t.Helper()
	verify.Eventually(t, func() error {
		var health struct {
			Core string `json:"home_assistant"`
		}
		err := haclient.New(p.url, "").JSON(t.Context(), http.MethodGet, "/health", nil, &health)
		return errors.Join(err, verify.Equal("home_assistant", health.Core, want))
	})
}
