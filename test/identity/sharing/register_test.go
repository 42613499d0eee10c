package sharing

import (
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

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

func verificationRequired(cfg *config.Config) { cfg.RequireEmailVerification = true }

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

func (s *site) verify(secret string) answer.Answer {
	s.t.Helper()
	return s.stranger().do("POST /auth/verify-email", object{"token": secret})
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

func TestNoAccountIsMadeUntilItsAddressIsVerified(t *testing.T) {
	s, mail := newMailSite(t, registration("open"), verificationRequired)
	s.stranger().get("/setup/status").Want(http.StatusOK, `"registration":"open","password_reset":true,"mail":true`)
	s.guestAt("taken@example.org", false)

	// A stranger is first, and cannot tell a free address from a taken one.
	s.register(lodgerEmail, otherPassword, "").Want(http.StatusAccepted, `"verification_required":true`).Like(s.register("taken@example.org", otherPassword, ""))
	s.tryLogin(lodgerEmail, otherPassword).Want(http.StatusUnauthorized).Like(s.tryLogin("taken@example.org", otherPassword))
	strangers := mail.takeSecret(lodgerEmail, "/verify")
	if notice := mail.take("taken@example.org"); strings.Contains(notice.Text, "#") || !strings.Contains(notice.Subject, "already") {
		t.Errorf("the holder of the address got %+v", notice)
	}

	s.register(lodgerEmail, password, *s.owner.invite(s.tenant("Flat", flatGrant()), object{"role": "viewer"}).Token).Want(http.StatusAccepted)
	own := mail.takeSecret(lodgerEmail, "/verify")
	s.confirmReset(own, otherPassword).Want(http.StatusBadRequest)
	s.verify(own).Want(http.StatusOK, lodgerEmail)
	for _, secret := range []string{own, strangers, ""} {
		s.verify(secret).Want(http.StatusBadRequest, "INVALID_LINK")
	}
	lodger := s.login(lodgerEmail, password)
	lodger.get("/auth/whoami").Want(http.StatusOK, `"email_verified":true`, `"display_name":"Lodger"`, `"personal":true`)
	lodger.wantSees(flatLamp, flatLock)

	s.register("late@example.org", password, "").Want(http.StatusAccepted)
	s.clock.Advance(24 * time.Hour)
	s.verify(mail.takeSecret("late@example.org", "/verify")).Want(http.StatusBadRequest)
	s.wantUnkept(own, strangers, password)
}

func TestAWaitingRegistrationHangsOnItsInvitation(t *testing.T) {
	s, mail := newMailSite(t, registration("invitation"), verificationRequired)
	secret := *s.owner.invite(s.tenant("Flat", flatGrant()), object{"role": "viewer"}).Token
	for _, email := range []string{lodgerEmail, "second@example.org"} {
		s.register(email, password, secret).Want(http.StatusAccepted)
	}
	s.verify(mail.takeSecret(lodgerEmail, "/verify")).Want(http.StatusOK)
	s.verify(mail.takeSecret("second@example.org", "/verify")).Want(http.StatusNotFound)
	s.owner.get("/auth/users").Want(http.StatusOK, lodgerEmail).Without("second@")
}

func TestAMailedInvitationRegistersInOneStep(t *testing.T) {
	s, mail := newMailSite(t, registration("invitation"), verificationRequired)
	s.owner.invite(s.tenant("Flat", flatGrant()), object{"role": "operator", "email": lodgerEmail})
	secret := mail.takeSecret(lodgerEmail, "/invitation")
	s.register("other@example.org", password, secret).Want(http.StatusForbidden, "OTHER_ADDRESS")
	s.register(lodgerEmail, password, secret).Want(http.StatusCreated, `"verification_required":false`)
	lodger := s.login(lodgerEmail, password)
	lodger.get("/auth/whoami").Want(http.StatusOK, `"email_verified":true`)
	lodger.turnOn(flatLamp).Want(http.StatusOK)
}

func TestAnAccountMayVerifyItsAddressLater(t *testing.T) {
	s, mail := newMailSite(t, registration("open"))
	s.guestAt("taken@example.org", true)
	s.register(lodgerEmail, password, "").Want(http.StatusAccepted, `"verification_required":false`).Like(s.register("taken@example.org", password, ""))
	first, lodger := mail.takeSecret(lodgerEmail, "/verify"), s.login(lodgerEmail, password)
	lodger.do("POST /auth/verify-email/request", nil).Want(http.StatusNoContent)
	second := mail.takeSecret(lodgerEmail, "/verify")

	s.restart(mail.settings, registration("open"), verificationRequired)
	s.tryLogin(lodgerEmail, password).Want(http.StatusForbidden, "EMAIL_NOT_VERIFIED")
	s.verify(first).Want(http.StatusOK)
	s.verify(second).Want(http.StatusBadRequest)
	s.login(lodgerEmail, password).do("POST /auth/verify-email/request", nil).Want(http.StatusConflict, "NOTHING_TO_VERIFY")

	// A link proves only the address that it went to.
	moved := s.guestAt("old@example.org", false)
	moved.do("POST /auth/verify-email/request", nil).Want(http.StatusNoContent)
	s.owner.do("PUT /auth/users/"+moved.user.ID, object{"email": "new@example.org"}).Want(http.StatusOK)
	s.verify(mail.takeSecret("old@example.org", "/verify")).Want(http.StatusBadRequest)
}

func TestAnAddressCannotBeSquatted(t *testing.T) {
	s, mail := newMailSite(t, registration("open"))
	s.register(lodgerEmail, otherPassword, "").Want(http.StatusAccepted)
	squatters, squatter := mail.takeSecret(lodgerEmail, "/verify"), s.login(lodgerEmail, otherPassword)

	s.register(lodgerEmail, password, *s.owner.invite(s.tenant("Flat", flatGrant()), object{"role": "viewer"}).Token).Want(http.StatusAccepted)
	s.verify(mail.takeSecret(lodgerEmail, "/verify")).Want(http.StatusOK)
	s.login(lodgerEmail, password).wantSees(flatLamp, flatLock)
	squatter.wantSees()
	squatter.get("/auth/whoami").Want(http.StatusOK, `"email":null`, `"username":"unverified-`)
	s.verify(squatters).Want(http.StatusBadRequest)
}

func TestRegistrationCannotFloodAnAddress(t *testing.T) {
	s, mail := newMailSite(t, registration("open"), verificationRequired)
	s.guestAt("taken@example.org", true)
	for range 3 {
		s.register(lodgerEmail, password, "").Want(http.StatusAccepted).Like(s.register("taken@example.org", password, ""))
		if text := mail.take(lodgerEmail).Text; strings.Contains(text, "Lodger") {
			t.Errorf("the mail holds the applicant's words:\n%s", text)
		}
	}
	for _, tag := range []string{"", "+1"} {
		s.register(fmt.Sprint("lodger", tag, "@example.org"), password, "").Want(http.StatusTooManyRequests).Like(s.register("taken@example.org", password, ""))
	}
	// Mail goes out in order.
	s.register("last@example.org", password, "").Want(http.StatusAccepted)
	mail.take("last@example.org")
	mail.wantNone(lodgerEmail, "lodger+1@example.org")
}
