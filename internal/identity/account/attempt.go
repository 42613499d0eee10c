package account

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// An account is locked by maxFailures wrong passwords, each within lockTime of the last.
const (
	maxFailures = 5
	lockTime    = 15 * time.Minute
)

// Failures count apart for each purpose, so that a stranger's guesses cannot stop
// someone who is signed in from changing their password.
const (
	purposeSignIn = "sign_in"
	purposeChange = "change"
)

// Attempt is one try at a password. A name that no user has takes the same steps,
// and so the same time, as a real one.
type Attempt struct {
	// User is the zero value for such a name.
	User User

	store           *Store
	target, purpose string
	right           bool
}

// Attempt begins a sign-in by username or email. With [problem.Locked], it still returns the attempt.
func (s *Store) Attempt(ctx context.Context, name string) (*Attempt, error) {
	name = fold(name)
	u, err := selectUser(ctx, s.db.Reader(), `username = ?1 OR email = ?1`, name)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	// People type their password for their name, so an unknown name is not kept.
	hashed := sha256.Sum256([]byte(name))
	a := &Attempt{User: u, store: s, target: cmp.Or(u.ID, hex.EncodeToString(hashed[:8])), purpose: purposeSignIn}
	_, err = a.failures(ctx, s.db.Reader())
	return a, err
}

// Target is a password that was guessed at. The zero value is no account's.
type Target struct {
	userID   string
	password PasswordHash
}

// Target returns what the attempt is made at.
func (a *Attempt) Target() Target { return Target{a.User.ID, a.User.password} }

// Replaces reports whether t is the same account as earlier, with another password.
func (t Target) Replaces(earlier Target) bool {
	return t.userID == earlier.userID && t.password != earlier.password
}

// Try hashes the password. Tell nobody the result until [Attempt.Settle] has
// passed it: guesses that run side by side are counted only there.
func (a *Attempt) Try(ctx context.Context, password string) (right bool, err error) {
	a.right, err = a.store.hasher.matches(ctx, a.User.password, password)
	return a.right, err
}

// Settle counts a wrong password, or calls then for a right one, in a transaction
// in which it is still right. Its own errors are [ErrWrongPassword], [problem.Locked] and [ErrDisabled].
func (a *Attempt) Settle(ctx context.Context, by policy.Caller, then func(*sql.Tx, User) error) error {
	ctx = context.WithoutCancel(ctx) // Hanging up must not make a guess free.
	if !a.right {
		return cmp.Or[error](a.store.db.WriteFast(ctx, func(tx *sql.Tx) error { return a.countFailure(ctx, tx, by) }), ErrWrongPassword)
	}
	return a.store.WriteSigningIn(ctx, func(tx *sql.Tx) error {
		if _, err := a.failures(ctx, tx); err != nil {
			return err
		}
		u, err := a.store.FindTx(tx, a.User.ID)
		switch {
		case err != nil && !errors.Is(err, ErrNotFound):
			return err
		case u.password != a.User.password:
			return ErrWrongPassword
		case !u.Working():
			return ErrDisabled
		}
		if _, err := tx.ExecContext(ctx, `DELETE FROM password_failures WHERE target = ? AND purpose = ?`, a.target, a.purpose); err != nil {
			return err
		}
		return then(tx, u)
	})
}

// failures returns how many count now, or [problem.Locked].
func (a *Attempt) failures(ctx context.Context, from store.Querier) (count int, err error) {
	var last int64
	now := a.store.opts.Now()
	_, err = store.Rows(ctx, from, func(rows *sql.Rows) (struct{}, error) { return struct{}{}, rows.Scan(&count, &last) },
		`SELECT count, last_at FROM password_failures WHERE target = ? AND purpose = ? AND last_at > ? AND last_at < ?`,
		a.target, a.purpose, now.Add(-lockTime).UnixMicro(), now.Add(lockTime).UnixMicro())
	if err == nil && count >= maxFailures {
		return count, Locked(time.UnixMicro(last).Add(lockTime).Sub(now))
	}
	return count, err
}

// countFailure also drops the counts that no longer matter. Each row cost a hash,
// so the table holds at most lockTime's worth of those.
func (a *Attempt) countFailure(ctx context.Context, tx *sql.Tx, by policy.Caller) error {
	a.store.db.UseReserve(tx, store.Half) // A full disk must not make a guess free.
	count, err := a.failures(ctx, tx)
	if err != nil {
		return err
	}
	now := a.store.opts.Now()
	if _, err := tx.ExecContext(ctx, `DELETE FROM password_failures WHERE last_at <= ?`, now.Add(-lockTime).UnixMicro()); err != nil {
		return err
	}
	count++
	_, err = tx.ExecContext(ctx, `INSERT OR REPLACE INTO password_failures VALUES (?, ?, ?, ?)`, a.target, a.purpose, count, now.UnixMicro())
	if err == nil && count == maxFailures && a.User.ID != "" {
		entry := audit.EntryFor(by, "user.lock", a.User.ID, fmt.Sprintf("Locked %q after %d wrong passwords.", a.User.label(), count))
		entry.Code = "account_locked"
		a.store.audit.Refuse(entry)
	}
	return err
}

// ChangePassword replaces the caller's own password, and ends their other sessions.
// Its errors are those of [Attempt.Settle], [problem.Invalid], [ErrNoPassword] and [ErrBusy].
func (s *Store) ChangePassword(ctx context.Context, by policy.Caller, current, next string) (err error) {
	defer func() { s.auditRefusal(by, "user.password", by.UserID, err) }()
	u, err := s.Find(by.UserID)
	if err != nil || !u.HasPassword() {
		return ErrNoPassword
	}
	if err := InvalidIfAny(PasswordFaults("new_password", next)); err != nil {
		return err
	}
	a := &Attempt{User: u, store: s, target: u.ID, purpose: purposeChange}
	if _, err := a.failures(ctx, s.db.Reader()); err != nil {
		return err
	}
	// The new one is hashed first, so that no failure after the guess can tell its result.
	hash, err := s.HashPassword(ctx, next)
	if err != nil {
		return err
	}
	if _, err := a.Try(ctx, current); err != nil {
		return err
	}
	return a.Settle(ctx, by, func(tx *sql.Tx, u User) error { return s.SetPasswordTx(tx, by, u.ID, hash) })
}
