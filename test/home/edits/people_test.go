package edits

import (
	"net/http"

	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

const password = "a long enough password"

func newUser(s site) string {
	return s.create("/auth/users", object{"username": "lodger", "email": "lodger@example.org", "password": password, "role": "guest"}, "id")
}

func (s site) asNewUser() site {
	newUser(s)
	signedIn := s.as("").send("POST /auth/login", object{"username": "lodger", "password": password}).Want(http.StatusOK)
	return s.as(answer.As[api.SignedIn](signedIn).Token)
}

func newTenant(s site) string {
	return "/tenants/" + s.create("/tenants", object{"name": "Flat", "grant": object{"control": list{"area:kitchen"}}}, "slug")
}

// newMember makes an admin, who is not the last.
func newMember(s site) string {
	members := newTenant(s) + "/members/"
	other := s.create("/auth/users", object{"username": "other", "password": password, "role": "guest"}, "id")
	for _, user := range (list{other, newUser(s)}) {
		s.send("PUT "+members+user, object{"role": "admin"}).Want(http.StatusOK)
	}
	return members + "lodger"
}

func newProvider(s site) string {
	return "/auth/providers/" + s.create("/auth/providers", object{
		"slug": "family", "client_id": "latchkey", "client_secret": "secret", "discovery_url": "http://127.0.0.1:1",
		"redirect_uri": "http://127.0.0.1/api/v1/auth/oauth/family/callback",
	}, "slug")
}
