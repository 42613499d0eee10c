package oidc

import (
	"net/http"

	"latchkey/internal/server/api"
)

func (b *browser) signOut() (endSessionURL string) {
	b.t.Helper()
	var out api.SignedOut
	expect(b.t, "signing out", b.fetch(http.MethodPost, "/auth/oauth/logout", nil, &out), "200")
	expect(b.t, "the role after signing out", b.role(), "nobody")
	if out.EndSessionURL == nil {
		return ""
	}
	return *out.EndSessionURL
}
