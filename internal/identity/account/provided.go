package account

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// Provided is what an identity provider says of a person. An empty field says nothing.
type Provided struct {
	// Email must be one that the provider has verified.
	Email, DisplayName string
	Role               policy.Role
	// Withdrawn says that the provider no longer admits them. Role then replaces even one given by hand.
	Withdrawn bool
}

// RoleSource says who sets the role of an account that an identity provider made.
type RoleSource string

// The sources.
const (
	RoleFromProvider RoleSource = "provider"
	RoleByHand       RoleSource = "hand"
)

// settleRoleSource makes a role that an edit gives outlast the next sign-in.
func (u *User) settleRoleSource(before User) error {
	switch {
	case u.RoleSource == before.RoleSource:
		if u.RoleSource == RoleFromProvider && u.GivenRole != before.Role() {
			u.RoleSource = RoleByHand
		}
	case before.RoleSource == "":
		return Invalid(policy.Fault{Field: "role_source", Reason: "no identity provider made this account"})
	case u.RoleSource != RoleFromProvider && u.RoleSource != RoleByHand:
		return Invalid(policy.Fault{Field: "role_source", Reason: "this is provider or hand"})
	}
	return nil
}

// DisownTx makes an account that a provider made an ordinary one, which keeps its role.
func (s *Store) DisownTx(tx *sql.Tx, u User) error {
	u.RoleSource = ""
	return u.save(tx)
}

// CreateProvidedTx makes an account with no username or password. It leaves out a
// name that is not valid, and an email that another account has.
func (s *Store) CreateProvidedTx(tx *sql.Tx, by policy.Caller, said Provided) (User, error) {
	var u User
	if err := u.takeProvided(tx, said); err != nil {
		return User{}, err
	}
	return s.CreateTx(tx, by, u.Profile, PasswordHash{})
}

// UpdateProvidedTx brings such an account up to date, but keeps a display name that it has, and a role given
// by hand. It takes the role even from the last admin: what a provider gave, it can take back.
func (s *Store) UpdateProvidedTx(tx *sql.Tx, by policy.Caller, userID string, said Provided) (User, error) {
	before, err := s.FindTx(tx, userID)
	if err != nil {
		return User{}, err
	}
	u := before
	if err := u.takeProvided(tx, said); err != nil {
		return User{}, err
	}
	changed := u.differences(before.Profile)
	if changed == nil {
		return u, nil
	}
	if err := u.save(tx); err != nil {
		return User{}, err
	}
	what := fmt.Sprintf("Changed %q for its identity provider: %s.", before.label(), strings.Join(changed, ", "))
	return u, s.audit.RecordTx(tx, audit.EntryFor(by, "user.update", u.ID, what))
}

func (u *User) takeProvided(tx *sql.Tx, said Provided) error {
	if u.RoleSource != RoleByHand || said.Withdrawn {
		u.GivenRole, u.RoleSource = said.Role, RoleFromProvider
	}
	if named, faults := (Profile{DisplayName: said.DisplayName, GivenRole: said.Role}).tidied(); faults == nil {
		u.DisplayName = cmp.Or(u.DisplayName, named.DisplayName)
	}
	email := fold(said.Email)
	if !isEmail(email) {
		return nil
	}
	_, err := selectUser(context.Background(), tx, `email = ? AND id <> ?`, email, u.ID)
	if errors.Is(err, ErrNotFound) {
		u.Email, u.EmailVerified, err = email, true, nil
	}
	return err
}

// AdminsTx returns the ids of the admins whose accounts work.
func (s *Store) AdminsTx(tx *sql.Tx) (ids []string, err error) {
	users, err := selectUsers(context.Background(), tx, `role = 'admin' OR ha_admin`)
	for _, u := range users {
		if u.workingAdmin() {
			ids = append(ids, u.ID)
		}
	}
	return ids, err
}
