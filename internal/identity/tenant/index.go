package tenant

import (
	"reflect"
	"slices"
	"sync/atomic"

	"latchkey/internal/policy"
)

const viewerScopes = policy.DevicesRead | policy.AreasRead | policy.ScenesRead

// index is every tenant at one moment. It takes over from the one before it each
// access that has not changed, so that nobody's streams notice another's change.
type index struct {
	ordered []*compiled // oldest first
	bySlug  map[string]*compiled
	byUser  map[string]*reach
}

// compiled is a tenant with what it gives.
type compiled struct {
	*Tenant
	viewing, operating *policy.Access
	roles              map[string]Role
}

// reach is what all of a user's tenants give.
type reach struct {
	scopes policy.Scopes
	parts  []*policy.Access
	united atomic.Pointer[union]
}

// union remembers a role's access united with a reach.
type union struct{ role, all *policy.Access }

func newIndex(tenants []*Tenant, before *index) *index {
	x := &index{bySlug: map[string]*compiled{}, byUser: map[string]*reach{}}
	for _, t := range tenants {
		c := &compiled{Tenant: t, roles: map[string]Role{}}
		if old := before.bySlug[t.Slug()]; old != nil && reflect.DeepEqual(old.Grant, t.Grant) {
			c.viewing, c.operating = old.viewing, old.operating
		} else {
			c.viewing, c.operating = policy.Compile(t.Grant.ReadOnly()), policy.Compile(t.Grant)
		}
		x.ordered, x.bySlug[t.Slug()] = append(x.ordered, c), c
		for _, m := range t.members {
			c.roles[m.UserID] = m.Role
			if t.HasGrant() {
				x.extend(m.UserID, c, m.Role)
			}
		}
	}
	for userID, r := range x.byUser {
		if old := before.byUser[userID]; old != nil && slices.Equal(old.parts, r.parts) {
			x.byUser[userID] = old
		}
	}
	return x
}

func (x *index) extend(userID string, c *compiled, role Role) {
	if x.byUser[userID] == nil {
		x.byUser[userID] = &reach{}
	}
	r := x.byUser[userID]
	scopes, access := c.gives(role)
	r.scopes, r.parts = r.scopes|scopes, append(r.parts, access)
}

// find returns nil for a tenant that has been deleted, even if another has its slug.
func (x *index) find(id policy.TenantID) *compiled {
	if c := x.bySlug[id.Slug()]; c != nil && c.ID == id {
		return c
	}
	return nil
}

// gives has a write scope only if the grant has a use for it. Activating a scene takes scenes:write.
func (c *compiled) gives(role Role) (policy.Scopes, *policy.Access) {
	switch {
	case role == Viewer:
		return viewerScopes, c.viewing
	case len(c.Grant.Control) > 0:
		return viewerScopes | policy.DevicesWrite | policy.ScenesWrite, c.operating
	default:
		return viewerScopes | c.Grant.Scopes(), c.operating
	}
}

func (r *reach) unitedWith(role *policy.Access) *policy.Access {
	known := r.united.Load()
	if known != nil && known.role == role {
		return known.all
	}
	made := &union{role, role}
	for _, part := range r.parts {
		made.all = made.all.Or(part)
	}
	if !r.united.CompareAndSwap(known, made) {
		return r.unitedWith(role)
	}
	return made.all
}
