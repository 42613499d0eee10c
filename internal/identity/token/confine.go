package token

import (
	"slices"

	"latchkey/internal/policy"
)

// confine returns the tenant of a new token that asks for slug, which may be
// empty, and the most that the token may be given.
func (s *Store) confine(by policy.Caller, a authority, slug string) (policy.TenantID, limit, error) {
	if a.self != nil && a.self.TenantID != "" {
		if slug != "" && slug != a.self.Tenant {
			return "", limit{}, &Exceeds{[]policy.Fault{{Field: "tenant", Reason: "the maker is confined to " + a.self.Tenant}}}
		}
		return a.self.TenantID, a.limit, nil
	}
	if slug == "" {
		return "", a.limit, nil
	}
	if s.opts.Tenants != nil {
		by.UserID, by.Scopes, by.Access = a.owner, a.scopes, a.access
		if st, err := s.opts.Tenants.Find(by, slug); err == nil {
			if holding, err := s.holding(a.owner, st.ID); err == nil && a.self == nil {
				return st.ID, limit{scopes: holding.Scopes, access: holding.Access}, nil
			} else if err == nil {
				return st.ID, a.within(holding), nil
			}
		}
	}
	return "", limit{}, &Invalid{[]policy.Fault{{Field: "tenant", Reason: "you have no tenant with this slug"}}}
}

// asked returns the grant that the token's maker must hold. Inside a tenant,
// whole_home asks for no more than all of the tenant.
func (s Spec) asked() policy.Grant {
	grant := s.Grant
	if s.Tenant == "" {
		return grant
	}
	for _, list := range []*[]string{&grant.Read, &grant.Control} {
		if i := slices.Index(*list, policy.WholeHome); i >= 0 {
			*list = slices.Replace(slices.Clone(*list), i, i+1, "*")
		}
	}
	return grant
}

// view returns a token that the caller sees, as they may see it.
func (a authority) view(t *state) Token {
	seen := t.token(a.now)
	if a.self == nil && !a.commands(t, t.Spec) {
		seen.Scopes, seen.Grant, seen.Withheld = t.HeldScopes(), policy.Grant{}, &t.Grant
	}
	return seen
}

// TenantOf returns the tenant that confines a token, if it exists and has one.
func (s *Store) TenantOf(keyID string) policy.TenantID {
	if t := s.find(keyID); t != nil {
		return t.TenantID
	}
	return ""
}
