package enroll_test

import (
	"log/slog"
	"testing"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/link"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func newService(s *identitytest.Stores, passwords bool) *enroll.Service {
	return enroll.New(enroll.Options{
		DB: s.DB, Accounts: s.Accounts, Tenants: s.Tenants, Tokens: s.Tokens, Audit: s.Audit,
		Mode: enroll.Open, Passwords: passwords, Now: s.Now, Logger: slog.New(slog.DiscardHandler),
	})
}

func TestWhoGetsAResetLinkForWhom(t *testing.T) {
	s := identitytest.Open(t)
	owner, ann := s.Add(t, "owner", policy.RoleAdmin), s.AddWithPassword(t, "ann", policy.RoleUser)
	s.Edit(t, s.AddWithPassword(t, "gone", policy.RoleUser), identitytest.Disable)
	for _, c := range []struct {
		name      string
		by        policy.Caller
		user      string
		passwords bool
		want      error
	}{
		{"an admin", owner, "ann", true, nil},
		{"a user, for themselves", ann, "ann", true, identitytest.Refused(policy.CodeMissingScope)},
		{"with passwords off", owner, "ann", false, signin.ErrPasswordsOff},
		{"for an account with no password", owner, "owner", true, account.ErrNoPassword},
		{"for a disabled account", owner, "gone", true, account.ErrDisabled},
		{"for nobody", owner, "nobody", true, account.ErrNotFound},
	} {
		made, err := newService(s, c.passwords).ResetLink(t.Context(), c.by, c.user)
		identitytest.Want(t, c.name, err, c.want)
		verify.Same(t, c.name+": a secret", made.Secret != "", c.want == nil)
	}
}

func TestWhenAResetLinkWorks(t *testing.T) {
	s := identitytest.Open(t)
	ann, service := s.AddWithPassword(t, "ann", policy.RoleUser), newService(s, true)
	issue := func() link.Secret {
		made, err := service.ResetLink(t.Context(), identitytest.Operator(), "ann")
		verify.NoError(t, err)
		return made.Secret
	}
	for _, c := range []struct {
		name      string
		meanwhile func()
		passwords bool
		want      error
	}{
		{"in its last second", func() { s.Advance(time.Hour - time.Second) }, true, nil},
		{"at its end", func() { s.Advance(time.Hour) }, true, enroll.ErrBadLink},
		{"after an admin got another", func() { issue() }, true, enroll.ErrBadLink},
		{"with passwords off", func() {}, false, signin.ErrPasswordsOff},
	} {
		secret, signedIn := issue(), s.SignIn(t, ann, session.Origin{}).Session.ID
		c.meanwhile()
		// Even the session that uses the link ends.
		by := policy.Caller{SessionID: signedIn}
		identitytest.Want(t, c.name, newService(s, c.passwords).Reset(t.Context(), by, secret, "another long password"), c.want)
		verify.Same(t, c.name+": still signed in", s.Sessions.Live(signedIn, s.Now()), c.want != nil)
	}
}

func TestNobodyRegistersWithPasswordsOff(t *testing.T) {
	s := identitytest.Open(t)
	verify.Same(t, "the modes", []enroll.Mode{newService(s, true).Mode(), newService(s, false).Mode()}, []enroll.Mode{enroll.Open, enroll.Off})
}
