package account

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"latchkey/internal/policy"
)

// RegisterTx is [Store.CreateTx] for an account that its user makes, which is a
// guest's. A verified address is first taken from an account that only claims it.
func (s *Store) RegisterTx(tx *sql.Tx, by policy.Caller, profile Profile, password PasswordHash) (User, error) {
	if profile.EmailVerified {
		if err := s.dropClaim(tx, by, profile.Email); err != nil {
			return User{}, err
		}
	}
	u := s.newUser(profile)
	u.GivenRole, u.Registered, u.password = policy.RoleGuest, true, password
	return s.insert(tx, by, u)
}

// GiveProvedEmailTx gives a user an address that they have proved, which it first takes from an account that only claims it.
func (s *Store) GiveProvedEmailTx(tx *sql.Tx, by policy.Caller, userID, email string) error {
	if err := s.dropClaim(tx, by, email); err != nil {
		return err
	}
	_, err := s.UpdateTx(tx, by, userID, func(p *Profile) { p.Email, p.EmailVerified = email, true })
	return err
}

// dropClaim leaves the claimant a username, and all else that it had.
func (s *Store) dropClaim(tx *sql.Tx, by policy.Caller, email string) error {
	claimant, err := s.ByEmailTx(tx, email)
	if errors.Is(err, ErrNotFound) || err == nil && !claimant.OnlyClaimsEmail() {
		return nil
	} else if err != nil {
		return err
	}
	_, err = s.UpdateTx(tx, by, claimant.ID, func(p *Profile) {
		if p.Email = ""; p.Username == "" {
			p.Username = "unverified-" + strings.TrimPrefix(claimant.ID, "usr_")[:12]
		}
	})
	return err
}

// OnlyClaimsEmail reports whether nothing but the user's own word says that the address is theirs.
func (u *User) OnlyClaimsEmail() bool { return u.Registered && u.Email != "" && !u.EmailVerified }

// ByEmailTx returns the user with an address, or [ErrNotFound].
func (s *Store) ByEmailTx(tx *sql.Tx, email string) (User, error) {
	return selectUser(context.Background(), tx, `email = ?`, fold(email))
}

// CountRegisteredTx returns how many accounts their users have made.
func (s *Store) CountRegisteredTx(tx *sql.Tx) (count int, err error) {
	err = tx.QueryRowContext(context.Background(), `SELECT count(*) FROM users WHERE registered`).Scan(&count)
	return count, err
}
