package tenant

import "latchkey/internal/policy"

// Standing is a tenant as one caller stands to it.
type Standing struct {
	*Tenant
	// Role is the caller's own as a member, or its owner's. It is empty for others.
	Role Role
	// Manages is true for a platform admin, and for an admin of the tenant in person.
	// A token of theirs could otherwise invite its way past its own grant.
	Manages bool
}

// IsPlatformAdmin reports whether the caller may do anything to any tenant.
func IsPlatformAdmin(by policy.Caller) bool {
	return by.Tenant == "" && by.Scopes.Has(policy.UsersWrite) && by.Access.ControlsAll()
}

// admits reports whether a tenant is the caller's, given its user's role there.
func admits(id policy.TenantID, role Role, by policy.Caller) bool {
	if by.Tenant != "" {
		return by.Tenant == id
	}
	return role != "" || IsPlatformAdmin(by)
}

func standingIn(t *Tenant, by policy.Caller) (Standing, error) {
	role := t.member(by.UserID).Role
	if !admits(t.ID, role, by) {
		return Standing{}, ErrNotFound
	}
	return Standing{t, role, IsPlatformAdmin(by) || role == Admin && by.IsPerson()}, nil
}

func (st Standing) mayManage() error {
	if !st.Manages {
		return policy.NotGranted("This is for the tenant's admins, when they have signed in, and for platform admins.")
	}
	return nil
}

// MayDelete returns the refusal of a caller who may not delete the tenant.
func (st Standing) MayDelete(by policy.Caller) error {
	if err := st.mayManage(); err != nil {
		return err
	}
	// It would undo a platform admin's work, and stop their tokens.
	if st.Sanctioned() && !IsPlatformAdmin(by) {
		return policy.NotGranted("Only a platform admin deletes a tenant that one has made or given a grant.")
	}
	return nil
}

// IsOnlyAdmin reports whether the caller is an admin of the tenant, and no other member is.
func (st Standing) IsOnlyAdmin() bool {
	admins := 0
	for _, m := range st.members {
		if m.Role == Admin {
			admins++
		}
	}
	return st.Role == Admin && admins == 1
}

// mayLearn is false for a plain token. It can be used in its owner's tenants, but
// may be in a guest's hands, and so is told nothing of them.
func mayLearn(by policy.Caller) bool { return by.IsPerson() || by.Tenant != "" || IsPlatformAdmin(by) }

// List returns the caller's tenants, oldest first. For a platform admin, those are all.
func (s *Store) List(by policy.Caller) []Standing {
	var own []Standing
	for _, c := range s.index.Get().ordered {
		if st, err := standingIn(c.Tenant, by); err == nil && mayLearn(by) {
			own = append(own, st)
		}
	}
	return own
}

// Find returns a tenant of the caller's, or [ErrNotFound]. It writes no audit row.
func (s *Store) Find(by policy.Caller, slug string) (Standing, error) {
	c := s.index.Get().bySlug[slug]
	if c == nil {
		return Standing{}, ErrNotFound
	}
	return standingIn(c.Tenant, by)
}

// Get is [Store.Find] for a request, whose refusal is audited.
func (s *Store) Get(by policy.Caller, slug string) (Standing, error) {
	st, err := s.Find(by, slug)
	if !mayLearn(by) {
		st, err = Standing{}, ErrNotFound
	}
	s.auditRefusal(by, nil, "tenant.read", slug, err)
	return st, err
}

// managed is [Store.Get] for what only those who manage the tenant may read.
func (s *Store) managed(by policy.Caller, slug string) (Standing, error) {
	st, err := s.Get(by, slug)
	if err == nil {
		err = st.mayManage()
		s.auditRefusal(by, st.Tenant, "tenant.read", slug, err)
	}
	return st, err
}
