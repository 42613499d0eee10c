package main

import (
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/haclient"
)

const firstPassword, secondPassword = " the first password ", "the second password"

// startReading is [machine.start] for a command that reads its input.
func (m *machine) startReading(stdin io.Reader, command string) *process {
	m.t.Helper()
	p := &process{m: m, cmd: exec.CommandContext(m.ctx, binary, strings.Fields(command)...)}
	p.cmd.Env, p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = m.env, stdin, &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		m.t.Fatal(err)
	}
	m.t.Cleanup(func() { _ = p.cmd.Wait() })
	return p
}

func (m *machine) pipe(input, command string, code int, texts ...string) {
	m.t.Helper()
	p := m.startReading(strings.NewReader(input), command)
	p.wait(code, texts...)
	if p.stdout.String() != "" || strings.Contains(p.stderr.String(), secondPassword) {
		m.t.Errorf("%s printed %q and %q", command, &p.stdout, &p.stderr)
	}
}

// loginAsOwner returns a client with the session, if there is one.
func (m *machine) loginAsOwner(url, password string, status int) *haclient.Client {
	m.t.Helper()
	response, err := haclient.New(url, "").Post(m.ctx, "/api/auth/login", haclient.Object{"username": "owner", "password": password})
	var reply struct{ Token string }
	if err != nil || response.Status != status || response.Decode(&reply) != nil {
		m.t.Fatalf("signing in: %v, %v, want %d", response, err, status)
	}
	return haclient.New(url, reply.Token)
}

func TestUserCommandsExplainThemselves(t *testing.T) {
	m, twice := newMachine(t), secondPassword+"\n"+secondPassword+"\n"
	for _, test := range []struct {
		input, command string
		code           int
		text           string
	}{
		{twice, "user-add", exitUsage, "--username"},
		{twice, "user-add --username 9", exitFailed, "a username is"},
		{twice, "user-add --username owner --role root", exitFailed, "the roles are"},
		{"short\n", "user-add --username owner --stdin-password", exitFailed, "10 to 256"},
		{"das K\xfcchenpasswort\n", "user-add --username owner --stdin-password", exitFailed, "save it as UTF-8"},
		{"", "user-add --username owner --stdin-password", exitFailed, "ended too soon"},
		{secondPassword + "\nsomething else\n", "user-add --username owner", exitFailed, "differ"},
		{twice, "user-reset --username owner", exitFailed, "there is no user"},
		{twice, "user-add --username Owner", 0, "owner, with the role admin"},
		{twice, "user-add --username owner", exitFailed, "exists already"},
		{secondPassword, "user-add --username lodger --stdin-password", 0, "with the role user"},
		{twice, "user-add --username reader --role READONLY", 0, "with the role readonly"},
		{twice, "user-reset --username owner --role guest", exitFailed, "last admin"},
		{twice, "user-reset --username lodger --role admin", 0, "lodger (admin)"},
	} {
		m.pipe(test.input, test.command, test.code, test.text)
	}
}

func TestUserCommandsReachARunningServer(t *testing.T) {
	m := newMachine(t)
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	_, url := m.serve(coreURL, house.Token())
	m.pipe("\uFEFF"+firstPassword+"\r\n", "user-add --username owner --stdin-password", 0)
	client := m.loginAsOwner(url, firstPassword, http.StatusOK)
	socket, err := client.Connect(m.ctx)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	for range 5 {
		m.loginAsOwner(url, secondPassword, http.StatusUnauthorized)
	}
	m.loginAsOwner(url, firstPassword, http.StatusLocked)

	asUTF16 := "\xff\xfe" + strings.Join(strings.Split(secondPassword+"\r\n", ""), "\x00") + "\x00"
	m.pipe(asUTF16, "user-reset --username owner --stdin-password", 0)
	m.awaitStatus(client, "/api/states", http.StatusUnauthorized)
	if _, err := socket.WaitClosed(m.ctx); err != nil {
		t.Error(err)
	}
	// The slips came from this address too, and the reset must not leave the owner waiting.
	client = m.loginAsOwner(url, secondPassword, http.StatusOK)
	var rows []struct{ Action string }
	if err := client.JSON(m.ctx, http.MethodGet, "/api/audit?source=cli", nil, &rows); err != nil ||
		len(rows) != 2 || rows[0].Action != "user.password" || rows[1].Action != "user.create" {
		t.Errorf("the audit rows are %v (%v)", rows, err)
	}
}
