//go:build !quick

package oidc

import (
	"bytes"
	"crypto/elliptic"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store/seal"
	"latchkey/test/harness/verify"
)

func TestWhoMayManage(t *testing.T) {
	t.Parallel()
	h := start(t)
	h.add("home", first, nil)
	h.addUser(account.Profile{Username: "owner", GivenRole: "admin"})
	narrow := h.Issue(t, token.Spec{Scopes: policy.AllScopes, Grant: policy.Grant{Control: []string{"light.*"}}}).Wire
	unscoped := h.Issue(t, token.Spec{Scopes: policy.AllScopes &^ policy.UsersWrite, Grant: policy.Grant{Control: []string{policy.WholeHome}}}).Wire
	const identities = "/api/v1/auth/users/owner/identities"
	for _, c := range []struct {
		method, path string
		body         any
		want         string
	}{
		{http.MethodGet, providers, nil, "200"},
		{http.MethodPost, providers, object{"slug": "school", "client_id": "a", "discovery_url": second}, "201"},
		{http.MethodGet, providers + "/home", nil, "200"},
		{http.MethodPatch, providers + "/home", object{"name": "Home"}, "200"},
		{http.MethodPost, providers + "/home/test", nil, "200"},
		{http.MethodDelete, providers + "/home", nil, "204"},
		{http.MethodGet, identities, nil, "200"},
		{http.MethodDelete, identities + "/none", nil, "404 NOT_FOUND"},
	} {
		for _, by := range [][2]string{{"", "401 UNAUTHORIZED"}, {unscoped, "403 MISSING_SCOPE"}, {narrow, "403 FORBIDDEN"}, {h.admin, c.want}} {
			got, _ := h.call(by[0], c.method, c.path, c.body)
			expect(t, c.method+" "+c.path, got, by[1])
		}
	}
	expectIn(t, "the audit log", h.audited("provider.create"), "refused needs_whole_home school")
	expectIn(t, "the audit log", h.audited("provider.update"), `Changed name of the identity provider "Home".`)
	expectIn(t, "the audit log", h.audited("provider.delete"), `Deleted the identity provider "Home".`)
}

func TestInvalidProviders(t *testing.T) {
	t.Parallel()
	h := start(t)
	h.add("home", first, nil)
	_, wrongCurve := newAppleKey(t, elliptic.P384())
	for fields, body := range map[string]object{
		"slug client_id discovery_url":           {"slug": "Two Words", "client_id": " ", "discovery_url": nil},
		"slug":                                   {"slug": "providers"},
		"slug name":                              {"slug": "oidc", "name": "a\nb"},
		"kind":                                   {"kind": "saml"},
		"discovery_url":                          {"discovery_url": "file:///etc/passwd"},
		"discovery_url post_logout_redirect_uri": {"discovery_url": "http://user:password@127.0.0.1", "post_logout_redirect_uri": "/login"},
		"redirect_uri":                           {"redirect_uri": publicURL + "/callback"},
		"scopes":                                 {"scopes": []string{"openid profile"}},
		"roles.admin[0]":                         {"roles": object{"admin": []string{""}}},
		"roles.owner":                            {"roles": object{"owner": []string{"a"}}},
		"tenants[0].role tenants[0].tenant":      {"tenants": []object{{"group": "a", "tenant": "gone", "role": "owner"}}},
		"apple_team_id":                          {"apple_team_id": "TEAM"},
		"roles_claim client_secret roles.admin[0]": {"kind": "google", "roles_claim": "roles", "roles": object{"admin": []string{"*@example.org"}}},
		"apple_team_id apple_key_id client_secret": {"kind": "apple", "client_secret": wrongCurve},
		"discovery_url roles.member[0]":            {"kind": "github", "client_secret": "a", "github_url": first, "roles": object{"member": []string{"@family"}}},
	} {
		whole := object{"slug": "new", "client_id": "a", "discovery_url": first}
		maps.Copy(whole, body)
		got, _ := h.call(h.admin, http.MethodPost, providers, whole)
		expect(t, fields, got, "422 VALIDATION_FAILED "+fields)
	}
	h.expect(http.MethodPost, providers, object{"slug": "home", "client_id": "a", "discovery_url": first}, "409 CONFLICT slug")
	h.expect(http.MethodPatch, providers+"/home", object{"name": "Our\u202eplace"}, "422 VALIDATION_FAILED name")
	h.expect(http.MethodPatch, providers+"/home", object{"client_id": nil}, "422 VALIDATION_FAILED client_id")
	expectIn(t, "new names", h.expect(http.MethodPatch, providers+"/home", object{"roles": object{"admin": []string{"a"}}}, "200"), `{"admin":["a"],"operator":[],`)
	expectIn(t, "null for the names", h.expect(http.MethodPatch, providers+"/home", object{"roles": nil}, "200"), `{"admin":["admin"],"operator":["operator"],`)
	h.expect(http.MethodPatch, providers+"/gone", object{}, "404 NOT_FOUND")
	h.expect(http.MethodGet, oauth+"gone", nil, "404 NOT_FOUND")

	h = h.restart(func(cfg *config.Config) { cfg.PublicURL = "" })
	expectIn(t, "with no public_url", h.expect(http.MethodGet, providers+"/home", nil, "200"), "public_url is empty")
	expect(t, "the providers on offer", strings.TrimSpace(h.expect(http.MethodGet, oauth+"providers", nil, "200")), "[]")
	h.expect(http.MethodPost, providers, object{"slug": "new", "client_id": "a", "discovery_url": first}, "422 VALIDATION_FAILED redirect_uri")
}

func TestARedirectURIThatLeadsNowhereStopsTheStart(t *testing.T) {
	t.Parallel()
	cfg, err := gateway.DefaultConfig(t.TempDir(), "http://127.0.0.1:1", "token")
	verify.NoError(t, err)
	fromSettings(t, first)(&cfg)
	cfg.OIDCRedirectURI = publicURL + "/callback"
	if _, err = gateway.New(t.Context(), cfg, slog.New(slog.DiscardHandler)); err == nil {
		t.Fatal("it started")
	}
	expectIn(t, "the error", err.Error(), "redirect_uri: its path must be "+oauth+"oidc/callback")
}

func TestSecretsAreSealed(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, second))
	h.add("home", first, nil)
	login, keyFile := first.account(t, roles("member")), filepath.Join(h.DataDir, seal.FileName)
	shown := h.expect(http.MethodGet, providers, nil, "200") + h.expect(http.MethodPatch, providers+"/home", object{"client_secret": clientSecret}, "200")
	expect(t, "providers that say they have a secret", strings.Count(shown, `"has_secret":true`), 3)
	expect(t, "the secret is shown or logged", strings.Contains(shown+h.Log()+h.audited(""), "s3cret"), false)
	h.expect(http.MethodPatch, providers+"/home", object{"discovery_url": second}, "422 VALIDATION_FAILED client_secret")

	h = h.restart()
	h.signedIn("home", login)
	files, _ := filepath.Glob(filepath.Join(h.DataDir, "*"))
	h.Stop()
	for _, file := range files {
		if data, _ := os.ReadFile(file); bytes.Contains(data, []byte("s3cret")) {
			t.Errorf("%s holds the secret", file)
		}
	}

	verify.NoError(t, os.Rename(keyFile, keyFile+".away"))
	h = h.restart()
	expectIn(t, "without the key", h.expect(http.MethodPatch, providers+"/home", object{"name": "Home"}, "200"), "enter the secret again")
	expect(t, "a sign-in without the key", h.browser(login).signIn("home"), "/login?error=provider_unavailable")
	verify.NoError(t, os.Rename(keyFile+".away", keyFile))
	h.signedIn("home", login)

	verify.NoError(t, os.Remove(keyFile))
	expectIn(t, "with the secret given again", h.expect(http.MethodPatch, providers+"/home", object{"client_secret": clientSecret}, "200"), `"problem":null`)
	h.signedIn("home", login)
	expectIn(t, "with the secret cleared", h.expect(http.MethodPatch, providers+"/home", object{"client_secret": nil}, "200"), `"has_secret":false`)
}

func TestTheProviderFromTheSettings(t *testing.T) {
	t.Parallel()
	settings := fromSettings(t, first)
	h := start(t, settings)
	expectIn(t, "the provider", h.expect(http.MethodGet, providers+"/oidc", nil, "200"), `"read_only":true`)
	h.expect(http.MethodPatch, providers+"/oidc", object{"admit_guests": true}, "409 READ_ONLY")
	h.expect(http.MethodDelete, providers+"/oidc", nil, "409 READ_ONLY")

	h.addUser(account.Profile{Username: "owner", GivenRole: "admin"})
	b, owner := h.signedIn("oidc", first.account(t, roles("member"))), h.browser("").signInWithPassword("owner")
	unfinished := b.callback(b.departure("oidc"))
	b.house = h.restart(settings)
	expect(t, "the session after a restart", b.role(), "readonly")
	expect(t, "a sign-in that began before it", b.finish(unfinished), "/login?error=invalid_state")
	b.house = b.restart()
	owner.house = b.house
	expect(t, "the session once the settings are gone", b.role(), "nobody")
	expect(t, "a password's session", owner.role(), "admin")
}

func TestTakingAProviderAway(t *testing.T) {
	t.Parallel()
	const home = providers + "/home"
	for name, c := range map[string]struct {
		method string
		body   any
		status string
		// What is left of the account.
		role, tenants string
	}{
		"turned off": {http.MethodPatch, object{"disabled": true}, "200", "admin", "flat:operator"},
		"moved":      {http.MethodPatch, object{"discovery_url": second, "client_secret": "a"}, "200", "guest", ""},
		"deleted":    {http.MethodDelete, nil, "204", "guest", ""},
	} {
		h := start(t, fromSettings(t, second))
		h.addTenant("flat")
		h.add("home", first, object{"tenants": []object{{"group": "lodgers", "tenant": "flat"}}})
		b := h.signedIn("home", first.account(t, object{"roles": "admin", "groups": "lodgers"}))
		id, unfinished := b.user().ID, b.callback(b.departure("home"))
		h.expect(c.method, home, c.body, "409 LAST_ADMIN")
		h.expect(http.MethodPatch, home, object{"name": "Home"}, "200")
		expect(t, "after a new name", b.role(), "admin")

		other := h.signedIn("oidc", second.account(t, roles("admin")))
		h.expect(c.method, home, c.body, c.status)
		expectIn(t, name+": a sign-in under way", b.finish(unfinished), "/login?error=")
		expect(t, name+": the session", b.role(), "nobody")
		expect(t, name+": another provider's session", other.role(), "admin")
		u, _ := h.Accounts.Find(id)
		expect(t, name+": the role", string(u.Role()), c.role)
		expect(t, name+": the tenants", h.tenantsOf(id), c.tenants)
		expect(t, name+": still on offer", strings.Contains(h.expect(http.MethodGet, oauth+"providers", nil, "200"), "home"), name == "moved")

		h.add("again", first, nil)
		expect(t, name+": the account, when the issuer is back", h.signedIn("again", b.login).user().ID, id)
		expect(t, name+": the first provider's tenants", h.tenantsOf(id), "")
	}
}
