package api

import (
	"errors"
	"net/http"
	"strings"

	"latchkey/internal/home"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// TenantOptions are what the operations on tenants act on.
type TenantOptions struct {
	Tenants  *tenant.Store
	Accounts *account.Store
	Enroll   *enroll.Service
	Home     *home.Home
}

type tenantHandlers struct{ TenantOptions }

// RegisterTenants adds the operations on tenants, their members and their invitations.
func RegisterTenants(r *Router, opts TenantOptions) {
	h, s, manage := tenantHandlers{opts}, section{router: r}, server.Needs(policy.UsersWrite).OrPerson()
	const admins = "It is for the tenant's admins, and for platform admins. "

	offer(s, "GET /tenants", server.SignedIn, "list-tenants", http.StatusOK, h.listTenants, "List tenants",
		"The caller's own, oldest first. A platform admin, who holds users:write and a whole-home grant, sees all.")
	offer(s, "POST /tenants", manage, "create-tenant", http.StatusCreated, h.createTenant, "Create a tenant",
		"The user who calls becomes its admin. Only a platform admin gives it a grant or chooses its slug.")
	offer(s, "GET /tenants/{slug}", server.SignedIn, "get-tenant", http.StatusOK, h.getTenant, "Get a tenant",
		"A tenant that is not the caller's is answered as one that does not exist.")
	offer(s, "PATCH /tenants/{slug}", manage, "change-tenant", http.StatusOK, h.changeTenant, "Change a tenant",
		admins+"Only a platform admin changes the grant.")
	offer(s, "DELETE /tenants/{slug}", manage, "delete-tenant", http.StatusNoContent, h.deleteTenant, "Delete a tenant",
		"Its own admins may, unless a platform admin made it or gave it a grant. The tokens that are confined to it never work again.")

	offer(s, "GET /tenants/{slug}/members", manage, "list-members", http.StatusOK, h.listMembers, "List a tenant's members", "Any member may ask.")
	offer(s, "PUT /tenants/{slug}/members/{user}", manage, "set-member", http.StatusOK, h.setMember, "Give a member a role",
		admins+"A platform admin can also add any user so.")
	offer(s, "DELETE /tenants/{slug}/members/{user}", manage, "remove-member", http.StatusNoContent, h.removeMember, "Remove a member",
		admins+"The last admin stays.")
	offer(s, "POST /tenants/{slug}/leave", server.Person, "leave-tenant", http.StatusNoContent, h.leave, "Leave a tenant", "The last admin stays.")

	offer(s, "GET /tenants/{slug}/invitations", manage, "list-invitations", http.StatusOK, h.listInvitations, "List open invitations", admins)
	offer(s, "POST /tenants/{slug}/invitations", manage, "create-invitation", http.StatusCreated, h.invite, "Invite someone",
		admins+"It works once, and lasts 7 days.")
	offer(s, "DELETE /tenants/{slug}/invitations/{id}", manage, "withdraw-invitation", http.StatusNoContent, h.withdraw, "Withdraw an invitation", admins)
	offer(s, "POST /tenants/invitations/preview", server.Optional.Rationed(), "preview-invitation", http.StatusOK, h.preview, "See what an invitation offers",
		"This does not use it up.")
	offer(s, "POST /tenants/invitations/accept", server.Person, "accept-invitation", http.StatusOK, h.accept, "Accept an invitation",
		"Someone who has no account sends it to POST /auth/register instead.")
}

// explainTenant gives the replies for the errors of tenants.
func explainTenant(err error) *Error {
	e, ok := errors.AsType[*tenant.Error](err)
	if !ok {
		return nil
	}
	switch e {
	case tenant.ErrNotFound, tenant.ErrNoMember, tenant.ErrNoInvitation:
		return newError(http.StatusNotFound, "NOT_FOUND", e.Message)
	case tenant.ErrSlugTaken:
		return newError(http.StatusConflict, "CONFLICT", e.Message, Detail{"slug", "another tenant has this slug", "TAKEN"})
	case tenant.ErrOtherAddress, tenant.ErrUnverified:
		return newError(http.StatusForbidden, strings.ToUpper(e.Code), e.Message)
	}
	return newError(http.StatusConflict, strings.ToUpper(e.Code), e.Message)
}

func (h tenantHandlers) show(to policy.Caller, st tenant.Standing) Tenant {
	return Tenant{
		Membership: membershipOf(to, st), CreatedAt: st.CreatedAt, CanManage: st.Manages,
		Grant: h.Home.RevealGrant(to, st.Grant),
	}
}

func (h tenantHandlers) shown(r request, st tenant.Standing, err error) (*reply[Tenant], error) {
	if err != nil {
		return nil, err
	}
	return &reply[Tenant]{h.show(r.caller, st)}, nil
}

func (h tenantHandlers) listTenants(r request, in *Paging) (*page[Tenant], error) {
	return pageOf(h.Tenants.List(r.caller), *in, func(st tenant.Standing) Tenant { return h.show(r.caller, st) }), nil
}

func (h tenantHandlers) getTenant(r request, in *TenantPath) (*reply[Tenant], error) {
	st, err := h.Tenants.Get(r.caller, in.Slug)
	return h.shown(r, st, err)
}

// resolve normalizes a grant, but only for one who may set it: the faults name the home's places.
func (h tenantHandlers) resolve(r request, action, slug string, given optional[policy.Grant]) (policy.Grant, error) {
	if err := h.Tenants.MayGrant(r.caller, action, slug); err != nil {
		return policy.Grant{}, err
	}
	return resolveGrant(given.value, h.Home.Resolver(r.caller))
}

func (h tenantHandlers) createTenant(r request, in *struct{ Body NewTenant }) (_ *reply[Tenant], err error) {
	draft := tenant.Draft{Name: in.Body.Name, Slug: in.Body.Slug}
	if !in.Body.Grant.value.IsEmpty() {
		if draft.Grant, err = h.resolve(r, "tenant.create", "", in.Body.Grant); err != nil {
			return nil, err
		}
	}
	st, err := h.Tenants.Create(r.ctx, r.caller, draft)
	return h.shown(r, st, err)
}

func (h tenantHandlers) changeTenant(r request, in *tenantInput[TenantChange]) (*reply[Tenant], error) {
	var change tenant.Change
	if in.Body.Name.given {
		change.Name = &in.Body.Name.value
	}
	if in.Body.Grant.given {
		grant, err := h.resolve(r, "tenant.update", in.Slug, in.Body.Grant)
		if err != nil {
			return nil, err
		}
		change.Grant = &grant
	}
	st, err := h.Tenants.Update(r.ctx, r.caller, in.Slug, change)
	return h.shown(r, st, err)
}

func (h tenantHandlers) deleteTenant(r request, in *TenantPath) (*struct{}, error) {
	return &struct{}{}, h.Tenants.Delete(r.ctx, r.caller, in.Slug)
}
