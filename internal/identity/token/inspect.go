package token

import (
	"errors"
	"net/netip"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// Inspected is a token with all that bounds it.
type Inspected struct {
	Token
	// Changeable is whether the caller may change it.
	Changeable bool

	store *Store
	state *state
}

// Inspect is [Store.Get] for a caller that asks what the token can do.
func (s *Store) Inspect(by policy.Caller, keyID string) (Inspected, error) {
	var t *state
	a, err := s.authorityOf(by)
	if err == nil {
		t, err = s.visible(a, keyID)
	}
	if err != nil {
		s.auditRefusal(audit.EntryFor(by, "token.read", keyID, ""), err)
		return Inspected{}, err
	}
	return Inspected{a.view(t), a.commands(t, t.Spec), s, t}, nil
}

// Standing returns what the token holds now, whatever its terms say.
func (t Inspected) Standing() policy.Standing {
	var standing policy.Standing
	standing.Scopes, standing.Access, _ = t.state.held()
	kind := policy.ByToken
	for link := range t.state.chain {
		standing.Bounds = append(standing.Bounds, policy.Bound{Kind: kind, Scopes: link.HeldScopes(), Access: policy.Compile(link.Grant)})
		kind = policy.ByMaker
	}
	if kind = policy.ByOwner; t.TenantID != "" {
		kind = policy.ByTenant
	}
	holding, err := t.store.holding(t.Owner, t.TenantID)
	if err != nil {
		holding.Access = policy.Compile(policy.Grant{})
	}
	standing.Bounds = append(standing.Bounds, policy.Bound{Kind: kind, Scopes: holding.Scopes, Access: holding.Access})
	return standing
}

// Obstacle returns the code of what keeps the token from working now, such as
// "expired" or "off_schedule", and whose term that is. It is empty when the
// token works. Without an address, the networks are not judged.
func (t Inspected) Obstacle(from netip.Addr, zone *time.Location) (code string, by policy.BoundKind, err error) {
	now := t.store.Now()
	by = policy.ByToken
	for link := range t.state.chain {
		terms := link.Terms
		if !from.IsValid() {
			terms.Networks = nil
		}
		switch {
		case !link.RevokedAt.IsZero():
			return string(Revoked), by, nil
		case terms.ExpiredAt(now):
			return string(Expired), by, nil
		}
		if err := terms.Admit(now, from, zone); err != nil {
			if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
				return refusal.Code, by, nil
			}
			return "", by, err
		}
		by = policy.ByMaker
	}
	switch _, err := t.store.holding(t.Owner, t.TenantID); {
	case errors.Is(err, ErrNoTenant):
		return string(Suspended), policy.ByTenant, nil
	case err != nil:
		return string(Suspended), policy.ByOwner, nil
	}
	return "", "", nil
}

// Draft is what a grant would come to if it were saved.
type Draft struct {
	// Access is the grant within all that would bound it.
	Access *policy.Access
	// Exceeds lists the entries for which saving it would be refused.
	Exceeds []policy.Fault
}

// Try judges a normalized grant as that of the token keyID or, without one, of a
// token that by would make in the tenant, which may be empty. It saves nothing.
func (s *Store) Try(by policy.Caller, grant policy.Grant, keyID, tenant string) (Draft, error) {
	most := by.Access
	switch {
	case keyID != "":
		t, err := s.Inspect(by, keyID)
		if err != nil {
			return Draft{}, err
		}
		if t.Withheld != nil {
			return Draft{}, policy.NotGranted("A tenant's admin may not try out grants on the tokens of others.")
		}
		most, tenant = s.limitOver(t.state).access, t.Tenant
	case tenant != "":
		a, err := s.authorityOf(by)
		if err == nil {
			_, a.limit, err = s.confine(by, a, tenant)
		}
		if err != nil {
			return Draft{}, err
		}
		most = a.access
	default:
		tenant = by.Tenant.Slug()
	}
	return Draft{policy.Compile(grant).Within(most), GrantFaults(most.Lacks(Spec{Grant: grant, Tenant: tenant}.asked()))}, nil
}

// Stored returns the grant of a token as by may see it, and an empty one for any other key id.
func (s *Store) Stored(by policy.Caller, keyID string) policy.Grant {
	a, err := s.authorityOf(by)
	if t := s.find(keyID); err == nil && t != nil && a.sees(t) {
		return a.view(t).Grant
	}
	return policy.Grant{}
}

// Self returns the token that is calling, which needs no scope to know itself.
func (s *Store) Self(by policy.Caller) (Token, error) {
	t := s.find(by.ID)
	if by.Source != policy.SourceToken || t == nil {
		return Token{}, ErrNotFound
	}
	self := t.token(s.Now())
	self.Terms.ExpiresAt = t.endOfLife()
	return self, nil
}
