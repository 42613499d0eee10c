//go:build !quick

package oidc

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/identity/account"
)

func TestAGroupEndsWithItsTenant(t *testing.T) {
	t.Parallel()
	settings := fromSettings(t, second)
	mapping := func(entries ...string) func(*config.Config) {
		return func(cfg *config.Config) { cfg.OIDCGroupTenants = entries }
	}
	both := mapping("lodgers=attic", "lodgers=garden")
	h := start(t, settings, both)
	h.addTenant("attic")
	h.addTenant("garden")
	h.add("home", first, object{"tenants": []object{{"group": "lodgers", "tenant": "attic"}, {"group": "lodgers", "tenant": "garden"}}})
	logins := map[string]string{"home": first.account(t, object{"groups": "lodgers"}), "oidc": second.account(t, object{"groups": "lodgers"})}
	want := func(when, tenants string) {
		t.Helper()
		for slug, login := range logins {
			expect(t, slug+", "+when, h.tenantsOf(h.signedIn(slug, login).user().ID), tenants)
		}
	}
	want("at first", "attic:operator garden:operator")

	h.expect(http.MethodDelete, "/api/v1/tenants/attic", nil, "204")
	h.expect(http.MethodPatch, providers+"/home", object{"tenants": []object{{"group": "lodgers", "tenant": "attic"}}}, "422 VALIDATION_FAILED tenants[0].tenant")
	h.addTenant("attic", "lock.*")
	want("with a new attic", "garden:operator")
	expectIn(t, "the provider", h.expect(http.MethodGet, providers+"/oidc", nil, "200"), `"ended_tenants":[{"group":"lodgers","tenant":"attic"`)
	h = h.restart(settings, both)
	want("after a restart", "garden:operator")

	h = h.restart(settings, mapping("lodgers=garden")).restart(settings, both)
	h.expect(http.MethodPatch, providers+"/home", object{"tenants": []object{{"group": "lodgers", "tenant": "attic"}, {"group": "lodgers", "tenant": "garden"}}}, "200")
	want("when it is mapped anew", "attic:operator garden:operator")
}

func TestADeletedProvidersPeopleAreNotTheNextOnes(t *testing.T) {
	t.Parallel()
	h := start(t)
	h.add("home", first, nil)
	user := "/api/v1/auth/users/" + h.signedIn("home", first.account(t, roles("member"))).user().ID
	h.expect(http.MethodDelete, providers+"/home", nil, "204")
	h.expect(http.MethodPut, user, object{"role": "user"}, "200")
	h.add("home", second, nil)
	expectIn(t, "the identity", h.expect(http.MethodGet, user+"/identities", nil, "200"), `"provider":""`)
	h.expect(http.MethodDelete, providers+"/home", nil, "204")
	expectIn(t, "the user", h.expect(http.MethodGet, user, nil, "200"), `"role":"user"`)
}

func TestWhatIsSetByHandStays(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	h.addUser(account.Profile{Username: "owner", GivenRole: "admin"})
	h.expect(http.MethodPut, "/api/v1/auth/users/owner", object{"role_source": "provider"}, "422 VALIDATION_FAILED role_source")
	claims := object{"roles": "operator", "email": "there@example.org", "email_verified": true}
	login := first.account(t, claims)
	user := "/api/v1/auth/users/" + h.signedIn("oidc", login).user().ID
	put := func(body object, source string) {
		t.Helper()
		expectIn(t, "the user", h.expect(http.MethodPut, user, body, "200"), `"role_source":"`+source)
	}
	h.expect(http.MethodPut, user, object{"role_source": "nobody"}, "422 VALIDATION_FAILED role_source")
	put(object{"display_name": "Teen", "role": "user"}, "provider")
	put(object{"role": "readonly", "email": "here@example.org"}, "hand")
	expectIn(t, "the audit log", h.audited("user.update"), `role_source to "hand"`)
	b := h.signedIn("oidc", login)
	expect(t, "a role set by hand", b.role(), "readonly")
	expect(t, "an address set by hand", *b.user().Email, "here@example.org")

	put(object{"role_source": "provider"}, "provider")
	claims["email"] = "moved@example.org"
	first.setClaims(t, login, claims)
	b = h.signedIn("oidc", login)
	expect(t, "a role left to the provider", b.role(), "user")
	expect(t, "an address that changed there", *b.user().Email, "moved@example.org")

	put(object{"role": "admin"}, "hand")
	first.setClaims(t, login, nil)
	expect(t, "a sign-in with no role there", h.browser(login).signIn("oidc"), "/login?error=no_role")
	expectIn(t, "the user whom it turned away", h.expect(http.MethodGet, user, nil, "200"), `"role":"guest"`)
}

func TestGroupsGiveRolesOnlyWhereThatIsTurnedOn(t *testing.T) {
	t.Parallel()
	h := start(t)
	h.add("home", first, object{"roles": object{"admin": []string{"parents"}}})
	parent := first.account(t, object{"groups": []string{"parents"}})
	expect(t, "while it is off", h.browser(parent).signIn("home"), "/login?error=no_role")
	h.expect(http.MethodPatch, providers+"/home", object{"groups_give_roles": true}, "200")
	expect(t, "a group", h.signedIn("home", parent).role(), "admin")
	expect(t, "a role", h.signedIn("home", first.account(t, roles("parents"))).role(), "admin")
	expect(t, "another group", h.browser(first.account(t, object{"groups": "children"})).signIn("home"), "/login?error=no_role")
}

func TestGroupsAreAskedForWhereTheyAreOffered(t *testing.T) {
	t.Parallel()
	h := start(t)
	for slug, c := range map[string]struct{ on, offered bool }{"both": {true, true}, "on": {true, false}, "offered": {false, true}} {
		m := newMock(t, httptest.NewServer)
		if c.offered {
			m.play(script{discovery: object{"scopes_supported": []string{"openid", "groups"}}})
		}
		h.addMock(slug, m, object{"groups_give_roles": c.on})
		expect(t, slug, strings.Contains(param(h.browser("").departure(slug), "scope"), "groups"), c.on && c.offered)
	}
}
