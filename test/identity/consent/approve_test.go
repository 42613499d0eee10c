//go:build !quick

package consent

import (
	"net/http"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"latchkey/internal/audit"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
)

func TestOnlyAPersonApprovesAndNoWiderThanTheyHold(t *testing.T) {
	h := startOnCore(t)
	agent := h.registered()
	request := "POST " + h.follow(agent.authorizeURL()) + "/approve"
	almighty := h.Issue(t, token.Spec{Scopes: policy.AllScopes, Grant: policy.Grant{Control: []string{policy.WholeHome}}})
	user, reader, guest := h.signIn(policy.RoleUser), h.signIn(policy.RoleReadonly), h.signIn(policy.RoleGuest)
	granting := func(list, entry string) object { return object{"name": "App", "grant": object{list: []string{entry}}} }
	for _, test := range []struct {
		name string
		by   *haclient.Client
		key  object
		want string
	}{
		{"nobody", h.anyone(), kitchenKey, "401 UNAUTHORIZED"},
		{"a token", haclient.New(h.URL, almighty.Wire), kitchenKey, "403 FORBIDDEN"},
		{"a user", user.Client, kitchenKey, "200"},
		{"a user, an admin's scope", user.Client, object{"name": "App", "scopes": []string{"tokens:write"}}, "403 FORBIDDEN"},
		{"a user, a template", user.Client, granting("templates", "{{ 1 }}"), "403 FORBIDDEN"},
		{"a reader, reading", reader.Client, granting("read", "light.*"), "200"},
		{"a reader, control", reader.Client, kitchenKey, "403 FORBIDDEN"},
		{"a guest, the whole home", guest.Client, granting("read", policy.WholeHome), "403 FORBIDDEN"},
		{"no name", h.owner.Client, object{"name": " "}, "422 VALIDATION_FAILED"},
		{"no such area", h.owner.Client, granting("read", "area:nowhere"), "422 VALIDATION_FAILED"},
		{"an expiry that has passed", h.owner.Client, object{"name": "App", "expires_at": "2020-01-01T00:00:00Z"}, "422 VALIDATION_FAILED"},
	} {
		h.same(test.name, outcome(h.send(test.by, request, test.key)), test.want)
	}
	h.same("tokens before any code is redeemed", h.tokenCount(), 1)
	h.same("what a guest's * gives", h.sees(h.keysOf(agent.redeem(agent.code(guest, granting("read", "*")))).Access), []string{})

	code := agent.code(user, kitchenKey)
	h.want(http.StatusOK, h.send(h.owner.Client, "PUT /api/v1/auth/users/"+user.ID, object{"role": "readonly"}))
	h.same("a code of someone who holds less by now", outcome(agent.redeem(code)), "400 invalid_grant")
}

func TestAKeyCanBeConfinedToThePersonsTenant(t *testing.T) {
	h := startOnCore(t)
	agent, lodger := h.registered(), h.signIn(policy.RoleGuest)
	h.want(http.StatusCreated, h.send(h.owner.Client, "POST /api/v1/tenants", object{"name": "Flat", "grant": kitchenKey["grant"]}))
	key := object{"name": "App", "tenant": "flat", "grant": object{"control": []string{policy.WholeHome}}}
	h.same("a stranger to the tenant", outcome(h.send(lodger.Client, "POST "+h.follow(agent.authorizeURL())+"/approve", key)), "422 VALIDATION_FAILED")

	membership := "/api/v1/tenants/flat/members/" + lodger.ID
	h.want(http.StatusOK, h.send(h.owner.Client, "PUT "+membership, object{"role": "operator"}))
	lodgers, owners := h.keysOf(agent.redeem(agent.code(lodger, key))), h.keysOf(agent.redeem(agent.code(h.owner, key)))
	h.same("what they see", [][]string{h.sees(lodgers.Access), h.sees(owners.Access)}, [][]string{kitchenLights, kitchenLights})

	h.want(http.StatusNoContent, h.send(h.owner.Client, "DELETE "+membership, nil))
	h.same("after leaving", []any{h.opens(lodgers.Access), outcome(agent.refresh(lodgers.Refresh))}, []any{401, "400 invalid_grant"})
}

func TestTheResultIsAnOrdinaryToken(t *testing.T) {
	h := startOnCore(t)
	agent, user := h.registered(), h.signIn(policy.RoleUser)
	end := h.clock.Now().Add(10 * time.Minute).UTC().Format(time.RFC3339)
	k := h.keysOf(agent.redeem(agent.code(user, object{"name": "Helper", "grant": kitchenKey["grant"], "expires_at": end, "report_admin": true})))
	h.same("the scope and life", []any{k.Scope, k.ExpiresIn}, []any{"devices:read devices:write", 600})

	var listed []object
	h.must(user.JSON(t.Context(), http.MethodGet, "/api/v1/api-tokens", nil, &listed))
	h.same("tokens", len(listed), 1)
	for field, want := range (object{
		"key_id": k.keyID(), "name": "Helper", "owner": user.ID, "expires_at": end, "report_admin": true,
		"app": object{"client_id": agent.id, "claimed_name": "Agent", "returns_to": "agent.example"},
	}) {
		h.same(field, listed[0][field], want)
	}
	h.same("who approved", h.awaitRow("consent.approve", audit.Allowed, "agent.example").Actor.ID, user.ID)
	h.same("what was made", h.awaitRow("token.create", audit.Allowed, "agent.example").Subject, k.keyID())

	h.want(http.StatusOK, h.send(user.Client, "PATCH "+k.path(), object{"grant": object{"read": []string{fixture.GarageLight}}}))
	h.same("what it sees after a change", h.sees(k.Access), []string{fixture.GarageLight})
	next := h.keysOf(agent.refresh(k.Refresh))
	h.same("its scope after that", next.Scope, "devices:read")
	h.same("a rotation", outcome(h.send(user.Client, "POST "+k.path()+"/rotate", nil)), "403 FORBIDDEN")

	h.clock.Advance(10 * time.Minute)
	h.same("its secret at its end", h.opens(next.Access), http.StatusUnauthorized)
	h.same("its refresh token at its end", outcome(agent.refresh(next.Refresh)), "400 invalid_grant")
}

func TestAClientMayNameItselfByBasicAuthentication(t *testing.T) {
	h := startOnCore(t)
	agent := h.registered()
	client := oauth2.Config{ClientID: agent.id, Endpoint: oauth2.Endpoint{TokenURL: h.URL + "/auth/token", AuthStyle: oauth2.AuthStyleInHeader}}
	got, err := client.Exchange(t.Context(), agent.code(h.owner, kitchenKey), oauth2.VerifierOption(agent.verifier))
	h.must(err)
	h.same("what it sees", h.sees(got.AccessToken), kitchenLights)
}
