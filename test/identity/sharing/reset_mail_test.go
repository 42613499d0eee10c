//go:build !quick

package sharing

import (
	"net/http"
	"testing"

	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func TestAResetWorksOnceAndEndsAllSessions(t *testing.T) {
	s, mail := newMailSite(t)
	s.addLodger()
	before := s.login("lodger", password)
	socket, tablet := before.socket(), before.token(object{})
	var secrets []string
	for range 2 {
		s.requestReset("Lodger@example.org").Want(http.StatusAccepted)
		secrets = append(secrets, mail.takeSecret(lodgerEmail, "/reset"))
	}
	before.get("/api/states").Want(http.StatusOK)
	s.verify(secrets[0]).Want(http.StatusBadRequest)
	s.confirmReset(secrets[0], "short").Want(http.StatusUnprocessableEntity, `"field":"new_password"`)
	s.same("two at once", answer.Race(2, func(int) answer.Answer { return s.confirmReset(secrets[0], otherPassword) }),
		map[int]int{http.StatusNoContent: 1, http.StatusBadRequest: 1})
	s.confirmReset(secrets[1], password).Want(http.StatusBadRequest, "INVALID_LINK")

	before.get("/api/states").Want(http.StatusUnauthorized)
	_, err := socket.WaitClosed(t.Context())
	s.must(err)
	tablet.get("/api/states").Want(http.StatusOK)
	s.tryLogin("lodger", password).Want(http.StatusUnauthorized)
	s.login("lodger", otherPassword).get("/auth/whoami").Want(http.StatusOK, `"email_verified":true`)
	s.wantRow("auth.reset", "")
	s.wantUnkept(append(secrets, otherPassword)...)
}

func TestAResetRequestTellsNothing(t *testing.T) {
	s, mail := newMailSite(t)
	s.addLodger()
	s.guestAt("provided@example.org", true)
	s.owner.do("POST /auth/users", object{"email": "disabled@example.org", "password": password, "role": "user"}).Want(http.StatusCreated)
	s.owner.do("PUT /auth/users/"+answer.As[[]api.User](s.owner.get("/auth/users"))[3].ID, object{"disabled": true}).Want(http.StatusOK, "disabled@")
	unanswered := []string{"nobody@example.org", "provided@example.org", "disabled@example.org"}
	for _, email := range append(unanswered, unanswered[0]) {
		s.requestReset(email).Want(http.StatusAccepted).Like(s.requestReset(lodgerEmail))
	}
	s.wantRow("auth.reset_request", "rate_limited")
	s.same("the mails of four requests", len(mail.waiting(lodgerEmail)), 3)
	mail.wantNone(unanswered...)
	s.requestReset("lodger").Want(http.StatusUnprocessableEntity)
}

func TestAResetShutsOutWhoeverClaimedTheAddress(t *testing.T) {
	s, mail := newMailSite(t, registration("open"))
	s.register(lodgerEmail, otherPassword, "").Want(http.StatusAccepted)
	mail.take(lodgerEmail)
	squatter := s.login(lodgerEmail, otherPassword)
	kept, owners := squatter.token(object{"grant": object{"read": list{"*"}}}), s.owner.token(object{})
	s.requestReset(lodgerEmail).Want(http.StatusAccepted)
	s.confirmReset(mail.takeSecret(lodgerEmail, "/reset"), password).Want(http.StatusNoContent)
	squatter.get("/api/states").Want(http.StatusUnauthorized)
	kept.get("/api/states").Want(http.StatusUnauthorized)
	owners.get("/api/states").Want(http.StatusOK)
}
