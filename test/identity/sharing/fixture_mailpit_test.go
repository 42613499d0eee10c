//go:build !quick

package sharing

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"testing"

	"latchkey/internal/config"
	"latchkey/test/harness/checkout"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/port"
)

var mailpitProgram = sync.OnceValues(func() (string, error) {
	return checkout.Run(context.Background(), "install-mailpit.sh")
})

// newMailbox starts a Mailpit that insists on the security, and with that on a password.
func newMailbox(t *testing.T, security string) *mailbox {
	t.Helper()
	program, err := mailpitProgram()
	if err != nil {
		t.Fatalf("install Mailpit: %v", err)
	}
	dir, smtpPort, webPort := t.TempDir(), port.For(t), port.For(t)
	m := &mailbox{t: t, security: security, port: smtpPort, taken: map[string]bool{}}
	m.api = haclient.New(fmt.Sprint("http://127.0.0.1:", webPort), "")
	args := []string{
		"-c", untilInputEnds, "sh", program, "--disable-version-check", "--smtp-disable-rdns", "--database", filepath.Join(dir, "mail.db"),
		"--listen", fmt.Sprint("127.0.0.1:", webPort), "--smtp", fmt.Sprint("127.0.0.1:", smtpPort),
	}
	if security != "none" {
		var keyFile string
		m.caFile, keyFile = writeCertificate(t, dir)
		args = append(args, "--smtp-require-"+security, "--smtp-tls-cert", m.caFile, "--smtp-tls-key", keyFile,
			"--smtp-auth-file", write(t, dir, "passwords", []byte(smtpUser+":"+smtpPassword+"\n")))
	}
	cmd := exec.Command("/bin/sh", args...)
	cmd.Env = []string{}
	input, err := cmd.StdinPipe()
	if err = errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		input.Close()
		_ = cmd.Wait() // It was told to end.
	})
	err = haclient.Poll(t.Context(), func() error {
		conn, err := net.Dial("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(smtpPort)))
		if err != nil {
			return err
		}
		return errors.Join(conn.Close(), m.api.JSON(t.Context(), http.MethodGet, "/api/v1/messages", nil, new(object)))
	})
	if err != nil {
		t.Fatalf("Mailpit did not start: %v", err)
	}
	return m
}

// newMailSite is a site with a mail server.
func newMailSite(t *testing.T, adjust ...func(*config.Config)) (*site, *mailbox) {
	t.Helper()
	var m *mailbox
	// Mailpit starts only once it is this parallel test's turn.
	start := func(cfg *config.Config) {
		m = newMailbox(t, "starttls")
		m.settings(cfg)
	}
	s := newSite(t, append([]func(*config.Config){start}, adjust...)...)
	return s, m
}
