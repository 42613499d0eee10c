package oidc

import (
	"net/http"

	"latchkey/internal/server/api"
)

func (b *browser) identities() (all []api.LinkedIdentity) {
	b.t.Helper()
	expect(b.t, "the identities", b.fetch(http.MethodGet, "/auth/identities", nil, &all), "200")
	return all
}
