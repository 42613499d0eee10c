//go:build !quick

package sharing

import (
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/config"
)

func TestSMTP(t *testing.T) {
	s := newSite(t)
	s.tenant("Flat", flatGrant())
	servers := map[string]*mailbox{}
	for _, security := range []string{"starttls", "tls", "none"} {
		servers[security] = newMailbox(t, security)
	}
	asItIs := func(*config.Config) {}
	wrongPassword := func(cfg *config.Config) { cfg.SMTPPassword = "not-the-password" }
	untrusted := func(cfg *config.Config) { cfg.SMTPCAFile = "" }
	for _, test := range []struct {
		server  string
		adjust  func(*config.Config)
		failure string
	}{
		{"starttls", asItIs, ""},
		{"tls", asItIs, ""},
		{"none", asItIs, ""},
		{"starttls", wrongPassword, "535"},
		{"tls", wrongPassword, "535"},
		{"starttls", func(cfg *config.Config) { cfg.SMTPUsername = "" }, "530"},
		{"starttls", untrusted, "certificate"},
		{"tls", untrusted, "certificate"},
		{"none", func(cfg *config.Config) { cfg.SMTPSecurity = "starttls" }, "STARTTLS"},
		{"starttls", func(cfg *config.Config) { cfg.SMTPSecurity = "none" }, "authentication mechanism"},
	} {
		mail := servers[test.server]
		s.restart(mail.settings, test.adjust)
		open := s.owner.get("/tenants/flat/invitations")
		got := s.owner.do("POST /tenants/flat/invitations", object{"role": "viewer", "email": lodgerEmail})
		if test.failure == "" {
			got.Want(http.StatusCreated)
			l := mail.take(lodgerEmail)
			s.same("the sender", l.From.Name+" "+l.From.Address, "Latchkey keys@keys.example")
			s.same("signed in over "+test.server, l.Username == smtpUser, test.server != "none")
			continue
		}
		got.Want(http.StatusBadGateway, "MAIL_FAILED")
		mail.wantNone(lodgerEmail)
		s.owner.get("/tenants/flat/invitations").Like(open)
		if row := s.wantRow("mail.send", ""); row.Outcome != audit.Failed || !strings.Contains(row.Reason, test.failure) || strings.Contains(s.Log(), "the-password") {
			t.Errorf("over %s the row is %+v, want %q in it", test.server, row, test.failure)
		}
	}
}
