package server_test

import (
	"net/http"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// A client may open its socket first, and have its key made afterwards.
func TestTheGateCatchesUpWhenASocketAuthenticates(t *testing.T) {
	pending := func() {}
	f := newFixture(t, func(opts *server.Options) { opts.CatchUp = func() { pending() } })
	issued := f.issue(token.Spec{Grant: policy.Grant{Read: []string{"*"}}})
	f.door.Handle(http.MethodGet, "/api/socket", server.Unguarded, func(_ http.ResponseWriter, r *http.Request, _ policy.Caller) error {
		pending = func() { f.revoke(issued.Token.KeyID) }
		_, err := f.Admit(t.Context(), func(error) {}, r, "test", issued.Wire)
		return err
	})
	if got := answer(f.get("/api/socket")); got != "401 revoked" {
		t.Errorf("got %s", got)
	}
}
