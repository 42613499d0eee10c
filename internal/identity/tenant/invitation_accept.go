package tenant

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

const actionAccept = "invitation.accept"

// Preview returns the invitation that a secret opens, or [ErrNoInvitation].
func (s *Store) Preview(by policy.Caller, secret link.Secret) (Invitation, error) {
	inv, err := s.selectInvitation(s.db.Reader(), `secret_hash = ?`, secret.Hash())
	s.auditRefusal(by, nil, "invitation.read", "", err)
	return inv, err
}

// Accept makes the person who calls a member, and uses the invitation up. Its
// errors are those of [Store.AcceptTx].
func (s *Store) Accept(ctx context.Context, by policy.Caller, secret link.Secret) (Standing, error) {
	var inv Invitation
	err := s.Write(ctx, func(tx *sql.Tx) (err error) {
		if inv, err = s.selectInvitation(tx, `secret_hash = ?`, secret.Hash()); err != nil {
			return err
		}
		return s.AcceptTx(tx, by, inv.ID)
	})
	if err != nil {
		s.auditRefusal(by, nil, actionAccept, inv.ID, err)
		return Standing{}, err
	}
	return s.Find(by, inv.Tenant.Slug())
}

// AcceptTx is [Store.Accept] inside [Store.Write], for a caller who has shown the
// invitation's secret. After [ErrNoInvitation], [ErrOtherAddress]
// or [ErrAlreadyMember], it has written nothing.
func (s *Store) AcceptTx(tx *sql.Tx, by policy.Caller, invitationID string) error {
	inv, err := s.selectInvitation(tx, `id = ?`, invitationID)
	if err != nil {
		return err
	}
	t, err := selectTenant(tx, `id = ?`, string(inv.Tenant.ID))
	if err != nil {
		return err
	}
	u, err := s.opts.Accounts.FindTx(tx, by.UserID)
	switch {
	case err != nil:
		return err
	case inv.Email != "" && inv.Email != u.Email:
		return ErrOtherAddress
	case t.member(u.ID).byHand.rank() >= inv.Role.rank():
		return ErrAlreadyMember
	}
	if inv.Mailed {
		if _, err := s.opts.Accounts.UpdateTx(tx, by, u.ID, func(p *account.Profile) { p.EmailVerified = true }); err != nil {
			return err
		}
	}
	if _, err := tx.ExecContext(context.Background(), `DELETE FROM invitations WHERE id = ?`, inv.ID); err != nil {
		return err
	}
	if err := s.saveMember(tx, t.ID, u.ID, "", inv.Role); err != nil {
		return err
	}
	return s.record(tx, by, t, actionAccept, inv.ID, fmt.Sprintf("%q joined %q as %s.", u.Name(), t.Name, inv.Role))
}

// endInvitationsOf withdraws t's invitations to the address of a user from whom something has been taken, or old mail would give it back.
func (s *Store) endInvitationsOf(tx *sql.Tx, by policy.Caller, t *Tenant, u account.User) error {
	ended, err := store.Rows(context.Background(), tx, func(rows *sql.Rows) (id string, err error) {
		err = rows.Scan(&id)
		return id, err
	}, `DELETE FROM invitations WHERE tenant_id = ? AND email = nullif(?, '') RETURNING id`, string(t.ID), u.Email)
	for _, id := range ended {
		err = errors.Join(err, s.record(tx, by, t, "invitation.withdraw", id, fmt.Sprintf("Ended an invitation of %q to %q.", u.Name(), t.Name)))
	}
	return err
}
