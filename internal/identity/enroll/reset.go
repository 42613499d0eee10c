package enroll

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/identity/signin"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// RequestReset mails a reset link, if the address has an account with a password.
// It looks only after it has returned, so that neither its result nor its time can
// tell. Its error is [problem.Invalid] or [signin.ErrPasswordsOff].
func (s *Service) RequestReset(by policy.Caller, address string) error {
	if !s.opts.Passwords {
		return signin.ErrPasswordsOff
	}
	email, ok := account.ParseEmail(address)
	if !ok {
		return account.Invalid(account.EmailFault())
	}
	if s.SendsMail() {
		s.later(func(ctx context.Context) { s.mailReset(ctx, by, email) })
	}
	return nil
}

func (s *Service) mailReset(ctx context.Context, by policy.Caller, email string) {
	var u account.User
	var secret link.Secret
	err := s.opts.DB.Write(ctx, func(tx *sql.Tx) (err error) {
		if u, err = s.opts.Accounts.ByEmailTx(tx, email); err != nil {
			return err
		}
		if err := checkResettable(u); err != nil {
			return err
		}
		// A stranger who registers name+tag must not use up the ration of name.
		ration := toAddress(actionReset, email)
		if !u.OnlyClaimsEmail() {
			ration.holder = u.ID
		}
		if err := s.rations.spend(ration); err != nil {
			return err
		}
		if secret, _, err = s.issue(tx, resetting(), accountLink{userID: u.ID, mailed: true}); err != nil {
			return err
		}
		return s.opts.Audit.RecordTx(tx, audit.EntryFor(by, actionResetRequest, u.ID, fmt.Sprintf("Asked for a reset link for %q.", u.Name())))
	})
	switch limited := problem.Is(err, problem.Limited); {
	case err == nil:
		_ = s.send(ctx, by, s.resetMail(u, secret))
	case limited:
		s.auditRefusal(by, actionResetRequest, u.ID, err)
	case errors.Is(err, account.ErrNotFound), errors.Is(err, account.ErrNoPassword), errors.Is(err, account.ErrDisabled):
		entry := audit.EntryFor(by, actionResetRequest, u.ID, "The address has no working account with a password.")
		entry.Code = "no_account"
		s.opts.Audit.Refuse(entry)
	default:
		s.opts.Logger.Error("cannot make a reset link", "error", err)
	}
}

// checkResettable keeps a password from an account that has none: it would be a
// way round the identity provider, or Home Assistant, that vouches for it.
func checkResettable(u account.User) error {
	switch {
	case !u.HasPassword():
		return account.ErrNoPassword
	case !u.Working():
		return account.ErrDisabled
	}
	return nil
}

// Link is a secret for an admin to pass on. URL is empty without a public URL.
type Link struct {
	Secret    link.Secret
	URL       string
	ExpiresAt time.Time
}

// ResetLink gives a platform admin a reset link for a user, in place of any that
// an admin had before. Its errors are those of [account.Store.Update],
// [account.ErrDisabled] and [signin.ErrPasswordsOff].
func (s *Service) ResetLink(ctx context.Context, by policy.Caller, idOrUsername string) (made Link, err error) {
	defer func() { s.auditRefusal(by, actionResetLink, idOrUsername, err) }()
	if err := account.MayManage(by); err != nil {
		return Link{}, err
	}
	if !s.opts.Passwords {
		return Link{}, signin.ErrPasswordsOff
	}
	err = s.opts.DB.Write(ctx, func(tx *sql.Tx) error {
		u, err := s.opts.Accounts.FindTx(tx, idOrUsername)
		if err == nil {
			err = checkResettable(u)
		}
		if err == nil {
			_, err = tx.ExecContext(context.Background(), `DELETE FROM account_links WHERE user_id = ? AND NOT mailed`, u.ID)
		}
		if err == nil {
			made.Secret, made.ExpiresAt, err = s.issue(tx, resetting(), accountLink{userID: u.ID})
		}
		if err != nil {
			return err
		}
		return s.opts.Audit.RecordTx(tx, audit.EntryFor(by, actionResetLink, u.ID, fmt.Sprintf("Made a reset link for %q.", u.Name())))
	})
	made.URL = made.Secret.URL(s.opts.PublicURL, link.Reset)
	return made, err
}

// ResetTarget returns the account whose password a link sets. Its error is [ErrBadLink] or [signin.ErrPasswordsOff].
func (s *Service) ResetTarget(by policy.Caller, secret link.Secret) (_ account.User, err error) {
	defer func() { s.auditRefusal(by, actionReset, "", err) }()
	if !s.opts.Passwords {
		return account.User{}, signin.ErrPasswordsOff
	}
	l, err := s.find(s.opts.DB.Reader(), resetting(), secret)
	if err != nil {
		return account.User{}, err
	}
	return s.opts.Accounts.Find(l.userID)
}

// Reset sets a password by a link, and ends every session of the account. Its error
// is [ErrBadLink], [signin.ErrPasswordsOff], [problem.Invalid] or [account.ErrBusy].
func (s *Service) Reset(ctx context.Context, by policy.Caller, secret link.Secret, password string) (err error) {
	defer func() { s.auditRefusal(by, actionReset, "", err) }()
	if !s.opts.Passwords {
		return signin.ErrPasswordsOff
	}
	if faults := account.PasswordFaults("new_password", password); faults != nil {
		return account.Invalid(faults...)
	}
	// A guess costs no hash.
	if _, err := s.find(s.opts.DB.Reader(), resetting(), secret); err != nil {
		return err
	}
	hash, err := s.opts.Accounts.HashPassword(ctx, password)
	if err != nil {
		return err
	}
	err = s.opts.Accounts.Write(ctx, func(tx *sql.Tx) error {
		l, err := s.use(tx, resetting(), secret)
		if err != nil {
			return err
		}
		return s.reset(tx, by, l, hash)
	})
	if err != nil {
		return err
	}
	return s.opts.Tokens.Reload(context.WithoutCancel(ctx))
}

func (s *Service) reset(tx *sql.Tx, by policy.Caller, l accountLink, hash account.PasswordHash) error {
	u, err := s.opts.Accounts.FindTx(tx, l.userID)
	if err != nil {
		return err
	}
	by = u.As(by)
	by.SessionID = ""
	if l.mailed && u.OnlyClaimsEmail() {
		// Whoever registered may be a stranger, who must keep no way into the account.
		if err := s.opts.Tokens.RevokeOwnedTx(tx, by, u.ID); err != nil {
			return err
		}
	}
	if l.mailed {
		if _, err := s.markVerified(tx, by, u.ID); err != nil {
			return err
		}
	}
	if err := s.opts.Accounts.SetPasswordTx(tx, by, u.ID, hash); err != nil {
		return err
	}
	return s.opts.Audit.RecordTx(tx, audit.EntryFor(by, actionReset, u.ID, "Used a reset link."))
}
