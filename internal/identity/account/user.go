package account

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/hex"
	"strings"
	"time"

	"latchkey/internal/etag"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Profile is the part of an account that an admin chooses. Any of the names may be empty.
type Profile struct {
	Username, Email string
	EmailVerified   bool
	DisplayName     string
	// GivenRole gives way while Home Assistant calls the user an administrator.
	GivenRole policy.Role
	// RoleSource is empty unless an identity provider made the account.
	RoleSource RoleSource
	Disabled   bool
}

// User is an account.
type User struct {
	ID        string
	CreatedAt time.Time
	Profile
	// HA is what Home Assistant last said of the linked user. Its ID is empty when there is none.
	HA HAUser
	// Registered marks an account that its user made.
	Registered bool

	password PasswordHash
}

// Name is what to call the user.
func (u *User) Name() string { return cmp.Or(u.DisplayName, u.HA.Name, u.Username, u.Email, u.ID) }

// PublicName is Name for those who are not to learn the user's email address.
func (u *User) PublicName() string {
	mailbox, _, _ := strings.Cut(u.Email, "@")
	return cmp.Or(u.DisplayName, u.HA.Name, u.Username, mailbox, u.ID)
}

// Role is the role in force.
func (u *User) Role() policy.Role {
	if u.HA.Admin {
		return policy.RoleAdmin
	}
	return u.GivenRole
}

// ETag covers what an edit can set, but for the password.
func (u User) ETag() string { return etag.Of(u.Profile, u.Role()) }

// Working reports whether the account may be used.
func (u *User) Working() bool { return !u.Disabled && (u.HA.ID == "" || u.HA.Active) }

// HasPassword reports whether the user can sign in with a password.
func (u *User) HasPassword() bool { return u.password != PasswordHash{} }

// As returns by, who has just proved to be this user, under the user's name. It adds no rights.
func (u *User) As(by policy.Caller) policy.Caller {
	by.Source, by.ID, by.UserID, by.Name = policy.SourceSession, u.ID, u.ID, u.Name()
	return by
}

func (u *User) workingAdmin() bool { return u.Working() && u.Role() == policy.RoleAdmin }

// label names the user in an audit row.
func (u *User) label() string { return cmp.Or(u.Username, u.Email, u.Name()) }

// newUser makes an id that is too long to be a username, so that a route can take either.
func (s *Store) newUser(profile Profile) User {
	var random [16]byte
	_, _ = rand.Read(random[:]) // It never fails.
	return User{ID: "usr_" + hex.EncodeToString(random[:]), CreatedAt: s.opts.Now().UTC().Truncate(time.Microsecond), Profile: profile}
}

// selectUsers returns the users that meet an SQL condition, oldest first.
func selectUsers(ctx context.Context, from store.Querier, condition string, args ...any) ([]User, error) {
	return store.Rows(ctx, from, func(rows *sql.Rows) (u User, err error) {
		var created int64
		err = rows.Scan(&u.ID, &created, &u.Username, &u.Email, &u.EmailVerified, &u.DisplayName, &u.GivenRole, &u.Disabled,
			&u.password.encoded, &u.HA.ID, &u.HA.Name, &u.HA.Admin, &u.HA.Active, &u.Registered, &u.RoleSource)
		u.CreatedAt = time.UnixMicro(created).UTC()
		return u, err
	}, `SELECT id, created_at, coalesce(username, ''), coalesce(email, ''), email_verified, display_name, role, disabled,
			password_hash, coalesce(ha_user_id, ''), ha_name, ha_admin, ha_active, registered, role_source
		FROM users WHERE `+condition+` ORDER BY rowid`, args...)
}

// selectUser returns [ErrNotFound] when no user meets the condition.
func selectUser(ctx context.Context, from store.Querier, condition string, args ...any) (User, error) {
	found, err := selectUsers(ctx, from, condition, args...)
	if len(found) == 0 {
		return User{}, cmp.Or[error](err, ErrNotFound)
	}
	return found[0], err
}

// FindTx is [Store.Find] for a decision that must not be overtaken.
func (s *Store) FindTx(tx *sql.Tx, idOrUsername string) (User, error) {
	return selectUser(context.Background(), tx, `id = ? OR username = ?`, idOrUsername, fold(idOrUsername))
}

func (u *User) save(tx *sql.Tx) error {
	_, err := tx.ExecContext(context.Background(), `
		INSERT INTO users (id, created_at, ha_user_id, username, email, email_verified, display_name, role, disabled,
			password_hash, ha_name, ha_admin, ha_active, registered, role_source)
		VALUES (?1, ?2, nullif(?3, ''), nullif(?4, ''), nullif(?5, ''), ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15)
		ON CONFLICT (id) DO UPDATE SET username = excluded.username, email = excluded.email, email_verified = ?6,
			display_name = ?7, role = ?8, disabled = ?9, password_hash = ?10, ha_name = ?11, ha_admin = ?12, ha_active = ?13, role_source = ?15`,
		u.ID, u.CreatedAt.UnixMicro(), u.HA.ID, u.Username, u.Email, u.EmailVerified, u.DisplayName, string(u.GivenRole), u.Disabled,
		u.password.encoded, u.HA.Name, u.HA.Admin, u.HA.Active, u.Registered, string(u.RoleSource))
	return err
}
