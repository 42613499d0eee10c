//go:build !quick

package gate

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// What a route needs, where that is not a scope.
const (
	nothing    = "nothing"     // credentials are not looked at
	ownOrigin  = "own origin"  // nor here, but another site's page is refused
	optional   = "optional"    // a bad credential counts as none
	public     = "public"      // no credential is needed, and a bad one is refused
	credential = "credential"  // any
	person     = "person"      // a session or ingress
	ownTokens  = "own tokens"  // a person, or tokens:write
	ownTenants = "own tenants" // a person, or users:write
)

// roleScopes is written out, so that it can disagree with the code.
var roleScopes = map[policy.Role]string{
	policy.RoleAdmin: "devices:read devices:write automations:read automations:write areas:read areas:write scenes:read scenes:write " +
		"plugins:read plugins:write users:write tokens:write audit:read",
	policy.RoleUser:     "devices:read devices:write automations:read automations:write areas:read areas:write scenes:read scenes:write plugins:read",
	policy.RoleReadonly: "devices:read automations:read areas:read scenes:read plugins:read",
	policy.RoleGuest:    "devices:read devices:write areas:read scenes:read",
}

// A kind is one kind of caller.
type kind struct {
	name string
	// get is called for each request, since some routes end the credential that they are given.
	get    func() caller
	scopes string

	anonymous, bad, isPerson, otherOrigin, noCSRF bool
}

func (h house) kinds() []kind {
	always := func(c caller) func() caller { return func() caller { return c } }
	tokenWith := func(scopes policy.Scopes) token.Issued {
		return h.Issue(h.t, token.Spec{Scopes: scopes, Grant: policy.Grant{Control: []string{policy.WholeHome}}})
	}
	revoked, admin := tokenWith(policy.AllScopes), h.addUser(policy.RoleAdmin)
	h.Revoke(h.t, revoked.Token.KeyID)
	ended := h.signIn(admin)
	h.must(h.Sessions.EndAll(h.t.Context(), admin.As(policy.Caller{Source: policy.SourceSession})))
	all, otherSite := roleScopes[policy.RoleAdmin], "Origin: http://other.example"

	kinds := []kind{
		{name: "anonymous", get: always(caller{from: anywhere}), anonymous: true},
		{name: "ingress headers from elsewhere", get: always(caller{from: otherAddon, overIngress: true}.with("X-Remote-User-Id: " + core.OwnerID)), anonymous: true},
		{name: "unknown token", get: always(bearer("lk_00000000." + strings.Repeat("0", 32))), bad: true},
		{name: "revoked token", get: always(bearer(revoked.Wire)), bad: true},
		{name: "Core's own token", get: always(bearer(core.Token)), bad: true},
		{name: "ended session", get: always(bearer(ended.Bearer)), bad: true},
		{name: "ended cookie", get: always(byCookie(ended)), bad: true},
		{name: "unknown HA user", get: always(byIngress("nobody")), bad: true},
		{name: "token with every scope", get: always(bearer(tokenWith(policy.AllScopes).Wire)), scopes: all},
		{name: "ingress administrator", get: always(byIngress(core.OwnerID)), scopes: all, isPerson: true},
		{name: "ingress user", get: always(byIngress(h.addHAUser(false))), scopes: roleScopes[policy.RoleGuest], isPerson: true},
		{name: "admin network", get: always(caller{from: adminNetwork}), scopes: all},
		{name: "readonly network", get: always(caller{from: readingNetwork}), scopes: roleScopes[policy.RoleReadonly]},
		{name: "ingress from another site", get: always(byIngress(core.OwnerID).with(otherSite)), otherOrigin: true},
		{name: "network from another site", get: always(caller{from: adminNetwork}.with(otherSite)), otherOrigin: true},
		{name: "cookie from another site", get: always(byCookie(h.signIn(admin)).with(otherSite)), otherOrigin: true},
		{name: "cookie without CSRF", get: always(byCookie(h.signIn(admin))), scopes: all, isPerson: true, noCSRF: true},
	}
	for name := range strings.FieldsSeq(all) {
		scope, err := policy.ParseScopes([]string{name})
		h.must(err)
		kinds = append(kinds, kind{name: "token with " + name, get: always(bearer(tokenWith(scope).Wire)), scopes: name})
	}
	for role, scopes := range roleScopes {
		user := h.addUser(role)
		proofs := h.signIn(user)
		renew := func() {
			if !h.Sessions.Live(proofs.Session.ID, proofs.Session.CreatedAt) {
				proofs = h.signIn(user)
			}
		}
		kinds = append(kinds,
			kind{name: "Bearer of " + string(role), scopes: scopes, isPerson: true, get: func() caller { renew(); return bearer(proofs.Bearer) }},
			kind{name: "cookie of " + string(role), scopes: scopes, isPerson: true, get: func() caller {
				renew()
				return byCookie(proofs).with("X-CSRF-Token: " + proofs.CSRF)
			}})
	}
	return kinds
}

// The verdicts of the gate.
const admitted, unauthenticated, refused = "admitted", "unauthenticated", "refused"

func (k kind) verdict(method, need string) string {
	holds := func(scope string) bool { return slices.Contains(strings.Fields(k.scopes), scope) }
	switch {
	case need == nothing:
		return admitted
	case k.otherOrigin:
		return refused
	case need == ownOrigin, need == optional && (k.bad || k.anonymous), need == public && k.anonymous:
		return admitted
	case k.bad || k.anonymous:
		return unauthenticated
	case k.noCSRF && method != http.MethodGet:
		return refused
	case need == optional, need == public, need == credential, holds(need),
		need == person && k.isPerson, need == ownTokens && (k.isPerson || holds("tokens:write")),
		need == ownTenants && (k.isPerson || holds("users:write")):
		return admitted
	default:
		return refused
	}
}

var gateRefusal = regexp.MustCompile(`needs the scope|for a person who has signed in|another site's page|made by cookie needs`)

// verdictOf counts what a handler makes of a request as admitted, its own 401 and 403 too.
func verdictOf(r reply, need string) string {
	switch {
	case r.status == http.StatusUnauthorized && need != ownOrigin && need != nothing:
		return unauthenticated
	case r.status == http.StatusForbidden && gateRefusal.MatchString(r.body):
		return refused
	default:
		return admitted
	}
}

func TestEveryRouteWithEveryKindOfCaller(t *testing.T) {
	h := startOnCore(t)
	needs := map[string]string{}
	for _, table := range routeTables {
		for need, routes := range table {
			for _, route := range routes {
				needs[route] = need
			}
		}
	}
	kinds := h.kinds()
	for _, route := range h.Routes() {
		name := route.Method + " " + route.Path
		need, listed := needs[name]
		if delete(needs, name); !listed {
			t.Errorf("%s is missing from routeTables", name)
			continue
		}
		for _, k := range kinds {
			r := h.send(k.get(), pathParameter.ReplaceAllString(name, "missing"))
			if got, want := verdictOf(r, need), k.verdict(route.Method, need); got != want || r.status == http.StatusInternalServerError {
				t.Errorf("%s, %s: %s (%d %.100s), want %s", name, k.name, got, r.status, r.body, want)
			}
		}
	}
	for name := range needs {
		t.Errorf("%s is in routeTables, but is not a route", name)
	}
}
