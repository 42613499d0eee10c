package signin_test

import (
	"fmt"
	"io/fs"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func open(t *testing.T, s *identitytest.Stores, dir string, passwords bool) *signin.Service {
	t.Helper()
	service, err := signin.Open(t.Context(), signin.Options{
		Accounts: s.Accounts, Sessions: s.Sessions, Audit: s.Audit, Passwords: passwords,
		DataDir: dir, Now: s.Now, Logger: slog.New(slog.DiscardHandler),
	})
	verify.NoError(t, err)
	return service
}

func stranger() policy.Caller { return policy.Caller{Address: netip.MustParseAddr("192.0.2.1")} }

func TestOnlyTheRightPasswordLearnsThatAnAccountIsDisabled(t *testing.T) {
	s := identitytest.Open(t)
	ann, service := s.AddWithPassword(t, "ann", policy.RoleUser), open(t, s, t.TempDir(), true)
	try := func(password string) error {
		return identitytest.ErrorOf(service.Password(t.Context(), stranger(), "ann", password, session.Origin{}))
	}
	identitytest.Want(t, "while it works", try(identitytest.Password), nil)
	s.Edit(t, ann, identitytest.Disable)
	identitytest.Want(t, "the right one", try(identitytest.Password), account.ErrDisabled)
	identitytest.Want(t, "a wrong one", try("not the password"), account.ErrWrongPassword)
}

func TestAStartWithPasswordsOffEndsTheirSessionsAlone(t *testing.T) {
	for _, on := range []bool{true, false} {
		s := identitytest.Open(t)
		ann := s.Add(t, "ann", policy.RoleUser)
		byPassword, byToken := s.SignIn(t, ann, session.Origin{Method: session.MethodPassword}), s.SignIn(t, ann, session.Origin{Method: session.MethodHAToken})
		open(t, s, t.TempDir(), on)
		live := []bool{s.Sessions.Live(byPassword.Session.ID, s.Now()), s.Sessions.Live(byToken.Session.ID, s.Now())}
		verify.Same(t, fmt.Sprint("live with passwords ", on), live, []bool{on, true})
	}
}

func TestOnlyTheSetupTokenOfThisStartWorks(t *testing.T) {
	s, dir := identitytest.Open(t), t.TempDir()
	start := func() (*signin.Service, string) {
		service := open(t, s, dir, true)
		secret, err := os.ReadFile(filepath.Join(dir, signin.SetupFile))
		verify.NoError(t, err)
		return service, string(secret)
	}
	_, earlier := start()
	service, secret := start()
	for _, step := range []struct {
		name    string
		service *signin.Service
		secret  string
		want    error
	}{
		{"an earlier start's", service, earlier, signin.ErrBadSetupToken},
		{"none", service, "", signin.ErrBadSetupToken},
		{"with passwords off", open(t, s, t.TempDir(), false), secret, signin.ErrPasswordsOff},
		{"this start's", service, secret, nil},
		{"again", service, secret, signin.ErrSetupDone},
	} {
		_, err := step.service.CompleteSetup(t.Context(), stranger(), step.secret, account.Profile{Username: "owner"}, identitytest.Password, session.Origin{})
		identitytest.Want(t, step.name, err, step.want)
	}
	identitytest.Want(t, "its file", identitytest.ErrorOf(os.Stat(filepath.Join(dir, signin.SetupFile))), fs.ErrNotExist)
}
