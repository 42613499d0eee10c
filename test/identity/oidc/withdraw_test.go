//go:build !quick

package oidc

import (
	"database/sql"
	"net/http"
	"testing"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/store"
	"latchkey/test/harness/verify"
)

// A kill can come only between two transactions, so a failure of the last write stands for one at any moment.
func TestAWithdrawalAndItsRevocationsAreOneTransaction(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.signedIn("oidc", first.account(t, roles("operator")))
	b.newToken()
	key := b.newToken()
	db, err := store.Open(t.Context(), h.DataDir)
	verify.NoError(t, err)
	defer db.Close()
	exec := func(statement string) {
		verify.NoError(t, db.Write(t.Context(), func(tx *sql.Tx) error {
			_, err := tx.Exec(statement)
			return err
		}))
	}
	first.setClaims(t, b.login, nil)

	exec(`CREATE TRIGGER die BEFORE UPDATE OF revoked_at ON tokens WHEN old.id = (SELECT max(id) FROM tokens) BEGIN SELECT raise(ABORT, 'killed'); END`)
	h.browser(b.login).signIn("oidc")
	var revoked int
	verify.NoError(t, db.Reader().QueryRow(`SELECT count(revoked_at) FROM tokens`).Scan(&revoked))
	expect(t, "tokens revoked by half a withdrawal", revoked, 0)
	expect(t, "the role after half a withdrawal", b.role(), "user")

	// Being disabled meanwhile must not save the keys.
	exec(`DROP TRIGGER die`)
	id := b.user().ID
	disable := func(disabled bool) {
		_, err := h.Accounts.Update(t.Context(), gateway.Operator(), id, account.Change{Edit: func(p *account.Profile) { p.Disabled = disabled }})
		verify.NoError(t, err)
	}
	disable(true)
	expect(t, "the page", h.browser(b.login).signIn("oidc"), "/login?error=no_role")
	disable(false)
	verdict, _ := h.call(key, http.MethodGet, "/api/states", nil)
	expect(t, "the key is refused", verdict[:3], "401")
}
