package sharing

import (
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

const (
	password      = "a long enough password"
	otherPassword = "another long password"
	lodgerEmail   = "lodger@example.org"
)

func registration(mode string) func(*config.Config) {
	return func(cfg *config.Config) { cfg.Registration = mode }
}

func (s *site) register(email, password, invitation string) answer.Answer {
	s.t.Helper()
	return s.stranger().do("POST /auth/register", object{"email": email, "password": password, "display_name": "Lodger", "invitation": invitation})
}

func (s *site) tryLogin(name, password string) answer.Answer {
	s.t.Helper()
	return s.stranger().do("POST /auth/login", object{"username": name, "password": password})
}

func (s *site) login(name, password string) *client {
	s.t.Helper()
	return s.bearer(answer.As[api.SignedIn](s.tryLogin(name, password).Want(http.StatusOK)).Token)
}

func TestRegistrationIsOffByDefault(t *testing.T) {
	s := newSite(t)
	s.stranger().get("/setup/status").Want(http.StatusOK, `"registration":"off","password_reset":false,"mail":false`)
	s.register(lodgerEmail, password, "").Want(http.StatusForbidden, "REGISTRATION_OFF")
	s.register(lodgerEmail, password, *s.owner.invite(s.tenant("Flat", flatGrant()), object{"role": "viewer"}).Token).Want(http.StatusForbidden)
	s.wantRow("auth.register", "registration_off")

	s.restart(registration("open"), func(cfg *config.Config) { cfg.AuthStrategy = config.StrategyIngress })
	s.stranger().get("/setup/status").Want(http.StatusOK, `"registration":"off"`)
	s.register(lodgerEmail, password, "").Want(http.StatusForbidden, "REGISTRATION_OFF")
	s.requestReset(lodgerEmail).Want(http.StatusForbidden, "PASSWORDS_OFF")
}

func TestANewAccountSeesNothing(t *testing.T) {
	s := newSite(t, registration("open"))
	s.stranger().do("POST /auth/register", object{"email": lodgerEmail, "password": password, "role": "admin"}).Want(http.StatusUnprocessableEntity)
	for _, email := range []string{"", "lodger", "Lodger <lodger@example.org>"} {
		s.register(email, "short", "").Want(http.StatusUnprocessableEntity, `"field":"email"`, `"field":"password"`).Without("username")
	}
	s.register(" Lodger@Example.org", password, "").Want(http.StatusCreated, `"verification_required":false`)
	s.register(lodgerEmail, otherPassword, "").Want(http.StatusConflict)

	lodger := s.login(lodgerEmail, password)
	me := answer.As[api.Whoami](lodger.get("/auth/whoami").Want(http.StatusOK, `"role":"guest"`, `"email_verified":false`, `"display_name":"Lodger"`))
	if len(me.Tenants) != 1 || !me.Tenants[0].Personal {
		t.Fatalf("the tenants are %+v", me.Tenants)
	}
	s.same("scopes", me.User.Scopes, policy.RoleGuest.Holding("").Scopes.Names())
	lodger.get("/tenants/"+me.Tenants[0].Slug).Want(http.StatusOK, `"grant":{}`, `"role":"admin"`)
	for _, path := range []string{"/api/states", "/devices", "/areas", "/scenes", "/t/" + me.Tenants[0].Slug + "/devices"} {
		s.same(path, answer.As[[]any](lodger.get(path).Want(http.StatusOK)), []any{})
	}
	lodger.do("POST /auth/verify-email/request", nil).Want(http.StatusConflict, "MAIL_OFF")
}

func TestRegistrationByInvitation(t *testing.T) {
	s := newSite(t, registration("invitation"))
	secret := *s.owner.invite(s.tenant("Flat", flatGrant()), object{"role": "operator"}).Token
	s.preview(secret).Want(http.StatusOK, `"can_register":true`)
	s.register(lodgerEmail, password, "").Want(http.StatusForbidden, "INVITATION_REQUIRED")
	s.register(lodgerEmail, password, "guess").Want(http.StatusNotFound)
	s.register(lodgerEmail, "short", secret).Want(http.StatusUnprocessableEntity)
	s.same("two at once", answer.Race(2, func(int) answer.Answer { return s.register(lodgerEmail, password, secret) })[http.StatusCreated], 1)
	s.register("other@example.org", password, secret).Want(http.StatusNotFound)
	lodger := s.login(lodgerEmail, password)
	lodger.wantSees(flatLamp, flatLock)

	own := answer.As[api.Tenant](lodger.do("POST /tenants", object{"name": "Mine"})).Slug
	secret = *lodger.invite(own, object{"role": "viewer"}).Token
	s.preview(secret).Want(http.StatusOK, `"can_register":false`)
	s.register("friend@example.org", password, secret).Want(http.StatusForbidden, "INVITATION_REQUIRED")
}

func TestRegistrationLeavesSetupToTheOwner(t *testing.T) {
	s := newBareSite(t, registration("open"))
	s.register(lodgerEmail, password, "").Want(http.StatusCreated)
	s.login(lodgerEmail, password).get("/auth/users").Want(http.StatusForbidden)
	s.Stop()
	s.launch(s.DataDir, nil)
	s.stranger().get("/setup/status").Want(http.StatusOK, `"setup_required":true`)
	secret, err := os.ReadFile(filepath.Join(s.DataDir, "setup.token"))
	s.must(err)
	s.stranger().do("POST /setup/complete", object{"token": string(secret), "username": "owner", "password": password}).Want(http.StatusCreated, `"role":"admin"`)
}

func TestRegistrationIsBounded(t *testing.T) {
	s := newSite(t, registration("open"))
	s.must(s.Accounts.Write(t.Context(), func(tx *sql.Tx) (err error) {
		for i := 0; i < 999 && err == nil; i++ {
			_, err = s.Accounts.RegisterTx(tx, gateway.Operator(), account.Profile{Email: fmt.Sprintf("n%d@example.org", i)}, account.PasswordHash{})
		}
		return err
	}))
	s.register(lodgerEmail, password, "").Want(http.StatusCreated)
	s.register("other@example.org", password, "").Want(http.StatusForbidden, "REGISTRATION_FULL")
}

func TestRegistrationSharesTheSignInLimits(t *testing.T) {
	s := newSite(t, registration("open"))
	requests := [][2]string{
		{"POST /auth/register", `{"email": "", "password": ""}`},
		{"POST /auth/verify-email", `{"token": "guess"}`},
		{"POST /auth/password-reset/request", `{"email": "a@example.org"}`},
		{"POST /auth/password-reset/confirm", `{"token": "guess", "new_password": "` + password + `"}`},
		{"POST /auth/login", `{}`},
	}
	stranger := s.stranger()
	for i := range 30 {
		if got := stranger.do(requests[i%5][0], requests[i%5][1]); (got.Status == http.StatusTooManyRequests) != (i >= 25) {
			t.Errorf("request %d, %s: %s", i, got.Route, got.Response)
		}
	}
	s.register(lodgerEmail, password, "").Want(http.StatusCreated)
}
