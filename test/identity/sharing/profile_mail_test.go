//go:build !quick

package sharing

import (
	"net/http"
	"testing"

	"latchkey/internal/config"
)

func TestANewAddressWaitsForItsLink(t *testing.T) {
	s, mail := newMailSite(t)
	lodger := s.withPassword("lodger", lodgerEmail)
	s.withPassword("other", "other@example.org")
	ask := func(email string) string {
		lodger.readdress(email, password).Want(http.StatusOK, `"pending_email":"`+email)
		return mail.takeSecret(email, "/verify")
	}
	s.verify(ask("other@example.org")).Want(http.StatusConflict)
	mistyped, right := ask("mew@example.org"), ask("new@example.org")
	lodger.get("/auth/profile").Want(http.StatusOK, `"email":"lodger@example.org"`)
	s.verify(mistyped).Want(http.StatusBadRequest)
	s.verify(right).Want(http.StatusOK, "new@example.org")
	s.verify(right).Want(http.StatusBadRequest)
	lodger.get("/auth/profile").Want(http.StatusOK, `"email":"new@example.org"`, `"email_verified":true`, `"pending_email":null`)

	stolen := ask("thief@example.org")
	lodger.do("PUT /auth/change-password", object{"current_password": password, "new_password": otherPassword}).Want(http.StatusNoContent)
	s.verify(stolen).Want(http.StatusBadRequest)

	// Mailpit takes mail only over STARTTLS, and with the password.
	s.restart(mail.settings, func(cfg *config.Config) { cfg.SMTPPassword = "not-the-password" })
	lodger = s.login("lodger", otherPassword)
	lodger.readdress("last@example.org", otherPassword).Want(http.StatusBadGateway, "MAIL_FAILED")
	lodger.get("/auth/profile").Want(http.StatusOK, `"pending_email":null`)
	s.wantUnkept(right, stolen, smtpPassword)
}

func TestAMailedInvitationJoinsTheAccountThatTheApplicantHas(t *testing.T) {
	s, mail := newMailSite(t, registration("open"))
	s.tenant("Flat", flatGrant())
	for email, given := range map[string]string{lodgerEmail: password, "squatted@example.org": otherPassword} {
		s.register(email, password, "").Want(http.StatusAccepted)
		mail.take(email)
		earlier := s.login(email, password)
		s.owner.do("POST /tenants/flat/invitations", object{"role": "viewer", "email": email}).Want(http.StatusCreated)
		got := s.register(email, given, mail.takeSecret(email, "/invitation"))
		if given == password {
			got.Want(http.StatusCreated, `"had_account":true`)
			earlier.wantSees(flatLamp, flatLock)
		} else {
			got.Want(http.StatusCreated, `"had_account":false`)
			earlier.wantSees()
		}
		s.login(email, given).wantSees(flatLamp, flatLock)
	}
}

func TestADeletedUsersWaitingRegistrationEnds(t *testing.T) {
	s, mail := newMailSite(t, registration("open"), func(cfg *config.Config) { cfg.RequireEmailVerification = true })
	s.register(lodgerEmail, password, "").Want(http.StatusAccepted)
	secret := mail.takeSecret(lodgerEmail, "/verify")
	s.withPassword("lodger", lodgerEmail)
	s.owner.do("DELETE /auth/users/lodger", nil).Want(http.StatusNoContent)
	s.verify(secret).Want(http.StatusBadRequest)
}
