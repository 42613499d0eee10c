package enroll

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/etag"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Profile is a person's own account.
type Profile struct {
	account.User
	// PendingEmail becomes their address when the link that went there is opened.
	PendingEmail string
}

// ProfileChange is what a person changes of their own account. A nil field is kept.
type ProfileChange struct {
	DisplayName, Email *string
	// Password is the current one. A new address needs it, since a reset link would go there.
	Password string
}

// Profile returns the caller's account.
func (s *Service) Profile(ctx context.Context, by policy.Caller) (Profile, error) {
	u, err := s.opts.Accounts.Find(by.UserID)
	if err != nil {
		return Profile{}, err
	}
	p := Profile{User: u}
	_, err = store.Rows(ctx, s.opts.DB.Reader(), func(rows *sql.Rows) (struct{}, error) { return struct{}{}, rows.Scan(&p.PendingEmail) },
		`SELECT new_email FROM account_links WHERE user_id = ? AND new_email <> '' AND expires_at > ?`, u.ID, s.opts.Now().UnixMicro())
	return p, err
}

// ChangeProfile changes the caller's account. With a mail server, a new address waits for its link, and
// nothing tells whether another account has it. Its error is [ErrNotSent], [problem.Limited], or one of
// [account.Store.Update] and [account.Store.WriteConfirmed].
func (s *Service) ChangeProfile(ctx context.Context, by policy.Caller, change ProfileChange) (_ Profile, err error) {
	defer func() { s.auditRefusal(by, actionChangeProfile, by.UserID, err) }()
	email, readdressed, err := s.newAddress(by, change.Email)
	if err != nil {
		return Profile{}, err
	}
	waits := readdressed && email != "" && s.SendsMail()
	var secret link.Secret
	write := func(tx *sql.Tx) error {
		u, err := s.opts.Accounts.FindTx(tx, by.UserID)
		if err != nil {
			return err
		}
		if err := etag.Check(ctx, u.ETag()); err != nil {
			return err
		}
		_, err = s.opts.Accounts.UpdateTx(tx, by, u.ID, func(p *account.Profile) {
			if change.DisplayName != nil {
				p.DisplayName = *change.DisplayName
			}
			if readdressed && !waits {
				p.Email, p.EmailVerified = email, false
			}
		})
		if err == nil && waits {
			secret, err = s.awaitAddress(tx, by, email)
		}
		return err
	}
	if readdressed {
		err = s.opts.Accounts.WriteConfirmed(ctx, by, change.Password, write)
	} else {
		err = s.opts.Accounts.Write(ctx, write)
	}
	if err == nil && waits {
		err = s.mailAddress(ctx, by, email, secret)
	}
	if err != nil {
		return Profile{}, err
	}
	return s.Profile(ctx, by)
}

// newAddress reports whether wanted is another address than the caller's.
func (s *Service) newAddress(by policy.Caller, wanted *string) (email string, differs bool, err error) {
	u, err := s.opts.Accounts.Find(by.UserID)
	if err != nil || wanted == nil {
		return "", false, err
	}
	switch email, ok := account.ParseEmail(*wanted); {
	case email == u.Email:
		return "", false, nil
	case email == "" && u.HasPassword() && u.Username == "":
		return "", false, account.Invalid(policy.Fault{Field: "email", Reason: "you sign in with your address, so you need one"})
	case email != "" && !ok:
		return "", false, account.Invalid(account.EmailFault())
	default:
		return email, true, nil
	}
}

// awaitAddress ends the link to any address that was asked for earlier, which may have been mistyped.
func (s *Service) awaitAddress(tx *sql.Tx, by policy.Caller, email string) (link.Secret, error) {
	if err := s.rations.spend(toAddress(actionVerify, email), fromUser(actionVerify, by.UserID), toAnyone(actionVerify)); err != nil {
		return "", err
	}
	if err := forgetAddress(tx, by.UserID); err != nil {
		return "", err
	}
	secret, _, err := s.issue(tx, verifying(), accountLink{userID: by.UserID, mailed: true, newEmail: email})
	if err != nil {
		return "", err
	}
	return secret, s.opts.Audit.RecordTx(tx, audit.EntryFor(by, actionChangeProfile, by.UserID, "Asked for a new address, which awaits its link."))
}

// mailAddress leaves no address waiting for a link that did not go out.
func (s *Service) mailAddress(ctx context.Context, by policy.Caller, email string, secret link.Secret) error {
	err := s.send(ctx, by, s.newAddressMail(email, secret))
	if err == nil {
		return nil
	}
	undone := s.opts.DB.Write(context.WithoutCancel(ctx), func(tx *sql.Tx) error { return forgetAddress(tx, by.UserID) })
	return errors.Join(fmt.Errorf("%w: %w", ErrNotSent, err), undone)
}

func forgetAddress(tx *sql.Tx, userID string) error {
	_, err := tx.ExecContext(context.Background(), `DELETE FROM account_links WHERE user_id = ? AND new_email <> ''`, userID)
	return err
}
