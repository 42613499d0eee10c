package faults

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const password = "a long enough password"

func expectStatus(t *testing.T, c *haclient.Client, method, path string, body any, want int) {
	t.Helper()
	resp, err := c.Do(t.Context(), method, path, body)
	if verify.NoError(t, err); resp.Status != want {
		t.Errorf("%s %s gave %s, want %d", method, path, resp, want)
	}
}

func (p *program) signIn(t *testing.T, username string) string {
	t.Helper()
	var proofs struct {
		AccessToken string `json:"access_token"`
	}
	login := object{"username": username, "password": password}
	verify.NoError(t, haclient.New(p.url, "").JSON(t.Context(), http.MethodPost, "/api/v1/auth/login", login, &proofs))
	return proofs.AccessToken
}

func (p *program) expectDisk(t *testing.T, want string) {
	t.Helper()
	var health struct{ Disk string }
	verify.NoError(t, haclient.New(p.url, "").JSON(t.Context(), http.MethodGet, "/health", nil, &health))
	verify.NoError(t, verify.Equal("the disk in /health", health.Disk, want), verify.Equal("Status warns", warns(t, p.admin(), "disk_full"), want == "full"))
}

// checkTakingAway fills the disk again before each step, as whatever filled it would.
func checkTakingAway(t *testing.T, d disk) {
	t.Helper()
	home := demo.New(demo.Options{Empty: true})
	home.PutEntity(demo.Entity{ID: lamp, State: "off"})
	p := launch(t, d.dir, simulated(t, home))
	for _, username := range []string{"leaver", "disabled", "deleted", "lodger"} {
		expectStatus(t, p.admin(), http.MethodPost, usersPath, object{"username": username, "password": password, "role": "guest"}, http.StatusCreated)
	}
	grant := object{"read": []string{lamp}}
	expectStatus(t, p.admin(), http.MethodPost, "/api/v1/tenants", object{"name": "Flat", "grant": grant}, http.StatusCreated)
	expectStatus(t, p.admin(), http.MethodPut, "/api/v1/tenants/flat/members/lodger", object{"role": "viewer"}, http.StatusOK)
	expectStatus(t, p.admin(), http.MethodPut, "/api/v1/tenants/flat/members/leaver", object{"role": "operator"}, http.StatusOK)
	expectStatus(t, p.admin(), http.MethodPost, usersPath, object{"username": "demoted", "password": password, "role": "user"}, http.StatusCreated)
	var invitation, webhook struct{ ID string }
	verify.NoError(t, p.admin().JSON(t.Context(), http.MethodPost, "/api/v1/tenants/flat/invitations", object{"role": "viewer"}, &invitation),
		p.admin().JSON(t.Context(), http.MethodPost, "/api/v1/webhook-ids", object{"name": "Doorbell"}, &webhook))
	byAPI, byCommand, narrowed, rotated, whileStopped := issue(t, p.admin(), grant), issue(t, p.admin(), grant), issue(t, p.admin(), grant), issue(t, p.admin(), grant), issue(t, p.admin(), grant)
	var maker issued
	verify.NoError(t, p.admin().JSON(t.Context(), http.MethodPost, tokensPath, object{"name": "maker", "grant": grant, "scopes": []string{"devices:read", "tokens:write"}}, &maker))
	var child issued
	for range 30 {
		child = issue(t, haclient.New(p.url, maker.Wire), grant)
	}
	disabled, deleted, lodger := p.signIn(t, "disabled"), p.signIn(t, "deleted"), p.signIn(t, "lodger")
	demoted := p.signIn(t, "demoted")
	reserve := func() int64 {
		info, err := os.Stat(filepath.Join(d.dir, "latchkey.db-reserve"))
		verify.NoError(t, err)
		return info.Size()
	}
	whole := reserve()
	p.expectDisk(t, "ok")
	d.fill(p)
	p.expectDisk(t, "full")
	leaver := p.signIn(t, "leaver")

	taken := map[string]int{}
	read := func(wire string, want int) {
		t.Helper()
		expectStatus(t, haclient.New(p.url, wire), http.MethodGet, "/api/states/"+lamp, nil, want)
	}
	take := func(wire string, want int, how func() error) {
		t.Helper()
		d.fill(p)
		verify.NoError(t, how())
		read(wire, want)
		taken[wire] = want
	}
	call := func(as, method, path string, body any) func() error {
		return func() error { return haclient.New(p.url, as).JSON(t.Context(), method, path, body, nil) }
	}
	const ended, hidden = http.StatusUnauthorized, http.StatusNotFound
	read(lodger, http.StatusOK)
	take(byAPI.Wire, ended, call(p.adminToken, http.MethodDelete, tokensPath+"/"+byAPI.Token.KeyID, nil))
	take(byCommand.Wire, ended, p.command("token", "revoke", byCommand.Token.KeyID).Run)
	take(child.Wire, ended, call(p.adminToken, http.MethodDelete, tokensPath+"/"+maker.Token.KeyID, nil))
	take(narrowed.Wire, hidden, call(p.adminToken, http.MethodPatch, tokensPath+"/"+narrowed.Token.KeyID, object{"grant": object{"read": []string{lamp}, "deny": []string{lamp}}}))
	take(rotated.Wire, ended, call(p.adminToken, http.MethodPost, tokensPath+"/"+rotated.Token.KeyID+"/rotate", object{"grace_seconds": 0}))
	take(leaver, ended, call(leaver, http.MethodPost, "/api/v1/auth/logout", nil))
	take(disabled, ended, call(p.adminToken, http.MethodPut, usersPath+"/disabled", object{"disabled": true}))
	take(deleted, ended, call(p.adminToken, http.MethodDelete, usersPath+"/deleted", nil))
	take(lodger, hidden, call(p.adminToken, http.MethodDelete, "/api/v1/tenants/flat/members/lodger", nil))
	take(demoted, hidden, call(p.adminToken, http.MethodPut, usersPath+"/demoted", object{"role": "guest"}))
	reset := p.command("user-reset", "--username", "demoted", "--stdin-password")
	reset.Stdin = strings.NewReader("another long password")
	take(demoted, ended, reset.Run)
	for _, how := range []func() error{
		call(p.adminToken, http.MethodPut, "/api/v1/tenants/flat/members/leaver", object{"role": "viewer"}),
		call(p.adminToken, http.MethodDelete, "/api/v1/tenants/flat/invitations/"+invitation.ID, nil),
		call(p.adminToken, http.MethodPatch, "/api/v1/tenants/flat", object{"grant": object{}}),
		call(p.adminToken, http.MethodDelete, "/api/v1/tenants/flat", nil),
		call(p.adminToken, http.MethodDelete, "/api/v1/webhook-ids/"+webhook.ID, nil),
	} {
		d.fill(p)
		verify.NoError(t, how())
	}
	expectStatus(t, p.admin(), http.MethodPut, usersPath+"/disabled", object{"disabled": false}, http.StatusInsufficientStorage)
	expectStatus(t, p.admin(), http.MethodPatch, tokensPath+"/"+narrowed.Token.KeyID, object{"grant": grant}, http.StatusInsufficientStorage)

	// A clean stop removes files that SQLite must make again.
	for _, signal := range []os.Signal{os.Kill, syscall.SIGTERM} {
		p.stop(signal)
		if d.fill(p); signal == syscall.SIGTERM {
			verify.NoError(t, p.command("token", "revoke", whileStopped.Token.KeyID).Run())
			taken[whileStopped.Wire] = ended
			d.fill(p)
		}
		p.start(t)
		for wire, want := range taken {
			read(wire, want)
		}
	}
	verify.NoError(t, verify.Equal("revocations on record", len(allowedRows(t, p.admin(), "token.revoke")), 4), verify.Equal("the reserve was used", reserve() < whole, true))

	d.free(p)
	verify.Eventually(t, func() error { return verify.Equal("the reserve, with nobody asking", reserve(), whole) })
	p.expectDisk(t, "ok")
}
