package tenant

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

const (
	// InvitationLife is how long an invitation lasts.
	InvitationLife = 7 * 24 * time.Hour
	maxInvitations = 100 // open ones, in one tenant
)

// Invitation is an open offer of a role in a tenant.
type Invitation struct {
	ID     string
	Tenant *Tenant
	Role   Role
	// Email, if set, is the only address that may accept it.
	Email string
	// Mailed says that the secret went to Email and to nobody else, so holding it proves the address.
	Mailed bool
	// Inviter is a user's id, unless a token with no owner or the command line invited.
	Inviter              string
	CreatedAt, ExpiresAt time.Time
}

// Offer asks for an invitation.
type Offer struct {
	Role, Email string
	// Mailed promises that the secret will go to Email alone, if there is one.
	Mailed bool
	// Allow, if set, has the last word on an invitation that is otherwise in order.
	Allow func(Invitation) error
}

// Invite makes an invitation, and returns its secret, which cannot be had again.
// Its error is a *policy.Refusal, [problem.Invalid], [ErrNotFound], or that of offer.Allow.
func (s *Store) Invite(ctx context.Context, by policy.Caller, slug string, offer Offer) (inv Invitation, secret link.Secret, err error) {
	secret = link.New()
	err = s.change(ctx, by, "invitation.create", slug, func(tx *sql.Tx, st Standing) (err error) {
		if err := st.mayManage(); err != nil {
			return err
		}
		if inv, err = s.draftInvitation(by, st.Tenant, offer); err != nil {
			return err
		}
		if err := s.checkRoom(tx, st.Tenant); err != nil {
			return err
		}
		if offer.Allow != nil {
			if err := offer.Allow(inv); err != nil {
				return err
			}
		}
		_, err = tx.ExecContext(context.Background(), `INSERT INTO invitations (id, secret_hash, tenant_id, role, email, mailed, inviter, created_at, expires_at)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`, inv.ID, secret.Hash(), string(st.ID), string(inv.Role), inv.Email, inv.Mailed, inv.Inviter,
			inv.CreatedAt.UnixMicro(), inv.ExpiresAt.UnixMicro())
		if err != nil {
			return err
		}
		return s.record(tx, by, st.Tenant, "invitation.create", inv.ID, fmt.Sprintf("Invited someone to %q as %s.", st.Name, inv.Role))
	})
	return inv, secret, err
}

func (s *Store) draftInvitation(by policy.Caller, t *Tenant, offer Offer) (Invitation, error) {
	var faults []policy.Fault
	role, err := ParseRole(offer.Role)
	if err != nil {
		faults = append(faults, policy.Fault{Field: "role", Reason: err.Error()})
	}
	email, ok := account.ParseEmail(offer.Email)
	if offer.Email != "" && !ok {
		faults = append(faults, account.EmailFault())
	}
	if faults != nil {
		return Invitation{}, account.Invalid(faults...)
	}
	now := s.now()
	return Invitation{
		ID: "inv_" + randomHex(8), Tenant: t, Role: role, Email: email, Mailed: offer.Mailed && email != "",
		Inviter: by.UserID, CreatedAt: now, ExpiresAt: now.Add(InvitationLife),
	}, nil
}

// checkRoom also drops the invitations that have expired, in every tenant.
func (s *Store) checkRoom(tx *sql.Tx, t *Tenant) error {
	if _, err := tx.ExecContext(context.Background(), `DELETE FROM invitations WHERE expires_at <= ?`, s.opts.Sure().UnixMicro()); err != nil {
		return err
	}
	open, err := s.selectInvitations(tx, `tenant_id = ?`, string(t.ID))
	if err == nil && len(open) >= maxInvitations {
		return &policy.Refusal{Code: policy.CodeTooMany, Message: fmt.Sprintf("A tenant may have %d open invitations. Withdraw some first.", maxInvitations)}
	}
	return err
}

// Invitations returns a tenant's open invitations, newest first, to those who manage it.
func (s *Store) Invitations(by policy.Caller, slug string) ([]Invitation, error) {
	st, err := s.managed(by, slug)
	if err != nil {
		return nil, err
	}
	return s.selectInvitations(s.db.Reader(), `tenant_id = ?`, string(st.ID))
}

// Withdraw ends an open invitation, or returns [ErrNoInvitation].
func (s *Store) Withdraw(ctx context.Context, by policy.Caller, slug, id string) error {
	return s.change(ctx, by, "invitation.withdraw", slug, func(tx *sql.Tx, st Standing) error {
		if err := st.mayManage(); err != nil {
			return err
		}
		if _, err := s.selectInvitation(tx, `id = ? AND tenant_id = ?`, id, string(st.ID)); err != nil {
			return err
		}
		s.db.UseReserve(tx, store.All)
		if _, err := tx.ExecContext(context.Background(), `DELETE FROM invitations WHERE id = ?`, id); err != nil {
			return err
		}
		return s.record(tx, by, st.Tenant, "invitation.withdraw", id, fmt.Sprintf("Withdrew an invitation to %q.", st.Name))
	})
}

// selectInvitations returns the open invitations that meet an SQL condition. One
// is open only while its inviter could still make it: otherwise an admin who is
// removed could come back by a link that they had kept.
func (s *Store) selectInvitations(from store.Querier, condition string, args ...any) ([]Invitation, error) {
	tenants := s.index.Get()
	found, err := store.Rows(context.Background(), from, func(rows *sql.Rows) (inv Invitation, err error) {
		var id policy.TenantID
		var created, expires int64
		err = rows.Scan(&inv.ID, &id, &inv.Role, &inv.Email, &inv.Mailed, &inv.Inviter, &created, &expires)
		inv.CreatedAt, inv.ExpiresAt = time.UnixMicro(created).UTC(), time.UnixMicro(expires).UTC()
		if c := tenants.find(id); c != nil {
			inv.Tenant = c.Tenant
		}
		return inv, err
	}, `SELECT id, tenant_id, role, email, mailed, inviter, created_at, expires_at FROM invitations WHERE `+condition+` ORDER BY rowid DESC`, args...)
	return slices.DeleteFunc(found, func(inv Invitation) bool {
		return inv.Tenant == nil || !s.now().Before(inv.ExpiresAt) || !s.Administers(inv.Tenant.ID, inv.Inviter)
	}), err
}

func (s *Store) selectInvitation(from store.Querier, condition string, args ...any) (Invitation, error) {
	found, err := s.selectInvitations(from, condition, args...)
	switch {
	case err != nil:
		return Invitation{}, err
	case len(found) == 0:
		return Invitation{}, ErrNoInvitation
	}
	return found[0], nil
}
