package account

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// The methods in this file are for use in [Store.Write]. They keep the rules of
// accounts and write the audit row. Whether by may ask is for the caller to decide.

// CreateTx makes an account, which need not have a password.
func (s *Store) CreateTx(tx *sql.Tx, by policy.Caller, profile Profile, password PasswordHash) (User, error) {
	u := s.newUser(profile)
	u.password = password
	return s.insert(tx, by, u)
}

func (s *Store) insert(tx *sql.Tx, by policy.Caller, u User) (User, error) {
	if err := u.check(tx); err != nil {
		return User{}, err
	}
	if err := u.save(tx); err != nil {
		return User{}, err
	}
	what := fmt.Sprintf("Made %q with the role %s.", u.label(), u.Role())
	return u, s.audit.RecordTx(tx, audit.EntryFor(by, "user.create", u.ID, what))
}

// UpdateTx changes a profile to what edit makes of it. Disabling an account ends its sessions.
func (s *Store) UpdateTx(tx *sql.Tx, by policy.Caller, idOrUsername string, edit func(*Profile)) (User, error) {
	before, err := s.FindTx(tx, idOrUsername)
	if err != nil || edit == nil {
		return before, err
	}
	u := before
	u.GivenRole = before.Role()
	edit(&u.Profile)
	if err := u.check(tx); err != nil {
		return User{}, err
	}
	if err := u.settleRoleSource(before); err != nil {
		return User{}, err
	}
	if u.GivenRole != policy.RoleAdmin || u.Disabled {
		if err := checkDispensable(tx, before); err != nil {
			return User{}, err
		}
	}
	if u.GivenRole == before.Role() {
		u.GivenRole = before.GivenRole // An admin role that Home Assistant lends must not become the user's own.
	}
	changed := u.differences(before.Profile)
	if changed == nil {
		return u, nil
	}
	if u.narrows(before.Profile) {
		s.db.UseReserve(tx, store.All)
	}
	if u.Disabled {
		if _, err := s.opts.Sessions.EndAllTx(tx, u.ID, ""); err != nil {
			return User{}, err
		}
	}
	if err := u.save(tx); err != nil {
		return User{}, err
	}
	what := fmt.Sprintf("Changed %q: %s.", before.label(), strings.Join(changed, ", "))
	return u, s.audit.RecordTx(tx, audit.EntryFor(by, "user.update", u.ID, what))
}

// SetPasswordTx replaces a password, unlocks the account, and ends its sessions
// but for by's own.
func (s *Store) SetPasswordTx(tx *sql.Tx, by policy.Caller, userID string, password PasswordHash) error {
	u, err := s.FindTx(tx, userID)
	if err != nil {
		return err
	}
	if u.HA.ID != "" {
		return ErrNoPassword
	}
	s.db.UseReserve(tx, store.Half) // It is how a password that has leaked is taken away.
	u.password = password
	if err := u.check(tx); err != nil {
		return err
	}
	if err := u.save(tx); err != nil {
		return err
	}
	if _, err := tx.ExecContext(context.Background(), `DELETE FROM password_failures WHERE target = ?`, u.ID); err != nil {
		return err
	}
	ended, err := s.opts.Sessions.EndAllTx(tx, u.ID, by.SessionID)
	if err != nil {
		return err
	}
	what := fmt.Sprintf("Set the password of %q. Sessions ended: %d.", u.label(), ended)
	return s.audit.RecordTx(tx, audit.EntryFor(by, "user.password", u.ID, what))
}

// check tidies the profile, and returns [problem.Invalid] or [CodeTaken].
func (u *User) check(tx *sql.Tx) error {
	tidy, faults := u.tidied()
	if u.HasPassword() {
		faults = u.Faults()
	}
	if err := InvalidIfAny(faults); err != nil {
		return err
	}
	u.Profile = tidy
	rivals, err := selectUsers(context.Background(), tx, `id <> ? AND (username = ? OR email = ?)`, u.ID, u.Username, u.Email)
	switch {
	case len(rivals) == 0:
		return err
	case u.Username != "" && rivals[0].Username == u.Username:
		return taken("username")
	}
	return taken("email")
}

// checkDispensable returns an error if u is an admin who must remain one.
func checkDispensable(tx *sql.Tx, u User) error {
	if !u.workingAdmin() {
		return nil
	}
	if u.HA.Admin {
		return ErrHAAdmin
	}
	others, err := selectUsers(context.Background(), tx, `id <> ? AND (role = 'admin' OR ha_admin)`, u.ID)
	if err != nil || slices.ContainsFunc(others, func(other User) bool { return other.workingAdmin() }) {
		return err
	}
	return ErrLastAdmin
}
