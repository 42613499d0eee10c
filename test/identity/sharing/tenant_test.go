package sharing

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func slugsOf(a answer.Answer) (slugs []string) {
	for _, t := range answer.As[[]api.Tenant](a.Want(http.StatusOK)) {
		slugs = append(slugs, t.Slug)
	}
	return slugs
}

func TestOwnerMakesChangesAndDeletesATenant(t *testing.T) {
	s := newSite(t)
	s.owner.do("POST /tenants", object{"name": " Guest flat ", "grant": object{"control": list{"area:Guest room"}}}).
		Want(http.StatusCreated, `"slug":"guest-flat"`, `"name":"Guest flat"`, `"role":"admin"`, `"control":["area:guest_room"]`, `"can_manage":true`)
	lodger := s.member("lodger", "guest-flat", "operator")
	lodger.turnOn("light.guest_room").Want(http.StatusOK)

	s.owner.do("PATCH /tenants/guest-flat", object{"name": "Annexe"}).Want(http.StatusOK, `"slug":"guest-flat"`, "Annexe", "area:guest_room")
	s.owner.do("PATCH /tenants/guest-flat", object{"grant": flatGrant()}).Want(http.StatusOK, "Annexe", flatPrivate)
	lodger.turnOn("light.guest_room").Want(http.StatusForbidden)
	s.restart()
	lodger = lodger.renewed()
	lodger.wantSees(flatLamp, flatLock)
	lodger.get("/auth/whoami").Want(http.StatusOK, `"tenants":[{"slug":"guest-flat","name":"Annexe","personal":false,"role":"operator"}]`)

	s.owner.do("PATCH /tenants/guest-flat", object{"grant": nil}).Want(http.StatusOK, `"grant":{}`)
	lodger.wantSees()
	s.owner.do("DELETE /tenants/guest-flat", nil).Want(http.StatusNoContent)
	s.same("tenants", slugsOf(s.owner.get("/tenants")), list(nil))
	for _, action := range []string{"tenant.create", "tenant.update", "tenant.delete", "member.set"} {
		s.same(action, s.wantRow(action, "").Actor.Tenant.Slug(), "guest-flat")
	}
}

func TestSlugs(t *testing.T) {
	s := newSite(t)
	for _, test := range [][2]string{
		{"Flat", "flat"},
		{"FLAT!", "flat-2"},
		{"Zoë's Küche", "zoes-kuche"},
		{"客房", "tenant"},
		{"Invitations", "invitations-2"},
		{strings.Repeat("abc ", 25), strings.Repeat("abc-", 11) + "abc"},
	} {
		s.same(test[0], s.tenant(test[0], nil), test[1])
	}
	s.owner.do("POST /tenants", object{"name": "Any", "slug": "family"}).Want(http.StatusCreated, `"slug":"family"`)
	s.owner.do("POST /tenants", object{"name": "Any", "slug": "family"}).Want(http.StatusConflict, `"field":"slug"`)
}

func TestBadTenants(t *testing.T) {
	s := newSite(t)
	for body, field := range map[string]string{
		`{}`:                                   "name",
		`{"name": " "}`:                        "name",
		`{"name": "two\nlines"}`:               "name",
		`{"name": "A", "slug": "a/b"}`:         "slug",
		`{"name": "A", "slug": "invitations"}`: "slug",
		`{"name": "A", "grant": {"read": ["area:Nowhere"]}}`: "grant.read[0]",
		`{"name": "A", "grant": {"write": ["light.*"]}}`:     "grant.write",
	} {
		s.owner.do("POST /tenants", body).Want(http.StatusUnprocessableEntity, `"field":"`+field+`"`)
	}
	s.same("tenants", slugsOf(s.owner.get("/tenants")), list(nil))
	s.owner.do("PATCH /tenants/"+s.tenant("Flat", nil), object{"name": nil}).Want(http.StatusUnprocessableEntity, `"field":"name"`)
}

func TestOnlyAPlatformAdminSetsAGrant(t *testing.T) {
	s := newSite(t)
	flat, wide := s.tenant("Flat", flatGrant()), object{"control": list{policy.WholeHome}}
	tokenWith := func(scopes policy.Scopes, control string) *client {
		return s.bearer(s.Issue(t, token.Spec{Scopes: scopes, Grant: policy.Grant{Control: list{control}}}).Wire)
	}
	admin, user := s.member("admin", flat, "admin"), s.person("user", policy.RoleUser)
	s.seat(user, flat, "admin")
	for _, c := range []*client{
		admin, user, admin.token(object{}), s.owner.token(object{"grant": flatGrant(), "scopes": list{"users:write"}}),
		tokenWith(policy.AllScopes&^policy.UsersWrite, policy.WholeHome),
	} {
		c.do("POST /tenants", object{"name": "Mine", "grant": wide}).Want(http.StatusForbidden)
		for _, grant := range []any{wide, nil, object{"read": list{"area:Nowhere"}}} {
			c.do("PATCH /tenants/flat", object{"grant": grant}).Want(http.StatusForbidden).Without("kitchen")
		}
		c.do("DELETE /tenants/flat", nil).Want(http.StatusForbidden)
	}
	admin.wantSees(flatLamp, flatLock)
	admin.do("PATCH /tenants/flat", object{"name": "Our flat"}).Want(http.StatusOK)
	s.wantRow("tenant.update", policy.CodeNotGranted)

	tokenWith(policy.UsersWrite, policy.WholeHome).do("PATCH /tenants/flat", object{"grant": object{"read": list{atticLamp}}}).Want(http.StatusOK)
	admin.wantSees(atticLamp)
}

func TestAnyPersonMayMakeAFewEmptyTenants(t *testing.T) {
	s := newSite(t)
	reader := s.person("reader", policy.RoleReadonly)
	reader.do("POST /tenants", object{"name": "Family", "slug": "family"}).Want(http.StatusForbidden)
	var slug string
	for range 10 {
		slug = answer.As[api.Tenant](reader.do("POST /tenants", object{"name": "Family", "grant": object{}}).Want(http.StatusCreated, `"role":"admin"`)).Slug
		if !strings.HasPrefix(slug, "family-") || len(slug) != len("family-")+8 {
			t.Errorf("the slug is %s", slug)
		}
	}
	reader.do("POST /tenants", object{"name": "Family"}).Want(http.StatusForbidden, "TOO_MANY")
	reader.turnOn(ownLamp).Want(http.StatusForbidden, "devices:write")
	s.same("inside", reader.sees("/t/"+slug+"/devices"), list(nil))

	reader.do("DELETE /tenants/"+slug, nil).Want(http.StatusNoContent)
	kept := answer.As[api.Tenant](reader.do("POST /tenants", object{"name": "Kept"}).Want(http.StatusCreated)).Slug
	s.owner.do("PATCH /tenants/"+kept, object{"grant": flatGrant()}).Want(http.StatusOK, `"role":null`)
	s.owner.do("DELETE /auth/users/reader", nil).Want(http.StatusNoContent)
	s.eventually(func() error {
		if left := slugsOf(s.owner.get("/tenants")); len(left) != 1 || left[0] != kept {
			return fmt.Errorf("the tenants of a deleted user are %q", left)
		}
		return nil
	})
}

func TestAnotherTenantLooksMissing(t *testing.T) {
	s := newSite(t)
	s.tenant("Attic", object{"control": list{atticLamp}})
	neighbour, admin := s.member("neighbour", "attic", "admin"), s.member("admin", s.tenant("Flat", flatGrant()), "admin")
	invitation := answer.As[api.IssuedInvitation](neighbour.do("POST /tenants/attic/invitations", object{"role": "viewer"}).Want(http.StatusCreated))
	bodies := map[string]any{"PUT": object{"role": "viewer"}, "POST": object{"role": "viewer"}, "PATCH": object{"name": "Mine"}}
	outsiders := []*client{
		admin, s.person("user", policy.RoleUser), admin.token(object{"tenant": "flat"}),
		s.owner.token(object{"tenant": "flat", "scopes": list{"devices:read", "audit:read", "tokens:write"}}),
		s.bearer(s.Token(t, policy.Grant{Control: list{policy.WholeHome}})),
	}
	tried := 0
	for _, route := range s.Routes() {
		if !strings.Contains(route.Path, "/t/:slug") && !strings.Contains(route.Path, "/tenants/:slug") {
			continue
		}
		tried++
		at := func(slug string) string {
			return route.Method + " " + strings.NewReplacer(":slug", slug, ":user", "neighbour", ":id", invitation.ID).Replace(route.Path)
		}
		for _, c := range outsiders {
			got := c.do(at("attic"), bodies[route.Method]).Like(c.do(at("cellar"), bodies[route.Method]))
			if got.Status != http.StatusNotFound && (got.Status != http.StatusForbidden || c.user.ID != "") {
				t.Errorf("%s: %s", got.Route, got.Response)
			}
		}
	}
	if tried < 25 {
		t.Errorf("only %d routes name a tenant", tried)
	}
	admin.do("DELETE /tenants/flat/invitations/"+invitation.ID, nil).Want(http.StatusNotFound)
	s.same("the admin's tenants", slugsOf(admin.get("/tenants")), list{"flat"})
	s.same("a confined token's", slugsOf(outsiders[3].get("/tenants")), list{"flat"})
	s.same("a plain token's", slugsOf(s.owner.token(object{}).get("/tenants")), list(nil))
	s.same("the owner's", slugsOf(s.owner.get("/tenants")), list{"attic", "flat"})
	neighbour.get("/tenants/attic/invitations").Want(http.StatusOK, invitation.ID)
	neighbour.get("/tenants/attic/audit").Want(http.StatusOK, "invitation.create").Without(admin.user.ID)
}

func TestMembersSeeOfAGrantWhatHidesNothing(t *testing.T) {
	s := newSite(t)
	own, other := "{{ states('"+flatLamp+"') }}", "{{ states."+ownLamp+".state }}"
	grant := object{
		"read": list{"light.not_yet", "area:Hall & lock.flat_*"}, "control": list{"light.flat_*", flatLock, flatPrivate}, "deny": list{flatPrivate},
		"fire": list{"ring"}, "templates": list{own, other},
	}
	flat := s.tenant("Flat", grant)
	want := policy.Grant{Control: list{"light.flat_*", flatLock}, Templates: list{own}}
	s.same("to a viewer", answer.As[api.Tenant](s.member("viewer", flat, "viewer").get("/tenants/flat")).Grant, want)
	want.Fire = list{"ring"}
	s.same("to an admin", answer.As[[]api.Tenant](s.member("admin", flat, "admin").get("/tenants"))[0].Grant, want)
	s.owner.get("/tenants/flat").Want(http.StatusOK, `"deny":["`+flatPrivate, "light.not_yet")
}
