package sharing

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/test/harness/haclient"
)

const (
	publicURL    = "https://keys.example"
	smtpUser     = "keys"
	smtpPassword = "the-password-of-the-mail-server"
)

// untilInputEnds runs a program that cannot outlive the test, whose death closes the pipe.
const untilInputEnds = `"$@" & while read -r _; do :; done; kill $!; wait`

// mailbox is a Mailpit of the test's own.
type mailbox struct {
	t                *testing.T
	api              *haclient.Client
	security, caFile string
	port             int
	taken            map[string]bool
}

func write(t *testing.T, dir, name string, content []byte) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// writeCertificate borrows httptest's, which is for 127.0.0.1 and which no system trusts.
func writeCertificate(t *testing.T, dir string) (certFile, keyFile string) {
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	pair := server.TLS.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	return write(t, dir, "cert.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]})),
		write(t, dir, "key.pem", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
}

func (m *mailbox) settings(cfg *config.Config) {
	cfg.PublicURL, cfg.SMTPFrom = publicURL, "Latchkey <keys@keys.example>"
	cfg.SMTPHost, cfg.SMTPPort, cfg.SMTPSecurity, cfg.SMTPCAFile = "127.0.0.1", m.port, m.security, m.caFile
	if m.security != "none" {
		cfg.SMTPUsername, cfg.SMTPPassword = smtpUser, smtpPassword
	}
}

type letter struct {
	ID, Subject, Text, Username string
	From                        struct{ Name, Address string }
	To                          []struct{ Address string }
}

// waiting returns the mail to an address that has not been taken, oldest last.
func (m *mailbox) waiting(to string) (letters []letter) {
	m.t.Helper()
	var all struct{ Messages []letter }
	if err := m.api.JSON(m.t.Context(), http.MethodGet, "/api/v1/messages?limit=500", nil, &all); err != nil {
		m.t.Fatal(err)
	}
	for _, l := range all.Messages {
		if !m.taken[l.ID] && len(l.To) == 1 && l.To[0].Address == to {
			letters = append(letters, l)
		}
	}
	return letters
}

// take waits for the next mail to an address.
func (m *mailbox) take(to string) (l letter) {
	m.t.Helper()
	err := haclient.Poll(m.t.Context(), func() error {
		waiting := m.waiting(to)
		if len(waiting) == 0 {
			return fmt.Errorf("no mail to %s", to)
		}
		return m.api.JSON(m.t.Context(), http.MethodGet, "/api/v1/message/"+waiting[len(waiting)-1].ID, nil, &l)
	})
	if err != nil {
		m.t.Fatal(err)
	}
	m.taken[l.ID] = true
	return l
}

// takeSecret returns the fragment of the link to a page in the next mail to an address.
func (m *mailbox) takeSecret(to, page string, says ...string) string {
	m.t.Helper()
	text := m.take(to).Text
	for _, words := range says {
		if !strings.Contains(text, words) {
			m.t.Errorf("the mail to %s does not say %q:\n%s", to, words, text)
		}
	}
	found := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(publicURL+page) + `#(\w+)\s*$`).FindStringSubmatch(text)
	if found == nil {
		m.t.Fatalf("the mail to %s has no link to %s:\n%s", to, page, text)
	}
	return found[1]
}

func (m *mailbox) wantNone(addresses ...string) {
	m.t.Helper()
	for _, to := range addresses {
		if waiting := m.waiting(to); len(waiting) > 0 {
			m.t.Errorf("%s got %+v", to, waiting)
		}
	}
}
