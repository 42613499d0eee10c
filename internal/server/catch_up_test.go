package server_test

import (
	"net/http"
	"testing"

	"github.com/labstack/echo/v4"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// A client may open its socket first, and have its key made afterwards.
func TestTheGateCatchesUpWhenASocketAuthenticates(t *testing.T) {
	pending := func() {}
	f := newFixture(t, func(opts *server.Options) { opts.CatchUp = func() { pending() } })
	issued := f.issue(token.Spec{Grant: policy.Grant{Read: []string{"*"}}})
	f.door.Handle(http.MethodGet, "/api/socket", server.Unguarded, func(c echo.Context, _ policy.Caller) error {
		pending = func() { f.revoke(issued.Token.KeyID) }
		_, err := f.Admit(c, "test", issued.Wire)
		return err
	})
	if got := answer(f.get("/api/socket")); got != "401 revoked" {
		t.Errorf("got %s", got)
	}
}
