//go:build !quick

package oidc

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/signin"
	"latchkey/test/harness/verify"
)

func TestEveryShapeOfRolesClaim(t *testing.T) {
	t.Parallel()
	h := start(t)
	claims := func(name string, value any) object { return object{"claims": object{name: value}} }
	for i, c := range []struct {
		name     string
		provider object
		account  object
		want     string
	}{
		{"a list", nil, claims("roles", []string{"printer", "member"}), "readonly"},
		{"the highest of several", nil, claims("roles", []string{"member", "admin", "operator"}), "admin"},
		{"a string", nil, claims("roles", "operator"), "user"},
		{"a string with commas", nil, claims("roles", "printer, operator"), "user"},
		{"a name with a space", nil, claims("roles", "printer admin"), "nobody"},
		{"an object", nil, claims("roles", object{"operator": object{"1234": "example.org"}}), "user"},
		{"an object that says no", nil, claims("roles", object{"admin": false, "operator": nil, "member": true}), "readonly"},
		{"nested", object{"roles_claim": "realm_access.roles"}, claims("realm_access", roles("admin")), "admin"},
		{"nested under a name with a dot", object{"roles_claim": "resource_access.keys.home.roles"}, claims("resource_access", object{"keys.home": roles("member")}), "readonly"},
		{"nested elsewhere", object{"roles_claim": "resource_access.keys.roles"}, claims("resource_access", object{"other": roles("admin")}), "nobody"},
		{"named by a URL", object{"roles_claim": "https://example.org/roles"}, claims("https://example.org/roles", []string{"operator"}), "user"},
		{"only at userinfo", nil, object{"userinfo": roles("admin")}, "admin"},
		{"empty until userinfo", nil, object{"claims": object{"roles": []string{}}, "userinfo": roles("member")}, "readonly"},
		{"names of our own", object{"roles": object{"operator": []string{"cn=parents,ou=groups", "x"}}}, claims("roles", "cn=parents,ou=groups"), "user"},
		{"a default name that was replaced", object{"roles": object{"admin": []string{"parents"}}}, claims("roles", []string{"admin"}), "nobody"},
		{"another letter case", nil, claims("roles", []string{"Admin"}), "nobody"},
		{"a number", nil, claims("roles", 1), "nobody"},
		{"absent", nil, claims("groups", []string{"admin"}), "nobody"},
		{"absent, where guests are admitted", object{"admit_guests": true}, object{}, "guest"},
		{"a verified address", object{"roles_claim": "email", "roles": object{"admin": []string{"a@example.org"}}}, object{"claims": object{"email": "a@example.org", "email_verified": true}}, "admin"},
		{"an unverified address", object{"roles_claim": "email", "roles": object{"admin": []string{"a@example.org"}}}, claims("email", "a@example.org"), "nobody"},
	} {
		slug := fmt.Sprint("shape-", i)
		h.add(slug, first, c.provider)
		b := h.browser(first.account(t, nil))
		first.put(t, "/test/accounts/"+b.login, c.account)
		expect(t, c.name+" is refused", b.signIn(slug) == "/login?error=no_role", c.want == "nobody")
		expect(t, c.name, b.role(), c.want)
	}
}

func TestRolesAndTenantsFollowEachSignIn(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first), func(cfg *config.Config) {
		cfg.OIDCRolesClaim, cfg.OIDCAdminRole, cfg.OIDCOperatorRole, cfg.OIDCMemberRole = "groups", "parents", "teens", "children"
		cfg.OIDCGroupTenants = []string{"cn=lodgers = flat", "gardeners=garden:Viewer", "parents=garden:admin", "teens=gone"}
	})
	h.addTenant("flat", "light.*")
	h.addTenant("garden")
	h.addTenant("attic")
	b := h.signedIn("oidc", first.account(t, object{"groups": []string{"children"}}))
	id := b.user().ID
	_, err := h.Tenants.SetMember(t.Context(), gateway.Operator(), "attic", id, "viewer")
	verify.NoError(t, err)

	for _, step := range []struct {
		groups        []string
		role, tenants string
	}{
		{[]string{"parents", "gardeners"}, "admin", "attic:viewer garden:admin"},
		{[]string{"teens", "gardeners"}, "user", "attic:viewer garden:viewer"}, // The last admin, too, loses the role.
		{[]string{"cn=lodgers"}, "guest", "attic:viewer flat:operator"},
		{[]string{"children"}, "readonly", "attic:viewer"},
	} {
		first.setClaims(t, b.login, object{"groups": step.groups})
		h.signedIn("oidc", b.login)
		expect(t, fmt.Sprint(step.groups, " in the older session"), b.role(), step.role)
		expect(t, fmt.Sprint(step.groups), h.tenantsOf(id), step.tenants)
	}
}

func TestARefusalTakesBackWhatWasGiven(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first), func(cfg *config.Config) { cfg.OIDCGroupTenants = []string{"lodgers=flat"} })
	h.addTenant("flat", "light.*")
	h.add("strict", first, object{"roles": object{}})
	b := h.signedIn("oidc", first.account(t, object{"roles": "admin", "groups": "lodgers"}))
	bystander := h.signedIn("oidc", first.account(t, roles("operator")))
	id, key, othersKey := b.user().ID, b.newToken(), bystander.newToken()
	works := func(wire string) bool {
		verdict, _ := h.call(wire, http.MethodGet, "/api/states", nil)
		return verdict == "200"
	}

	expect(t, "another provider of the same issuer", h.browser(b.login).signIn("strict"), "/login?error=no_role")
	expect(t, "the role, which that one did not give", b.role(), "admin")
	expect(t, "the token works", works(key), true)

	first.setClaims(t, b.login, nil)
	expect(t, "the page", h.browser(b.login).signIn("oidc"), "/login?error=no_role")
	expect(t, "the older session", b.role(), "nobody")
	expect(t, "the token works", works(key), false)
	expect(t, "the tenants", h.tenantsOf(id), "")
	u, err := h.Accounts.Find(id)
	verify.NoError(t, err)
	expect(t, "the account's role", u.Role(), "guest")
	expect(t, "another's session", bystander.role(), "user")
	expect(t, "others' tokens work", works(othersKey) && works(h.admin), true)

	first.setClaims(t, b.login, roles("admin"))
	expect(t, "the account, when the role is back", h.signedIn("oidc", b.login).user().ID, id)
	expect(t, "the token works again", works(key), false)
}

func TestAnEmailTakesOverNoAccount(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	owner := h.addUser(account.Profile{Username: "owner", Email: "owner@example.org", EmailVerified: true, GivenRole: "admin"})
	for name, claims := range map[string]object{
		"taken":      {"email": "OWNER@example.org", "email_verified": true, "preferred_username": "owner"},
		"unverified": {"email": "free@example.org"},
		"malformed":  {"email": "not an address", "email_verified": true, "name": "two\nlines"},
	} {
		claims["roles"] = "member"
		if u := h.signedIn("oidc", first.account(t, claims)).user(); u.ID == owner.ID || u.Email != nil || u.Username != nil || *u.Role != "readonly" {
			t.Errorf("%s: the user is %+v", name, u)
		}
	}
	after, err := h.Accounts.Find("owner")
	verify.NoError(t, err)
	expect(t, "the owner's account", after, owner)
}

func TestOnlyAnAdminFromAProviderClosesSetup(t *testing.T) {
	t.Parallel()
	settings := fromSettings(t, first)
	h := start(t, settings)
	open := func() bool {
		var status struct {
			Required bool `json:"setup_required"`
		}
		h.browser("").fetch(http.MethodGet, "/setup/status", nil, &status)
		return status.Required
	}
	expect(t, "the first to come", h.signedIn("oidc", first.account(t, roles("operator"))).role(), "user")
	expect(t, "setup is open", open(), true)
	h = h.restart(settings)
	setupToken, err := os.ReadFile(filepath.Join(h.DataDir, signin.SetupFile))
	verify.NoError(t, err)
	h.expect(http.MethodPost, "/api/v1/setup/complete", object{"token": string(setupToken), "username": "owner", "password": password}, "201")

	h = start(t, settings)
	h.signedIn("oidc", first.account(t, roles("admin")))
	expect(t, "setup is open once there is an admin", open(), false)
}
