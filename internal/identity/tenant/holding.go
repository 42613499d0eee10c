package tenant

import "latchkey/internal/policy"

// Nothing in this file does I/O.

// Holding is [account.Store.Holding], with all that the user's tenants add.
func (s *Store) Holding(userID string) (policy.Holding, bool) {
	holding, ok := s.opts.Accounts.Holding(userID)
	if r := s.index.Get().byUser[userID]; ok && r != nil && holding.Role != policy.RoleAdmin {
		holding.Scopes, holding.Access = holding.Scopes|r.scopes, r.unitedWith(holding.Access)
	}
	return holding, ok
}

// HoldingIn returns the most that a user, or a token of theirs, holds inside one
// tenant. With no user, it is what a platform admin holds there. It is false once
// the tenant is gone, or the user is not in it or has no working account.
func (s *Store) HoldingIn(id policy.TenantID, userID string) (policy.Holding, bool) {
	c, holding, role := s.placeIn(id, userID)
	if role == "" {
		return policy.Holding{}, false
	}
	// A role's other scopes, users:write above all, would reach outside.
	kept := holding.Scopes & (policy.AreasWrite | policy.TokensWrite)
	holding.Scopes, holding.Access = c.gives(role)
	if role != Viewer {
		holding.Scopes |= kept
	}
	if role == Admin {
		holding.Scopes |= policy.AuditRead
	}
	return holding, true
}

// Administers reports whether a user is an admin of the tenant, or of the platform.
func (s *Store) Administers(id policy.TenantID, userID string) bool {
	_, _, role := s.placeIn(id, userID)
	return role == Admin
}

// placeIn returns what the user's own role holds, and their role in the tenant, if they have one.
func (s *Store) placeIn(id policy.TenantID, userID string) (*compiled, policy.Holding, Role) {
	holding, works := policy.RoleAdmin.Holding(""), true
	if userID != "" {
		holding, works = s.opts.Accounts.Holding(userID)
	}
	switch c := s.index.Get().find(id); {
	case c == nil || !works:
		return nil, holding, ""
	case holding.Role == policy.RoleAdmin:
		return c, holding, Admin
	default:
		return c, holding, c.roles[userID]
	}
}

// Narrow returns what a caller holds inside a tenant, apart from the bounds of its
// own token. Its error is [ErrNotFound] unless the tenant is the caller's now.
func (s *Store) Narrow(by policy.Caller, id policy.TenantID) (policy.Holding, error) {
	if c := s.index.Get().find(id); c != nil && admits(id, c.roles[by.UserID], by) {
		if holding, ok := s.HoldingIn(id, by.UserID); ok {
			return holding, nil
		}
	}
	return policy.Holding{}, ErrNotFound
}
