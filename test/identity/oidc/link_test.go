//go:build !quick

package oidc

import (
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/account"
	"latchkey/internal/server/api"
)

func (b *browser) startLink(slug string) string {
	b.t.Helper()
	var started api.StartedLink
	expect(b.t, "starting a link", b.fetch(http.MethodPost, "/auth/identities", object{"provider": slug, "next": "/profile"}, &started), "200")
	return started.URL
}

func TestALinkNeverChangesTheRole(t *testing.T) {
	t.Parallel()
	h := start(t)
	h.addTenant("flat")
	h.add("home", first, object{"tenants": []object{{"group": "lodgers", "tenant": "flat"}}})
	for _, c := range []struct {
		profile account.Profile
		claimed string
	}{
		{account.Profile{Username: "owner", GivenRole: "admin"}, "member"},
		{account.Profile{Username: "child", GivenRole: "readonly"}, "admin"},
	} {
		u := h.addUser(c.profile)
		b := h.browser(first.account(t, object{"roles": c.claimed, "groups": "lodgers", "name": "Other"})).signInWithPassword(u.Username)
		key := b.newToken()
		expect(t, "the page", b.finish(b.startLink("home")), "/profile")
		if all := b.identities(); len(all) != 1 || all[0].Subject != b.login || all[0].Issuer != string(first) || all[0].MadeAccount {
			t.Errorf("the identities are %+v", all)
		}
		phone := h.signedIn("home", b.login)
		expect(t, "the account", phone.user().ID, u.ID)
		expect(t, "the tenants", h.tenantsOf(u.ID), "flat:operator")

		first.setClaims(t, b.login, nil)
		expect(t, "with no role", h.browser(b.login).signIn("home"), "/login?error=no_role")
		expect(t, "the provider's session", phone.role(), "nobody")
		expect(t, "the provider's tenants", h.tenantsOf(u.ID), "")
		expect(t, "the password's session", b.role(), string(u.Role()))
		verdict, _ := h.call(key, http.MethodGet, "/api/states", nil)
		expect(t, "the token", verdict, "200")
		after, _ := h.Accounts.Find(u.ID)
		expect(t, "the account", after, u)
		expect(t, "the end-session URL of a password's session", b.signOut(), "")
	}
	expectIn(t, "the audit log", h.audited("identity.link"), `Linked "Other" at "home" to the account of "owner".`)
}

func TestRefusedLinks(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	owner := h.addUser(account.Profile{Username: "owner", GivenRole: "admin"})
	as := func(login string) *browser { return h.browser(login).signInWithPassword("owner") }
	link := func(b *browser) string { return param(b.finish(b.startLink("oidc")), "error") }
	member := func() string { return first.account(t, roles("member")) }

	expect(t, "another account's identity", link(as(h.signedIn("oidc", member()).login)), "already_linked")
	expect(t, "an identity with no role", link(as(first.account(t, nil))), "no_role")
	expect(t, "the URL in another browser", param(h.browser(member()).finish(as("").startLink("oidc")), "error"), "invalid_state")
	b := as(member())
	started := b.startLink("oidc")
	b.signOut()
	expect(t, "after signing out", param(b.finish(started), "error"), "session_ended")
	expect(t, "identities so far", len(as("").identities()), 0)

	b = as(member())
	expect(t, "a good one", link(b), "")
	expect(t, "the same again", link(b), "")
	expect(t, "a second at the same issuer", link(as(member())), "already_linked")
	expect(t, "an unknown provider", b.fetch(http.MethodPost, "/auth/identities", object{"provider": "gone"}, nil), "404 NOT_FOUND")

	var signedIn api.SignedIn
	b.fetch(http.MethodPost, "/auth/login", object{"username": owner.Username, "password": password}, &signedIn)
	verdict, text := h.call(signedIn.Token, http.MethodPost, "/api/v1/auth/identities", object{"provider": "oidc"})
	expect(t, "at another origin", verdict, "409 WRONG_ORIGIN")
	expectIn(t, "the message", text, publicURL)
}

func TestUnlink(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	h.add("school", second, nil)
	b := h.signedIn("oidc", first.account(t, roles("operator")))
	second.setClaims(t, b.login, roles("admin"))
	expect(t, "the link", b.finish(b.startLink("school")), "/profile")
	id, made, linked := b.user().ID, b.identities()[0].ID, b.identities()[1].ID
	phone, stranger := h.signedIn("school", b.login), h.signedIn("oidc", first.account(t, roles("admin")))
	unlink := func(b *browser, identity string) string {
		return b.fetch(http.MethodDelete, "/auth/identities/"+identity, nil, nil)
	}

	expect(t, "the role by the linked identity", phone.role(), "user")
	expect(t, "another's identity", unlink(stranger, linked), "404 NOT_FOUND")
	expect(t, "the one that made the account", unlink(b, made), "409 MADE_ACCOUNT")
	expect(t, "the linked one", unlink(b, linked), "204")
	expect(t, "its session", phone.role(), "nobody")
	expect(t, "the other session", b.role(), "user")
	if h.signedIn("school", b.login).user().ID == id {
		t.Error("the unlinked identity still opens the account")
	}

	user := "/api/v1/auth/users/" + id
	expectIn(t, "an admin's list", h.expect(http.MethodGet, user+"/identities", nil, "200"), made)
	h.expect(http.MethodDelete, user+"/identities/"+made, nil, "409 LAST_WAY_IN")
	h.expect(http.MethodPut, user, object{"username": "parent", "password": password}, "200")
	h.expect(http.MethodDelete, user+"/identities/"+made, nil, "204")
	expect(t, "the role of the account, now its own", h.browser("").signInWithPassword("parent").role(), "user")
	expect(t, "audit rows", strings.Count(h.audited("identity.unlink"), "Unlinked"), 2)

	gone := stranger.user().ID
	h.expect(http.MethodDelete, "/api/v1/auth/users/"+gone, nil, "204")
	if h.signedIn("oidc", stranger.login).user().ID == gone {
		t.Error("a deleted account came back")
	}
}
