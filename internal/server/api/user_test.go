package api_test

import (
	"net/http"
	"testing"

	"latchkey/internal/server/api"
)

func TestOnlyTheSameAddressStaysVerified(t *testing.T) {
	f := start(t)
	const guest = "/api/v1/auth/users/guest"
	decode[api.User](t, f.send(f.owner.Wire, "POST", "/api/v1/auth/users", `{"username": "guest", "password": "a long password", "role": "guest"}`), http.StatusCreated)
	// Accounts fold only ASCII, so the last two are other mailboxes.
	for email, want := range map[string]bool{"KEYS.\u00e9@example.org": true, "\u212aeys.\u00e9@example.org": false, "keys.\u00c9@example.org": false} {
		decode[api.User](t, f.send(f.owner.Wire, "PUT", guest, `{"email": "keys.\u00e9@example.org", "email_verified": true}`), http.StatusOK)
		if got := decode[api.User](t, f.send(f.owner.Wire, "PUT", guest, `{"email": "`+email+`"}`), http.StatusOK); got.EmailVerified != want {
			t.Errorf("%+q: verified is %t", email, got.EmailVerified)
		}
	}
}
