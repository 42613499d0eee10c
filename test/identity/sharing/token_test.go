package sharing

import (
	"net/http"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

const managing = policy.DevicesRead | policy.DevicesWrite | policy.TokensWrite | policy.AuditRead

func everything() object { return object{"control": list{policy.WholeHome}} }

func (s *site) ownerless(slug string) *client {
	s.t.Helper()
	issued := s.Issue(s.t, token.Spec{Tenant: slug, Scopes: managing, Grant: policy.Grant{Control: list{policy.WholeHome}}})
	c := s.bearer(issued.Wire)
	c.keyID = issued.Token.KeyID
	return c
}

func (c *client) keyIDs() (ids []string) {
	for _, t := range answer.As[[]api.Token](c.get("/api-tokens").Want(http.StatusOK)) {
		ids = append(ids, t.KeyID)
	}
	return ids
}

func TestATokenIsConfinedToItsTenantForGood(t *testing.T) {
	s := newSite(t)
	flat, attic := s.tenant("Flat", flatGrant()), s.tenant("Attic", object{"control": list{atticLamp}})
	lodger, ownerless := s.member("lodger", flat, "operator"), s.ownerless(flat)
	s.seat(lodger, attic, "operator")
	plain := s.owner.token(object{"grant": everything(), "scopes": managing.Names()})
	confined := []*client{
		lodger.token(object{"tenant": flat, "grant": everything()}),
		s.owner.token(object{"tenant": flat, "grant": everything()}),
		plain.token(object{"tenant": flat, "grant": everything()}),
		s.holderOf(s.owner.do("POST /api-tokens/temp", object{"tenant": flat})),
		ownerless,
		ownerless.token(object{"grant": everything()}),
		s.holderOf(ownerless.do("POST /api-tokens/temp", nil)),
	}
	for _, c := range confined {
		c.wantSees(flatLamp, flatLock)
		c.turnOn(flatLamp).Want(http.StatusOK)
		c.turnOn(atticLamp).Want(http.StatusForbidden)
		c.do("POST /mcp", toolCall("get_state", object{"entity_ids": list{flatLamp}})).Want(http.StatusOK).Without(`"isError":true`)
		c.do("POST /mcp", toolCall("get_state", object{"entity_ids": list{atticLamp}})).Want(http.StatusOK, `"isError":true`)
		if c.socket().Call(t.Context(), object{"type": "call_service", "domain": "light", "service": "turn_on", "target": object{"entity_id": atticLamp}}, nil) == nil {
			t.Error("a socket reached outside")
		}
		c.get("/t/flat/devices").Want(http.StatusOK)
		c.get("/t/attic/devices").Want(http.StatusNotFound)
		c.get("/auth/users").Want(http.StatusForbidden)
		c.get("/auth/whoami").Want(http.StatusOK, `"tenants":[{"slug":"flat"`).Without("attic", "users:write")
		s.owner.get("/api-tokens/"+c.keyID).Want(http.StatusOK, `"tenant":"flat"`).Without("users:write")
	}
	s.owner.do("PATCH /api-tokens/"+ownerless.keyID, object{"tenant": nil}).Want(http.StatusUnprocessableEntity)

	s.owner.do("DELETE /tenants/flat", nil).Want(http.StatusNoContent)
	s.same("the slug", s.tenant("Flat", everything()), flat)
	s.seat(lodger, flat, "admin")
	for _, c := range confined {
		c.get("/api/states").Want(http.StatusUnauthorized)
	}
	s.same("the tokens of the new tenant's admin", lodger.keyIDs(), list{confined[0].keyID})
	lodger.get("/tenants/flat/audit").Want(http.StatusOK, "tenant.create").Without("call_service", "token.create")
}

func TestAConfinedTokenAsksForNoMoreThanItsTenant(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	s.tenant("Attic", object{"control": list{atticLamp}})
	lodger, viewer, ownerless := s.member("lodger", flat, "operator"), s.person("viewer", policy.RoleUser), s.ownerless(flat)
	s.seat(viewer, flat, "viewer")
	ask := func(c *client, fields object) answer.Answer {
		fields["name"] = "More"
		return c.do("POST /api-tokens", fields)
	}
	ask(lodger, object{"tenant": "attic"}).Want(http.StatusUnprocessableEntity, `"field":"tenant"`).Like(ask(lodger, object{"tenant": "cellar"}))
	ask(lodger, object{"tenant": ""}).Want(http.StatusUnprocessableEntity, `"field":"tenant"`)
	ask(ownerless, object{"tenant": "attic"}).Want(http.StatusForbidden, "EXCEEDS_MAKER").Like(ask(ownerless, object{"tenant": "cellar"}))
	ask(viewer, object{"tenant": flat, "grant": object{"control": list{flatLamp}}}).Want(http.StatusForbidden, "EXCEEDS_MAKER")
	ask(lodger, object{"tenant": flat, "scopes": list{"audit:read"}}).Want(http.StatusForbidden, "EXCEEDS_MAKER")
	for _, fields := range []object{{"scopes": list{"users:write"}}, {"scopes": list{"automations:write"}}, {"grant": object{"fire": list{"ring"}}}} {
		s.owner.do("PATCH /api-tokens/"+ownerless.keyID, fields).Want(http.StatusForbidden, "EXCEEDS_MAKER")
		fields["tenant"] = flat
		ask(s.owner, fields).Want(http.StatusForbidden, "EXCEEDS_MAKER")
	}

	lodger.token(object{"tenant": flat}).wantSees()
	demoted := lodger.token(object{"tenant": flat, "grant": everything()})
	s.seat(lodger, flat, "viewer")
	demoted.wantSees(flatLamp, flatLock)
	demoted.turnOn(flatLamp).Want(http.StatusForbidden)
}

// The whole home makes a plain token master of all others.
func TestAConfinedTokenManagesNothingOutside(t *testing.T) {
	s := newSite(t)
	house := s.tenant("House", everything())
	confined, inside := s.ownerless(house), s.owner.token(object{"tenant": house})
	outside := []*client{s.owner.token(object{}), s.owner.token(object{"tenant": s.tenant("Attic", nil)})}
	s.same("tokens", confined.keyIDs(), list{confined.keyID, inside.keyID})
	for _, c := range outside {
		c.get("/api/states").Want(http.StatusOK)
	}
	inside.get("/api/states").Want(http.StatusOK)
	for _, path := range []string{"/audit", "/audit?format=csv", "/audit/reads"} {
		s.owner.get(path).Want(http.StatusOK, outside[0].keyID, outside[1].keyID)
		confined.get(path).Want(http.StatusOK, inside.keyID).Without(outside[0].keyID, outside[1].keyID, "user.create")
	}
	for _, c := range outside {
		for _, route := range []string{"GET ", "PATCH ", "DELETE "} {
			confined.do(route+"/api-tokens/"+c.keyID, object{}).Want(http.StatusNotFound)
		}
		confined.do("POST /api-tokens/"+c.keyID+"/rotate", nil).Want(http.StatusNotFound)
	}
	confined.do("POST /tenants", object{"name": "Mine"}).Want(http.StatusForbidden)
	confined.do("POST /tenants/house/invitations", object{"role": "admin"}).Want(http.StatusForbidden)
	confined.do("DELETE /api-tokens/"+inside.keyID, nil).Want(http.StatusNoContent)
}

func TestTenantAdminOverseesItsTokens(t *testing.T) {
	s := newSite(t)
	flat, attic := s.tenant("Flat", flatGrant()), s.tenant("Attic", object{"control": list{atticLamp}})
	admin, lodger := s.member("admin", flat, "admin"), s.member("lodger", flat, "operator")
	s.seat(admin, attic, "operator")
	s.seat(lodger, attic, "operator")
	ours := lodger.token(object{"tenant": flat})
	owners := s.owner.token(object{"tenant": flat, "grant": object{"control": list{flatLamp, ownLamp}, "deny": list{flatPrivate}}})
	others := []*client{lodger.token(object{}), lodger.token(object{"tenant": attic})}

	s.same("the admin's list", admin.keyIDs(), list{ours.keyID, owners.keyID})
	s.same("a member's list", lodger.keyIDs(), list{ours.keyID, others[0].keyID, others[1].keyID})
	for _, path := range []string{"/api-tokens", "/api-tokens/" + owners.keyID} {
		admin.get(path).Want(http.StatusOK, `"grant":{"control":["`+flatLamp+`"]}`, "devices:write").Without(ownLamp, flatPrivate)
	}
	admin.get("/api-tokens/swagger-config").Want(http.StatusOK, owners.keyID).Without(ownLamp, flatPrivate)
	lodger.do("DELETE /api-tokens/"+owners.keyID, nil).Want(http.StatusNotFound)
	for _, c := range others {
		admin.do("DELETE /api-tokens/"+c.keyID, nil).Want(http.StatusNotFound)
	}
	admin.do("POST /api-tokens/"+ours.keyID+"/rotate", nil).Want(http.StatusForbidden).Without("wire")
	admin.do("PATCH /api-tokens/"+ours.keyID, object{"name": "Mine"}).Want(http.StatusForbidden)
	ours.get("/api/states").Want(http.StatusOK)
	admin.do("DELETE /api-tokens/"+ours.keyID, nil).Want(http.StatusNoContent)
	ours.get("/api/states").Want(http.StatusUnauthorized)
}

func TestTenantAdminReadsItsAuditRows(t *testing.T) {
	s := newSite(t)
	flat, attic := s.tenant("Flat", flatGrant()), s.tenant("Attic", object{"control": list{atticLamp, flatLamp}})
	admin, lodger, neighbour := s.member("admin", flat, "admin"), s.member("lodger", flat, "operator"), s.member("neighbour", attic, "operator")
	ours, theirs := lodger.token(object{"tenant": flat, "grant": everything()}), neighbour.token(object{"tenant": attic, "grant": everything()})
	ours.turnOn(flatLamp).Want(http.StatusOK)
	ours.turnOn(flatPrivate).Want(http.StatusForbidden)
	theirs.turnOn(flatLamp).Want(http.StatusOK)
	lodger.do("PATCH /t/flat/devices/"+flatLock+"/state", object{"state": "unlocked"}).Want(http.StatusOK)
	s.owner.turnOn(flatLamp).Want(http.StatusOK)
	neighbour.get("/t/flat/devices").Want(http.StatusNotFound)

	var calls []string
	for _, row := range answer.As[[]api.AuditRow](admin.get("/tenants/flat/audit?action=call_service").Want(http.StatusOK)) {
		calls = append(calls, row.Tenant+" "+row.ActorID+" "+string(row.Outcome)+" "+row.Subject)
	}
	s.same("calls", calls, list{"flat " + ours.keyID + " allowed light.turn_on", "flat " + ours.keyID + " refused ", "flat " + lodger.user.ID + " allowed lock.unlock"})
	for _, c := range []*client{admin, admin.token(object{"tenant": flat, "grant": everything(), "scopes": list{"audit:read"}})} {
		for _, query := range []string{"", "?format=csv", "?entity_id=" + flatLamp, "?outcome=refused"} {
			c.get("/tenants/flat/audit"+query).Want(http.StatusOK, ours.keyID).Without(theirs.keyID, neighbour.user.ID, flatPrivate, "attic")
		}
	}
	admin.get("/tenants/flat/audit?entity_id="+flatPrivate).Want(http.StatusOK, "[]").Like(admin.get("/tenants/flat/audit?actor=" + theirs.keyID))
	admin.get("/audit").Want(http.StatusForbidden)
	for _, c := range []*client{lodger, ours, admin.token(object{})} {
		c.get("/tenants/flat/audit").Want(http.StatusForbidden, "audit:read")
	}
	s.wantRow("request", "no_such_tenant")
}

func toolCall(name string, arguments object) object {
	return object{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": object{"name": name, "arguments": arguments}}
}
