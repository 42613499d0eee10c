package tenant

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"

	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Provided is a membership that an identity provider gives.
type Provided struct {
	Slug string
	Role Role
}

// SetProvidedTx replaces the memberships that one identity provider gives a user,
// inside [Store.Write]. It leaves those given by hand or by other providers, and
// writes nothing when nothing differs. Of two roles in one tenant the higher
// counts. It skips the slugs that no tenant has, and returns them.
//
// The provider's word holds even for a tenant's last admin.
func (s *Store) SetProvidedTx(tx *sql.Tx, by policy.Caller, userID, provider string, given []Provided) (unknown []string, err error) {
	if provider == "" {
		return nil, errors.New("tenant: an identity provider has no name")
	}
	u, err := s.opts.Accounts.FindTx(tx, userID)
	if err != nil {
		return nil, err
	}
	held, err := store.Rows(context.Background(), tx, func(rows *sql.Rows) (p Provided, err error) {
		err = rows.Scan(&p.Slug, &p.Role)
		return p, err
	}, `SELECT slug, role FROM tenant_members JOIN tenants ON id = tenant_id WHERE user_id = ? AND provider = ?`, u.ID, provider)
	if err != nil {
		return nil, err
	}
	before, after := map[string]Role{}, map[string]Role{}
	for _, p := range held {
		before[p.Slug], after[p.Slug] = p.Role, ""
	}
	for _, p := range given {
		if p.Role.rank() > after[p.Slug].rank() {
			after[p.Slug] = p.Role
		}
	}
	for _, slug := range slices.Sorted(maps.Keys(after)) {
		if after[slug] == before[slug] {
			continue
		}
		t, err := selectTenant(tx, `slug = ?`, slug)
		if errors.Is(err, ErrNotFound) {
			unknown = append(unknown, slug)
			continue
		}
		if err == nil {
			err = s.provide(tx, by, t, u.ID, u.Name(), provider, after[slug])
		}
		if err == nil && after[slug].rank() < before[slug].rank() {
			err = s.endInvitationsOf(tx, by, t, u)
		}
		if err != nil {
			return nil, err
		}
	}
	return unknown, nil
}

// provide ends the membership when role is empty.
func (s *Store) provide(tx *sql.Tx, by policy.Caller, t *Tenant, userID, name, provider string, role Role) error {
	if role == "" {
		_, err := tx.ExecContext(context.Background(), `DELETE FROM tenant_members WHERE tenant_id = ? AND user_id = ? AND provider = ?`, string(t.ID), userID, provider)
		if err != nil {
			return err
		}
		return s.record(tx, by, t, "member.remove", userID, fmt.Sprintf("The identity provider %s no longer puts %q in %q.", provider, name, t.Name))
	}
	if err := s.saveMember(tx, t.ID, userID, provider, role); err != nil {
		return err
	}
	return s.record(tx, by, t, "member.set", userID, fmt.Sprintf("The identity provider %s gave %q the role %s in %q.", provider, name, role, t.Name))
}

// ExistsTx reports whether a tenant has the slug, for a decision that must not be overtaken.
func (s *Store) ExistsTx(tx *sql.Tx, slug string) (exists bool, err error) {
	err = tx.QueryRowContext(context.Background(), `SELECT EXISTS (SELECT 1 FROM tenants WHERE slug = ?)`, slug).Scan(&exists)
	return exists, err
}
