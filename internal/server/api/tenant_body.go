package api

import (
	"time"

	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

// Membership is a tenant's name, and the caller's place in it.
type Membership struct {
	Slug      string       `json:"slug" example:"guest-flat"`
	Name      string       `json:"name"`
	Personal  bool         `json:"personal" doc:"Whether an account was made with it"`
	Role      *tenant.Role `json:"role" doc:"viewer, operator or admin; null for a token, and for a platform admin who is no member"`
	OnlyAdmin bool         `json:"only_admin,omitempty" doc:"True when the caller is its only admin, and so cannot leave"`
}

// membershipOf leaves out a token's role, since a token tells nothing of its owner.
func membershipOf(caller policy.Caller, st tenant.Standing) Membership {
	m := Membership{Slug: st.Slug(), Name: st.Name, Personal: st.Personal}
	if caller.IsPerson() {
		m.Role, m.OnlyAdmin = orNull(st.Role), st.IsOnlyAdmin()
	}
	return m
}

func membershipsOf(tenants *tenant.Store, caller policy.Caller) []Membership {
	memberships := []Membership{}
	for _, st := range tenants.List(caller) {
		if m := membershipOf(caller, st); m.Role != nil || caller.Tenant != "" {
			memberships = append(memberships, m)
		}
	}
	return memberships
}

// Tenant is a named part of the home.
type Tenant struct {
	Membership
	Grant     policy.Grant `json:"grant" doc:"To a caller who does not read the whole home: only the entries that match what they can see, and no deny list"`
	CanManage bool         `json:"can_manage" doc:"Whether the caller may rename it, and manage its members and invitations"`
	CanDelete bool         `json:"can_delete" doc:"Whether the caller may delete it"`
	CreatedAt time.Time    `json:"created_at"`
}

// NewTenant asks for a tenant.
type NewTenant struct {
	Name  string                 `json:"name"`
	Slug  string                 `json:"slug,omitempty" doc:"Default: made from the name. It cannot be changed"`
	Grant optional[policy.Grant] `json:"grant,omitzero"`
}

// TenantChange changes a tenant. An absent field is kept, and a null grant gives nothing.
type TenantChange struct {
	Name  optional[string]       `json:"name,omitzero"`
	Grant optional[policy.Grant] `json:"grant,omitzero"`
}

// TenantPath names a tenant in a route.
type TenantPath struct {
	Slug string `path:"slug"`
}

// tenantInput is a body that is sent to one tenant.
type tenantInput[Body any] struct {
	TenantPath
	Body Body
}

// tenantListInput chooses part of a tenant's list.
type tenantListInput struct {
	TenantPath
	Paging
}
