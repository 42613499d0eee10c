package oidc

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestFaultyUserinfoTakesNothingAway(t *testing.T) {
	t.Parallel()
	h, m := start(t), newMock(t, httptest.NewServer)
	h.addMock("mock", m, nil)
	answer := func(claims object, userinfo any) {
		m.play(script{claims: claims, discovery: object{"userinfo_endpoint": m.URL + "/me"}, replies: object{"/me": userinfo}})
	}
	answer(nil, object{"sub": "1", "roles": "admin"})
	b := h.signedIn("mock", "")

	answer(nil, status(http.StatusInternalServerError))
	expect(t, "userinfo is down", h.browser("").signIn("mock"), "/login?error=provider_unavailable")
	answer(nil, object{"sub": "2", "roles": "member"})
	expect(t, "userinfo is about another", h.browser("").signIn("mock"), "/login?error=invalid_id_token")
	expect(t, "the older session", b.role(), "admin")

	answer(roles("member"), status(http.StatusInternalServerError))
	expect(t, "userinfo is down, and not needed", h.signedIn("mock", "").role(), "readonly")
	answer(object{"roles": "member", "email": "a@example.org"}, object{"sub": "1", "email": "b@example.org", "email_verified": true})
	expect(t, "an address, when another is verified", h.signedIn("mock", "").user().Email, nil)
	expect(t, "the end-session URL of a provider with none", b.signOut(), "")
}
