package api

import (
	"bytes"

	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func (h *handlers) showTenant(to policy.Caller, st tenant.Standing) Tenant {
	return Tenant{
		Membership: membershipOf(to, st), CreatedAt: st.CreatedAt, CanManage: st.Manages, CanDelete: st.MayDelete(to) == nil,
		Grant: h.Surveyor.RevealGrant(to, st.Grant),
	}
}

func (h *handlers) shownTenant(r request, st tenant.Standing, err error) (*reply[Tenant], error) {
	if err != nil {
		return nil, err
	}
	return &reply[Tenant]{h.showTenant(r.caller, st)}, nil
}

func (h *handlers) taggedTenant(r request, st tenant.Standing, err error) (*tagged[Tenant], error) {
	if err != nil {
		return nil, err
	}
	return &tagged[Tenant]{st.ETagFor(r.caller), h.showTenant(r.caller, st)}, nil
}

func (h *handlers) listTenants(r request, in *Paging) (*page[Tenant], error) {
	return pageOf(h.Tenants.List(r.caller), *in, func(st tenant.Standing) Tenant { return h.showTenant(r.caller, st) }), nil
}

func (h *handlers) getTenant(r request, in *TenantPath) (*tagged[Tenant], error) {
	st, err := h.Tenants.Get(r.caller, in.Slug)
	return h.taggedTenant(r, st, err)
}

// resolveTenantGrant normalizes a grant, but only for one who may set it: the faults name the home's places.
func (h *handlers) resolveTenantGrant(r request, action, slug string, given optional[policy.Grant]) (policy.Grant, error) {
	if err := h.Tenants.MayGrant(r.caller, action, slug); err != nil {
		return policy.Grant{}, err
	}
	var stored policy.Grant
	if st, err := h.Tenants.Find(r.caller, slug); err == nil {
		stored = st.Grant
	}
	return resolveGrant(given.value, stored.Keeping(h.Reader.Resolver(r.caller)))
}

func (h *handlers) createTenant(r request, in *struct{ Body NewTenant }) (_ *reply[Tenant], err error) {
	draft := tenant.Draft{Name: in.Body.Name, Slug: in.Body.Slug}
	if !in.Body.Grant.value.IsEmpty() {
		if draft.Grant, err = h.resolveTenantGrant(r, "tenant.create", "", in.Body.Grant); err != nil {
			return nil, err
		}
	}
	st, err := h.Tenants.Create(r.ctx, r.caller, draft)
	return h.shownTenant(r, st, err)
}

func (h *handlers) changeTenant(r request, in *tenantInput[TenantChange]) (*tagged[Tenant], error) {
	var change tenant.Change
	if in.Body.Name.given {
		change.Name = &in.Body.Name.value
	}
	if in.Body.Grant.given && (!r.sentBack || !h.isShownGrant(r, in.Slug, in.Body.Grant.value)) {
		grant, err := h.resolveTenantGrant(r, "tenant.update", in.Slug, in.Body.Grant)
		if err != nil {
			return nil, err
		}
		change.Grant = &grant
	}
	st, err := h.Tenants.Update(r.ctx, r.caller, in.Slug, change)
	return h.taggedTenant(r, st, err)
}

// isShownGrant reports whether GET gives the caller this grant. Sent back, it changes nothing, though it may be only a part.
func (h *handlers) isShownGrant(r request, slug string, grant policy.Grant) bool {
	st, err := h.Tenants.Find(r.caller, slug)
	return err == nil && bytes.Equal(wire.Marshal(grant), wire.Marshal(h.showTenant(r.caller, st).Grant))
}

func (h *handlers) deleteTenant(r request, in *TenantPath) (*struct{}, error) {
	return &struct{}{}, h.Tenants.Delete(r.ctx, r.caller, in.Slug)
}
