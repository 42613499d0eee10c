package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/executable"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/transcript"
)

// binary is the real program, which TestMain builds.
var binary string

func TestMain(m *testing.M) { executable.Main(m, &binary) }

// machine is a user's account: an empty home directory, and nothing else in the environment.
type machine struct {
	t    *testing.T
	ctx  context.Context
	home string
	env  []string
}

func newMachine(t *testing.T) *machine {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	home := t.TempDir()
	return &machine{t, ctx, home, []string{"HOME=" + home, "XDG_DATA_HOME=" + home, "TMPDIR=" + home, "TZ=UTC"}}
}

type process struct {
	m              *machine
	cmd            *exec.Cmd
	stdout, stderr transcript.Buffer
}

func (m *machine) start(args ...string) *process {
	m.t.Helper()
	p := &process{m: m, cmd: exec.CommandContext(m.ctx, binary, args...)}
	p.cmd.Env, p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = m.env, m.home, &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		m.t.Fatal(err)
	}
	m.t.Cleanup(func() { _ = p.cmd.Wait() }) // The test's context has ended it by then.
	return p
}

// run insists on the exit code, and on each of the texts in stderr.
func (m *machine) run(code int, args []string, texts ...string) (stdout string) {
	m.t.Helper()
	p := m.start(args...)
	p.wait(code, texts...)
	return p.stdout.String()
}

func (p *process) wait(code int, texts ...string) {
	p.m.t.Helper()
	_ = p.cmd.Wait()
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.m.t.Fatalf("%q ended with %s, want %d:\n%s", p.cmd.Args[1:], p.cmd.ProcessState, code, &p.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(p.stderr.String(), text) {
			p.m.t.Errorf("%q does not say %q:\n%s", p.cmd.Args[1:], text, &p.stderr)
		}
	}
}

func (p *process) stop(signal os.Signal) {
	p.m.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.m.t.Fatal(err)
	}
	p.wait(0)
}

// await returns the pattern's first group, once the process has printed it.
func (p *process) await(pattern string) (found string) {
	p.m.t.Helper()
	if err := haclient.Poll(p.m.ctx, func() error {
		match := regexp.MustCompile(pattern).FindStringSubmatch(p.stdout.String() + p.stderr.String())
		if match == nil {
			return fmt.Errorf("no %q in:\n%s%s", pattern, &p.stdout, &p.stderr)
		}
		found = match[1]
		return nil
	}); err != nil {
		p.m.t.Fatal(err)
	}
	return found
}

func (m *machine) serve(coreURL, coreToken string) (p *process, url string) {
	m.t.Helper()
	p = m.start("serve", "--listen", "127.0.0.1:0", "--ha-url", coreURL, "--ha-token", coreToken, "--log-level", "debug")
	url = "http://" + p.await(`msg=serving address=(\S+)`)
	p.await(`(connected to Home Assistant)`)
	return p, url
}

func create(flags ...string) []string {
	return append([]string{"token", "create", "--name", "Test"}, flags...)
}

// token insists that stdout holds the token alone.
func (m *machine) token(args []string, texts ...string) string {
	m.t.Helper()
	stdout := m.run(0, args, texts...)
	if !regexp.MustCompile(`^lk_[0-9a-f]{8}\.[0-9a-f]{32}\n$`).MatchString(stdout) {
		m.t.Fatalf("stdout is %q", stdout)
	}
	return strings.TrimSpace(stdout)
}

func (m *machine) awaitStatus(client *haclient.Client, path string, status int) {
	m.t.Helper()
	if err := haclient.Poll(m.ctx, func() error {
		response, err := client.Do(m.ctx, http.MethodGet, path, nil)
		if err == nil && response.Status != status {
			err = fmt.Errorf("%s: %s, want %d", path, response, status)
		}
		return err
	}); err != nil {
		m.t.Fatal(err)
	}
}
