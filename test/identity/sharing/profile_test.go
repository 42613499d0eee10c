package sharing

import (
	"cmp"
	"net/http"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

// withPassword has the owner make a guest's account, and signs it in.
func (s *site) withPassword(username, email string) *client {
	s.t.Helper()
	s.owner.do("POST /auth/users", object{"username": username, "email": email, "password": password, "role": "guest"}).Want(http.StatusCreated)
	return s.login(cmp.Or(username, email), password)
}

func (c *client) readdress(email any, password string) answer.Answer {
	c.site.t.Helper()
	return c.do("PATCH /auth/profile", object{"email": email, "current_password": password})
}

func TestChangingOnesAddressWithNoMailServer(t *testing.T) {
	s := newSite(t)
	lodger, nameless := s.withPassword("lodger", ""), s.withPassword("", "other@example.org")
	lodger.readdress(lodgerEmail, "").Want(http.StatusUnprocessableEntity, `"field":"current_password"`)
	lodger.readdress(lodgerEmail, otherPassword).Want(http.StatusForbidden, "WRONG_PASSWORD")
	s.wantRow("user.update", "wrong_password")
	lodger.readdress("lodger", password).Want(http.StatusUnprocessableEntity, `"field":"email"`)
	lodger.readdress("other@example.org", password).Want(http.StatusConflict)
	lodger.token(object{"grant": object{"read": list{"*"}}}).readdress(lodgerEmail, password).Want(http.StatusForbidden)
	lodger.get("/auth/profile").Want(http.StatusOK, `"email":null`)

	lodger.readdress(" Lodger@Example.org", password).Want(http.StatusOK, `"email":"lodger@example.org"`, `"email_verified":false`)
	s.wantRow("user.update", "")
	whole := answer.As[object](s.owner.do("PUT /auth/users/lodger", object{"email_verified": true}).Want(http.StatusOK))
	lodger.readdress(lodgerEmail, "").Want(http.StatusOK, `"email_verified":true`)
	whole["email"] = "third@example.org"
	s.owner.do("PUT /auth/users/lodger", whole).Want(http.StatusOK, `"email_verified":false`)

	lodger.readdress(nil, password).Want(http.StatusOK, `"email":null`)
	nameless.readdress(nil, password).Want(http.StatusUnprocessableEntity, `"field":"email"`)
	s.person("passwordless", policy.RoleGuest).readdress(lodgerEmail, "").Want(http.StatusOK, lodgerEmail)
}

func TestAResetLinkNamesItsAccount(t *testing.T) {
	s := newSite(t)
	s.withPassword("lodger", lodgerEmail)
	made := answer.As[api.ResetLink](s.owner.do("POST /auth/users/lodger/reset-link", nil).Want(http.StatusCreated))
	preview := func(secret string) answer.Answer {
		return s.stranger().do("POST /auth/password-reset/preview", object{"token": secret})
	}
	preview(made.Token).Want(http.StatusOK, `"login":"lodger"`)
	preview("a guess").Want(http.StatusBadRequest, "INVALID_LINK").Without("lodger")
	s.wantRow("auth.reset", "invalid_link")
	s.stranger().do("POST /auth/password-reset/confirm", object{"token": made.Token, "new_password": otherPassword}).Want(http.StatusNoContent)
	preview(made.Token).Want(http.StatusBadRequest)
}
