package tenant_test

import (
	"strings"
	"testing"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

const notGranted = identitytest.Refused(policy.CodeNotGranted)

// flat is a tenant that controls the lights, with a guest in each role.
type flat struct {
	*identitytest.Stores
	id                                       policy.TenantID
	owner, admin, operator, viewer, outsider policy.Caller
}

func newFlat(t *testing.T) flat {
	t.Helper()
	s := identitytest.Open(t)
	made, err := s.Tenants.Create(t.Context(), identitytest.Operator(), tenant.Draft{Name: "Flat", Slug: "flat", Grant: policy.Grant{Control: []string{"light.*"}}})
	verify.NoError(t, err)
	member := func(role string) policy.Caller {
		person := s.Add(t, "the_"+role, policy.RoleGuest)
		verify.NoError(t, identitytest.ErrorOf(s.Tenants.SetMember(t.Context(), identitytest.Operator(), "flat", person.UserID, role)))
		return person
	}
	return flat{s, made.ID, s.Add(t, "owner", policy.RoleAdmin), member("admin"), member("operator"), member("viewer"), s.Add(t, "outsider", policy.RoleUser)}
}

func confined(by policy.Caller, to policy.TenantID) policy.Caller {
	by = identitytest.TokenOf(by)
	by.Tenant = to
	return by
}

func TestWhoMaySeeManageAndGrant(t *testing.T) {
	f := newFlat(t)
	narrow := identitytest.TokenOf(f.owner)
	narrow.Access = policy.Compile(policy.Grant{Control: []string{"light.*"}})
	missing := tenant.ErrNotFound
	for _, c := range []struct {
		name               string
		by                 policy.Caller
		see, manage, grant error
	}{
		{"a platform admin", f.owner, nil, nil, nil},
		{"their token", identitytest.TokenOf(f.owner), nil, nil, nil},
		{"their token for part of the home", narrow, missing, missing, missing},
		{"their token in the tenant", confined(f.owner, f.id), nil, notGranted, notGranted},
		{"their token in an earlier tenant with the slug", confined(f.owner, "flat/0"), missing, missing, missing},
		{"its admin", f.admin, nil, nil, notGranted},
		{"its admin's token", identitytest.TokenOf(f.admin), missing, notGranted, notGranted},
		{"its operator", f.operator, nil, notGranted, notGranted},
		{"an outsider", f.outsider, missing, missing, missing},
	} {
		identitytest.Want(t, c.name+" sees", identitytest.ErrorOf(f.Tenants.Get(c.by, "flat")), c.see)
		verify.Same(t, c.name+" has it listed", len(f.Tenants.List(c.by)) == 1, c.see == nil)
		identitytest.Want(t, c.name+" renames", identitytest.ErrorOf(f.Tenants.Update(t.Context(), c.by, "flat", tenant.Change{Name: &c.name})), c.manage)
		identitytest.Want(t, c.name+" sets a role", identitytest.ErrorOf(f.Tenants.SetMember(t.Context(), c.by, "flat", f.viewer.UserID, "viewer")), c.manage)
		identitytest.Want(t, c.name+" grants", identitytest.ErrorOf(f.Tenants.Update(t.Context(), c.by, "flat", tenant.Change{Grant: &policy.Grant{}})), c.grant)
	}
}

func TestWhatEachRoleHoldsInside(t *testing.T) {
	f := newFlat(t)
	house := &policy.House{Entities: map[string]*policy.Entity{"light.a": {ID: "light.a", Live: true}, "fan.b": {ID: "fan.b", Live: true}}}
	holds := func(who policy.Caller) (abilities []string) {
		held, ok := f.Tenants.HoldingIn(f.id, who.UserID)
		if !ok {
			return nil
		}
		for name, has := range map[string]bool{
			"read": held.Access.CanRead(house, "light.a"), "control": held.Access.CheckControl(house, "light.a") == nil,
			"outside": held.Access.CanRead(house, "fan.b"), "write": held.Scopes.Has(policy.DevicesWrite),
			"audit": held.Scopes.Has(policy.AuditRead), "tokens": held.Scopes.Has(policy.TokensWrite), "users": held.Scopes.Has(policy.UsersWrite),
		} {
			if has {
				abilities = append(abilities, name)
			}
		}
		return abilities
	}
	verify.SameInAnyOrder(t, "a platform admin", holds(f.owner), strings.Fields("read control write audit tokens"))
	verify.SameInAnyOrder(t, "its admin", holds(f.admin), strings.Fields("read control write audit"))
	verify.SameInAnyOrder(t, "its operator", holds(f.operator), strings.Fields("read control write"))
	verify.SameInAnyOrder(t, "its viewer", holds(f.viewer), []string{"read"})
	verify.SameInAnyOrder(t, "an outsider", holds(f.outsider), nil)

	f.Edit(t, f.operator, identitytest.Disable)
	verify.SameInAnyOrder(t, "a disabled member", holds(f.operator), nil)
	verify.NoError(t, f.Tenants.Delete(t.Context(), f.owner, "flat"))
	verify.NoError(t, identitytest.ErrorOf(f.Tenants.Create(t.Context(), f.owner, tenant.Draft{Name: "Flat", Slug: "flat"})))
	verify.SameInAnyOrder(t, "once another tenant has the slug", holds(f.owner), nil)
}

func TestADisabledAdminDoesNotFreeTheLastOne(t *testing.T) {
	f := newFlat(t)
	verify.NoError(t, identitytest.ErrorOf(f.Tenants.SetMember(t.Context(), f.admin, "flat", f.operator.UserID, "admin")))
	f.Edit(t, f.operator, identitytest.Disable)
	identitytest.Want(t, "leaving", f.Tenants.RemoveMember(t.Context(), f.admin, "flat", f.admin.UserID), tenant.ErrLastAdmin)
	identitytest.Want(t, "stepping down", identitytest.ErrorOf(f.Tenants.SetMember(t.Context(), f.admin, "flat", f.admin.UserID, "viewer")), tenant.ErrLastAdmin)
	f.Edit(t, f.operator, func(p *account.Profile) { p.Disabled = false })
	identitytest.Want(t, "leaving once the other works", f.Tenants.RemoveMember(t.Context(), f.admin, "flat", f.admin.UserID), nil)
}
