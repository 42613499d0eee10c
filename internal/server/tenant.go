package server

import (
	"sync/atomic"

	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

// TenantParam is the parameter of a route that holds a tenant's slug.
const TenantParam = "slug"

// InTenant narrows the caller to the tenant that the route's [TenantParam] names,
// and to their role in it. The pass stays narrowed, and stops working when the
// tenant is no longer theirs. Its error is then [tenant.ErrNotFound].
func (g Guard) InTenant() Guard {
	g.inTenant, g.orPublic = true, false
	return g
}

// narrowing keeps a pass inside one tenant.
type narrowing struct {
	tenant policy.TenantID
	// latest keeps a token's access one pointer for as long as it is unchanged.
	latest atomic.Pointer[narrowed]
}

type narrowed struct{ own, outer, both *policy.Access }

// enter narrows a pass that has just been admitted.
func (p *Pass) enter(slug string) error {
	tenants := p.server.opts.Tenants
	st, err := tenants.Find(p.admitted, slug)
	if err != nil {
		return err
	}
	p.narrowing = &narrowing{tenant: st.ID}
	inside, err := p.narrowing.apply(tenants, p.admitted)
	if err == nil {
		p.admitted = inside
	}
	return err
}

func (n *narrowing) apply(tenants *tenant.Store, caller policy.Caller) (policy.Caller, error) {
	holding, err := tenants.Narrow(caller, n.tenant)
	if err != nil {
		return policy.Caller{}, err
	}
	switch {
	case caller.Tenant != "": // Its token is bounded by the tenant already.
	case caller.Source != policy.SourceToken:
		caller.Scopes, caller.Access = holding.Scopes, holding.Access
	default:
		latest := n.latest.Load()
		if latest == nil || latest.own != caller.Access || latest.outer != holding.Access {
			latest = &narrowed{caller.Access, holding.Access, caller.Access.Within(holding.Access)}
			n.latest.Store(latest)
		}
		caller.Scopes, caller.Access = caller.Scopes&holding.Scopes, latest.both
	}
	caller.Tenant, caller.Role = n.tenant, ""
	return caller, nil
}
