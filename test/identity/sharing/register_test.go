//go:build !quick

package sharing

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/test/harness/answer"
)

func verificationRequired(cfg *config.Config) { cfg.RequireEmailVerification = true }

func (s *site) verify(secret string) answer.Answer {
	s.t.Helper()
	return s.stranger().do("POST /auth/verify-email", object{"token": secret})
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
