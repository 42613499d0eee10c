package token

import (
	"context"
	"database/sql"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// ownedAccess remembers own within owner, so that it stays one pointer until either changes.
type ownedAccess struct{ own, owner, both *policy.Access }

// holding returns the most that a token of this owner and tenant can hold. Either
// may be empty. Its error is [ErrSuspended] or [ErrNoTenant].
func (s *Store) holding(owner string, in policy.TenantID) (policy.Holding, error) {
	var ok bool
	holding := policy.RoleAdmin.Holding("")
	if owner != "" {
		if holding, ok = s.opts.Holding(owner); !ok {
			return policy.Holding{}, ErrSuspended
		}
	}
	if in == "" {
		return holding, nil
	}
	if s.opts.Tenants != nil {
		if holding, ok = s.opts.Tenants.HoldingIn(in, owner); ok {
			return holding, nil
		}
	}
	return policy.Holding{}, ErrNoTenant
}

// held returns what the token holds now. With an error of [Store.holding], that is nothing.
func (s *state) held() (scopes policy.Scopes, access *policy.Access, err error) {
	own := s.access.get()
	if s.Owner == "" && s.TenantID == "" {
		return s.scopes, own, nil
	}
	owner, err := s.key.holding(s.Owner, s.TenantID)
	if err != nil {
		return 0, policy.Compile(policy.Grant{}), err
	}
	owned := s.key.owned.Load()
	if owned == nil || owned.own != own || owned.owner != owner.Access {
		owned = &ownedAccess{own, owner.Access, own.Within(owner.Access)}
		s.key.owned.Store(owned)
	}
	return s.scopes & owner.Scopes, owned.both, nil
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

// RevokeOwnedTx revokes every token of a user, inside the caller's transaction.
// Call [Store.Reload] once that has committed.
func (s *Store) RevokeOwnedTx(tx *sql.Tx, by policy.Caller, userID string) error {
	records, err := readRecords(context.Background(), tx, 0)
	if err != nil {
		return fmt.Errorf("read the tokens: %w", err)
	}
	c := change{tx: tx, log: s.audit, entry: audit.EntryFor(by, "token.revoke", "", "")}
	// On a full disk the makers' rows will serve, as in revokeFamily.
	full := s.db.UseReserve(tx, 0)
	for _, r := range records {
		if r.Owner != userID || !r.RevokedAt.IsZero() || full && r.Maker != "" {
			continue
		}
		r.RevokedAt = asStored(s.opts.Now())
		if err := c.save(r, fmt.Sprintf("Revoked %q, with all of its owner's tokens.", r.Name)); err != nil {
			return err
		}
	}
	return nil
}
