package tenant

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/etag"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Members returns a tenant's members, oldest first, to one of them in person or to a platform admin.
func (s *Store) Members(by policy.Caller, slug string) (Standing, []Member, error) {
	find := s.managed
	if by.IsPerson() {
		find = s.Get
	}
	st, err := find(by, slug)
	if err != nil {
		return Standing{}, nil, err
	}
	return st, st.members, nil
}

// Member returns one of [Store.Members], by id or username, or [ErrNoMember].
func (s *Store) Member(by policy.Caller, slug, user string) (Standing, Member, error) {
	st, _, err := s.Members(by, slug)
	if err != nil {
		return Standing{}, Member{}, err
	}
	u, _ := s.opts.Accounts.Find(user)
	// A username is for those who manage the tenant to know.
	if m := st.member(u.ID); m.Role != "" && (st.Manages || user == u.ID) {
		return st, m, nil
	}
	return Standing{}, Member{}, ErrNoMember
}

// SetMember gives a member a role. A platform admin can also add any user so. Its
// error is a *policy.Refusal, [problem.Invalid] or one that [Refused] knows.
func (s *Store) SetMember(ctx context.Context, by policy.Caller, slug, user, roleName string) (set Member, err error) {
	err = s.change(ctx, by, "member.set", slug, func(tx *sql.Tx, st Standing) error {
		if err := st.mayManage(); err != nil {
			return err
		}
		role, err := ParseRole(roleName)
		if err != nil {
			return invalidField("role", err.Error())
		}
		u, m, err := s.findMember(tx, st.Tenant, user)
		if errors.Is(err, ErrNoMember) && IsPlatformAdmin(by) {
			u, err = s.opts.Accounts.FindTx(tx, user)
		}
		if err == nil {
			err = etag.Check(ctx, m.ETag())
		}
		// The same role again must not turn a provider's membership into one that outlasts it.
		if set = m; err != nil || m.Role == role {
			return err
		}
		if m.provided.rank() > role.rank() {
			return ErrProvided
		}
		if err := s.checkDispensable(tx, st.Tenant, m); err != nil {
			return err
		}
		if role.rank() < m.Role.rank() {
			s.db.UseReserve(tx, store.All)
		}
		if err := s.saveMember(tx, st.ID, u.ID, "", role); err != nil {
			return err
		}
		if role.rank() < m.Role.rank() {
			if err := s.endInvitationsOf(tx, by, st.Tenant, u); err != nil {
				return err
			}
		}
		after, err := selectTenant(tx, `id = ?`, string(st.ID))
		if err != nil {
			return err
		}
		set = after.member(u.ID)
		return s.record(tx, by, st.Tenant, "member.set", u.ID, fmt.Sprintf("Gave %q the role %s in %q.", u.Name(), role, st.Name))
	})
	return set, err
}

// RemoveMember takes a user out of a tenant, which anyone may do to themselves.
// An identity provider that still lists them brings them back at their next sign-in.
func (s *Store) RemoveMember(ctx context.Context, by policy.Caller, slug, user string) error {
	return s.change(ctx, by, "member.remove", slug, func(tx *sql.Tx, st Standing) error {
		u, m, err := s.findMember(tx, st.Tenant, user)
		leaving := err == nil && by.IsPerson() && u.ID == by.UserID
		if refusal := st.mayManage(); refusal != nil && !leaving {
			return refusal
		}
		if err != nil {
			return err
		}
		if err := s.checkDispensable(tx, st.Tenant, m); err != nil {
			return err
		}
		s.db.UseReserve(tx, store.All)
		if _, err := tx.ExecContext(context.Background(), `DELETE FROM tenant_members WHERE tenant_id = ? AND user_id = ?`, string(st.ID), u.ID); err != nil {
			return err
		}
		if err := s.endInvitationsOf(tx, by, st.Tenant, u); err != nil {
			return err
		}
		return s.record(tx, by, st.Tenant, "member.remove", u.ID, fmt.Sprintf("Took %q out of %q.", u.Name(), st.Name))
	})
}

// findMember says the same of a user who is no member and of one who does not exist.
func (s *Store) findMember(tx *sql.Tx, t *Tenant, idOrUsername string) (account.User, Member, error) {
	u, err := s.opts.Accounts.FindTx(tx, idOrUsername)
	m := t.member(u.ID)
	if m.Role == "" && (err == nil || errors.Is(err, account.ErrNotFound)) {
		err = ErrNoMember
	}
	return u, m, err
}

// checkDispensable returns [ErrLastAdmin] unless t has a working admin other than m, or m is none.
func (s *Store) checkDispensable(tx *sql.Tx, t *Tenant, m Member) error {
	if m.Role != Admin {
		return nil
	}
	for _, other := range t.members {
		if other.Role != Admin || other.UserID == m.UserID {
			continue
		}
		if u, err := s.opts.Accounts.FindTx(tx, other.UserID); err != nil || u.Working() {
			return err
		}
	}
	return ErrLastAdmin
}

func (s *Store) saveMember(tx *sql.Tx, id policy.TenantID, userID, provider string, role Role) error {
	_, err := tx.ExecContext(context.Background(), `INSERT INTO tenant_members (tenant_id, user_id, provider, role, joined_at) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT DO UPDATE SET role = excluded.role`, string(id), userID, provider, string(role), s.now().UnixMicro())
	return err
}
