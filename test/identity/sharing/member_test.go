package sharing

import (
	"database/sql"
	"net/http"
	"testing"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func (c *client) rolesIn(slug string) map[string]tenant.Role {
	c.site.t.Helper()
	roles := map[string]tenant.Role{}
	for _, m := range answer.As[[]api.Member](c.get("/tenants/" + slug + "/members").Want(http.StatusOK)) {
		roles[m.Name] = m.Role
	}
	return roles
}

func TestTenantAdminManagesMembers(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	admin, lodger := s.member("admin", flat, "admin"), s.personWith(account.Profile{Email: "lodger@example.org", GivenRole: policy.RoleGuest})
	s.seat(lodger, flat, "operator")
	viewer := s.member("viewer", flat, "viewer")
	s.person("outsider", policy.RoleGuest)

	admin.get("/tenants/flat/members").Want(http.StatusOK, `"email":"lodger@example.org"`).Without("outsider")
	viewer.get("/tenants/flat/members").Want(http.StatusOK, `"name":"lodger"`).Without("example.org")
	for _, c := range []*client{lodger, viewer, admin.token(object{"tenant": flat})} {
		c.do("PUT /tenants/flat/members/viewer", object{"role": "admin"}).Want(http.StatusForbidden)
		c.do("DELETE /tenants/flat/members/admin", nil).Want(http.StatusForbidden)
		c.do("PATCH /tenants/flat", object{"name": "Mine"}).Want(http.StatusForbidden)
	}
	for _, method := range []string{"PUT", "DELETE"} {
		admin.do(method+" /tenants/flat/members/outsider", object{"role": "viewer"}).Want(http.StatusNotFound).
			Like(admin.do(method+" /tenants/flat/members/nobody", object{"role": "viewer"}))
	}
	admin.do("PUT /tenants/flat/members/viewer", object{"role": "user"}).Want(http.StatusUnprocessableEntity, "viewer, operator and admin")

	viewer.turnOn(flatLamp).Want(http.StatusForbidden)
	admin.do("PUT /tenants/flat/members/viewer", object{"role": "Operator"}).Want(http.StatusOK, `"role":"operator"`)
	viewer.turnOn(flatLamp).Want(http.StatusOK)
	admin.do("DELETE /tenants/flat/members/"+lodger.user.ID, nil).Want(http.StatusNoContent)
	viewer.do("POST /tenants/flat/leave", nil).Want(http.StatusNoContent)
	lodger.wantSees()
	viewer.wantSees()
	s.same("roles", admin.rolesIn(flat), map[string]tenant.Role{"owner": tenant.Admin, "admin": tenant.Admin})
}

func TestTheLastAdminStays(t *testing.T) {
	s := newSite(t)
	flat := s.tenant("Flat", flatGrant())
	s.owner.do("POST /tenants/flat/leave", nil).Want(http.StatusConflict, "LAST_ADMIN")
	admins := []*client{s.member("first", flat, "admin"), s.member("second", flat, "admin")}
	s.member("disabled", flat, "admin")
	s.owner.do("PUT /auth/users/disabled", object{"disabled": true}).Want(http.StatusOK)
	s.owner.do("POST /tenants/flat/leave", nil).Want(http.StatusNoContent)

	s.same("two who leave at once", answer.Race(2, func(i int) answer.Answer { return admins[i].do("POST /tenants/flat/leave", nil) }),
		map[int]int{http.StatusNoContent: 1, http.StatusConflict: 1})
	last := admins[0]
	if s.owner.rolesIn(flat)["first"] == "" {
		last = admins[1]
	}
	for _, c := range []*client{last, s.owner} {
		c.do("PUT /tenants/flat/members/"+last.user.ID, object{"role": "viewer"}).Want(http.StatusConflict, "LAST_ADMIN")
		c.do("DELETE /tenants/flat/members/"+last.user.ID, nil).Want(http.StatusConflict, "LAST_ADMIN")
	}
	s.owner.do("DELETE /tenants/flat/members/disabled", nil).Want(http.StatusNoContent)
}

func TestAProviderReplacesOnlyItsOwnMemberships(t *testing.T) {
	s := newSite(t)
	flat, attic := s.tenant("Flat", flatGrant()), s.tenant("Attic", object{"control": list{atticLamp}})
	lodger := s.member("lodger", flat, "viewer")
	provide := func(provider string, given ...tenant.Provided) (unknown []string) {
		s.must(s.Tenants.Write(t.Context(), func(tx *sql.Tx) (err error) {
			unknown, err = s.Tenants.SetProvidedTx(tx, gateway.Operator(), lodger.user.ID, provider, given)
			return err
		}))
		return unknown
	}
	wantRoles := func(inFlat, inAttic tenant.Role) {
		t.Helper()
		s.same("roles", []tenant.Role{s.owner.rolesIn(flat)["lodger"], s.owner.rolesIn(attic)["lodger"]}, []tenant.Role{inFlat, inAttic})
	}
	in := func(slug string, role tenant.Role) tenant.Provided { return tenant.Provided{Slug: slug, Role: role} }

	s.same("unknown", provide("sso", in(flat, tenant.Operator), in(attic, tenant.Admin), in(attic, tenant.Viewer), in("cellar", tenant.Viewer)), list{"cellar"})
	provide("other", in(attic, tenant.Viewer))
	wantRoles(tenant.Operator, tenant.Admin)
	lodger.turnOn(atticLamp).Want(http.StatusOK)
	s.owner.get("/tenants/attic/members").Want(http.StatusOK, `"providers":["other","sso"]`)
	s.owner.do("PUT /tenants/attic/members/lodger", object{"role": "viewer"}).Want(http.StatusConflict, "PROVIDED_ROLE")
	s.seat(lodger, attic, "admin")

	provide("sso")
	wantRoles(tenant.Viewer, tenant.Viewer)
	lodger.turnOn(atticLamp).Want(http.StatusForbidden)
	provide("other")
	wantRoles(tenant.Viewer, "")
	lodger.wantSees(flatLamp, flatLock)
}
