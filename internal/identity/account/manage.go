package account

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/etag"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/store"
)

// Create makes an account with a password. Its error is a *policy.Refusal, an
// [problem.Invalid], [CodeTaken], [ErrBusy], or a fault of the database.
func (s *Store) Create(ctx context.Context, by policy.Caller, profile Profile, password string) (made User, err error) {
	defer func() { s.auditRefusal(by, "user.create", "", err) }()
	if err := MayManage(by); err != nil {
		return User{}, err
	}
	if err := InvalidIfAny(append(profile.Faults(), PasswordFaults("password", password)...)); err != nil {
		return User{}, err
	}
	hash, err := s.HashPassword(ctx, password)
	if err != nil {
		return User{}, err
	}
	err = s.Write(ctx, func(tx *sql.Tx) (err error) {
		made, err = s.CreateTx(tx, by, profile, hash)
		return err
	})
	return made, err
}

// Change is what to change of an account.
type Change struct {
	// Edit replaces fields. It is given the role in force as GivenRole.
	Edit func(*Profile)
	// Password, unless nil, also unlocks the account and ends its sessions, but for the caller's own.
	Password *string
}

// Update changes an account. Its errors are those of [Store.Create],
// [ErrNotFound], [ErrLastAdmin], [ErrHAAdmin] and [ErrNoPassword].
func (s *Store) Update(ctx context.Context, by policy.Caller, idOrUsername string, change Change) (changed User, err error) {
	defer func() { s.auditRefusal(by, "user.update", idOrUsername, err) }()
	if err := MayManage(by); err != nil {
		return User{}, err
	}
	var hash PasswordHash
	if change.Password != nil {
		if hash, err = s.HashPassword(ctx, *change.Password); err != nil {
			return User{}, err
		}
	}
	err = s.Write(ctx, func(tx *sql.Tx) (err error) {
		if changed, err = s.FindTx(tx, idOrUsername); err != nil {
			return err
		}
		if err := etag.Check(ctx, changed.ETag()); err != nil {
			return err
		}
		if changed, err = s.UpdateTx(tx, by, idOrUsername, change.Edit); err != nil || change.Password == nil {
			return err
		}
		changed.password = hash
		return s.SetPasswordTx(tx, by, changed.ID, hash)
	})
	return changed, err
}

// WriteConfirmed is [Store.Write] for a change that a stolen session must not make: a caller
// who has a password must give it. Its own errors are those of [Attempt.Settle], and [ErrBusy].
func (s *Store) WriteConfirmed(ctx context.Context, by policy.Caller, password string, change func(*sql.Tx) error) (err error) {
	defer func() { s.auditRefusal(by, "user.update", by.UserID, err) }()
	u, err := s.Find(by.UserID)
	if err != nil {
		return err
	}
	if !u.HasPassword() {
		return s.Write(ctx, change)
	}
	if password == "" {
		return Invalid(policy.Fault{Field: "current_password", Reason: "this change needs your password"})
	}
	a := &Attempt{User: u, store: s, target: u.ID, purpose: purposeChange}
	if _, err := a.failures(ctx, s.db.Reader()); err != nil {
		return err
	}
	if _, err := a.Try(ctx, password); err != nil {
		return err
	}
	return a.Settle(ctx, by, func(tx *sql.Tx, _ User) error { return change(tx) })
}

// Delete removes an account and its sessions. Its errors are those of [Store.Update].
func (s *Store) Delete(ctx context.Context, by policy.Caller, idOrUsername string) (err error) {
	defer func() { s.auditRefusal(by, "user.delete", idOrUsername, err) }()
	if err := MayManage(by); err != nil {
		return err
	}
	return s.Write(ctx, func(tx *sql.Tx) error {
		u, err := s.FindTx(tx, idOrUsername)
		if err != nil {
			return err
		}
		if err := checkDispensable(tx, u); err != nil {
			return err
		}
		s.db.UseReserve(tx, store.All)
		if _, err := tx.ExecContext(context.Background(), `DELETE FROM users WHERE id = ?`, u.ID); err != nil {
			return err
		}
		return s.audit.RecordTx(tx, audit.EntryFor(by, "user.delete", u.ID, fmt.Sprintf("Deleted %q.", u.label())))
	})
}

// MayManage returns a *policy.Refusal unless by may change users. It asks for the
// whole home, since a new admin can reach past any grant.
func MayManage(by policy.Caller) error {
	if err := by.Need(policy.UsersWrite); err != nil {
		return err
	}
	if !by.Access.ControlsAll() {
		return &policy.Refusal{
			Code: policy.CodeNeedsWholeHome, Message: "Changing users needs a grant that controls the whole home.",
			Missing: policy.Need{Kind: "control", Value: policy.WholeHome},
		}
	}
	return nil
}

// auditRefusal records err if it is a matter of rights, and not of bad input or the disk.
func (s *Store) auditRefusal(by policy.Caller, action, subject string, err error) {
	entry := audit.EntryFor(by, action, subject, "")
	switch refusal, refused := errors.AsType[*policy.Refusal](err); {
	case refused:
		entry = entry.Refusing(refusal)
	case errors.Is(err, ErrLastAdmin):
		entry.Code, entry.Reason = "last_admin", "This is the last admin."
	case errors.Is(err, ErrHAAdmin):
		entry.Code, entry.Reason = "ha_administrator", "This user is an administrator of Home Assistant."
	case errors.Is(err, ErrWrongPassword):
		entry.Code, entry.Reason = "wrong_password", "The current password is wrong."
	case problem.Is(err, problem.Locked):
		entry.Code, entry.Reason = "account_locked", "There have been too many wrong passwords."
	default:
		return
	}
	s.audit.Refuse(entry)
}
