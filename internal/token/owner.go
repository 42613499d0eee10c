package token

import "latchkey/internal/policy"

// ownedAccess remembers own within owner, so that it stays one pointer until either changes.
type ownedAccess struct{ own, owner, both *policy.Access }

// held returns what the token holds now. It holds nothing while its owner is disabled or gone.
func (s *state) held() (scopes policy.Scopes, access *policy.Access, ok bool) {
	own := s.access.get()
	if s.Owner == "" {
		return s.scopes, own, true
	}
	owner, ok := s.key.holding(s.Owner)
	if !ok {
		return 0, policy.Compile(policy.Grant{}), false
	}
	owned := s.key.owned.Load()
	if owned == nil || owned.own != own || owned.owner != owner.Access {
		owned = &ownedAccess{own, owner.Access, own.Within(owner.Access)}
		s.key.owned.Store(owned)
	}
	return s.scopes & owner.Scopes, owned.both, true
}

func (s *Store) ownedBy(userID string) []*state {
	var owned []*state
	for _, k := range s.all() {
		if t := k.state.Load(); t.Owner == userID {
			owned = append(owned, t)
		}
	}
	return owned
}
