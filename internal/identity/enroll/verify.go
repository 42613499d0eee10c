package enroll

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// postpone keeps a registration until its link is opened. Each has its own link
// and its own password, so a stranger's cannot displace that of the address's owner.
func (s *Service) postpone(tx *sql.Tx, by policy.Caller, r registration) (link.Secret, error) {
	now, secret := s.opts.Now(), link.New()
	if _, err := tx.ExecContext(context.Background(), `DELETE FROM registrations WHERE expires_at <= ?`, s.opts.Sure().UnixMicro()); err != nil {
		return "", err
	}
	_, err := tx.ExecContext(context.Background(), `INSERT INTO registrations (secret_hash, email, display_name, password_hash, invitation_id, expires_at)
		VALUES (?, ?, ?, ?, ?, ?)`, secret.Hash(), r.email, r.displayName, r.password, r.invitationID, now.Add(verifyLife).UnixMicro())
	if err != nil {
		return "", err
	}
	return secret, s.opts.Audit.RecordTx(tx, audit.EntryFor(by, actionRegister, "", fmt.Sprintf("Asked for an account for %q, which awaits its link.", r.email)))
}

// Verify proves the address that a link was mailed to, and returns it. That makes
// the account, if it was waiting. Its error is [ErrBadLink] or one of [Service.Register].
func (s *Service) Verify(ctx context.Context, by policy.Caller, secret link.Secret) (email string, err error) {
	var u account.User
	err = s.opts.Tenants.Write(ctx, func(tx *sql.Tx) error {
		l, err := s.use(tx, verifying(), secret)
		if errors.Is(err, ErrBadLink) {
			u, err = s.complete(tx, by, secret)
		} else if err == nil {
			u, err = s.prove(tx, by, l)
		}
		if err != nil {
			return err
		}
		return s.opts.Audit.RecordTx(tx, audit.EntryFor(u.As(by), actionVerify, u.ID, "Proved the address by its link."))
	})
	s.auditRefusal(by, actionVerify, "", err)
	return u.Email, err
}

func (s *Service) prove(tx *sql.Tx, by policy.Caller, l accountLink) (account.User, error) {
	if l.newEmail != "" {
		if err := s.opts.Accounts.GiveProvedEmailTx(tx, by, l.userID, l.newEmail); err != nil {
			return account.User{}, err
		}
	}
	return s.markVerified(tx, by, l.userID)
}

// markVerified also drops the registrations that were waiting for the same address.
func (s *Service) markVerified(tx *sql.Tx, by policy.Caller, userID string) (account.User, error) {
	u, err := s.opts.Accounts.UpdateTx(tx, by, userID, func(p *account.Profile) { p.EmailVerified = true })
	if err == nil {
		_, err = tx.ExecContext(context.Background(), `DELETE FROM registrations WHERE email = ?`, u.Email)
	}
	return u, err
}

// complete makes the account of a registration that was postponed.
func (s *Service) complete(tx *sql.Tx, by policy.Caller, secret link.Secret) (account.User, error) {
	r, err := only(store.Rows(context.Background(), tx, func(rows *sql.Rows) (r registration, err error) {
		err = rows.Scan(&r.email, &r.displayName, &r.password, &r.invitationID)
		return r, err
	}, `SELECT email, display_name, password_hash, invitation_id FROM registrations WHERE secret_hash = ? AND expires_at > ?`,
		secret.Hash(), s.opts.Now().UnixMicro()))
	switch {
	case err != nil:
		return account.User{}, err
	case s.opts.Mode == Off:
		return account.User{}, ErrOff
	case s.opts.Mode == ByInvitation && r.invitationID == "":
		return account.User{}, ErrNeedInvitation
	}
	u, err := s.admit(tx, by, r, true)
	// Where anyone may register, the account does not hang on an invitation that has since gone.
	if err != nil && (s.opts.Mode != Open || !errors.Is(err, tenant.ErrNoInvitation)) {
		return account.User{}, err
	}
	return s.markVerified(tx, by, u.ID)
}

// RequestVerification mails the caller a link that proves their address. Its
// error is [ErrNoMail], [ErrNoAddress], [ErrNotSent] or [problem.Limited].
func (s *Service) RequestVerification(ctx context.Context, by policy.Caller) (err error) {
	defer func() { s.auditRefusal(by, actionVerify, by.UserID, err) }()
	if !s.SendsMail() {
		return ErrNoMail
	}
	var u account.User
	var secret link.Secret
	err = s.opts.DB.Write(ctx, func(tx *sql.Tx) (err error) {
		if u, err = s.opts.Accounts.FindTx(tx, by.UserID); err != nil {
			return err
		}
		if u.Email == "" || u.EmailVerified {
			return ErrNoAddress
		}
		if err := s.rations.spend(toAddress(actionVerify, u.Email), toAnyone(actionVerify)); err != nil {
			return err
		}
		secret, _, err = s.issue(tx, verifying(), accountLink{userID: u.ID, mailed: true})
		return err
	})
	if err != nil {
		return err
	}
	if err := s.send(ctx, by, s.verificationMail(u.Email, secret)); err != nil {
		return fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	return nil
}
