// Package account keeps the people who can sign in: their names, roles and
// passwords, and their links to Home Assistant's users.
//
// Changes are decided inside their transaction, from the rows themselves. The
// gate's questions are answered from memory.
package account

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"slices"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/follow"
)

// Options configure a [Store].
type Options struct {
	// Sessions is required: a new password, or the loss of an account, ends sessions.
	Sessions *session.Store
	Now      func() time.Time // default: time.Now
	Logger   *slog.Logger     // default: none
	// Changed is raised once memory has a change.
	Changed *follow.Signal
}

// Store holds the accounts. It is safe for concurrent use.
type Store struct {
	db     *store.DB
	audit  *audit.Log
	opts   Options
	hasher *hasher
	roster *follow.Copy[*roster]
}

type roster struct {
	ordered                    []User // oldest first
	byID, byUsername, byHAUser map[string]*User
}

// Open loads the accounts of db.
func Open(ctx context.Context, db *store.DB, log *audit.Log, opts Options) (*Store, error) {
	if opts.Sessions == nil {
		return nil, errors.New("account: Options.Sessions is required")
	}
	if opts.Now == nil {
		opts.Now = time.Now
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	users, err := follow.Open(ctx, db, "users", opts.Changed, readRoster)
	if err != nil {
		return nil, err
	}
	return &Store{db: db, audit: log, opts: opts, hasher: newHasher(), roster: users}, nil
}

func readRoster(ctx context.Context, from store.Querier) (*roster, error) {
	users, err := selectUsers(ctx, from, `TRUE`)
	r := &roster{users, map[string]*User{}, map[string]*User{}, map[string]*User{}}
	for i, u := range users {
		r.byID[u.ID], r.byUsername[u.Username], r.byHAUser[u.HA.ID] = &users[i], &users[i], &users[i]
	}
	delete(r.byUsername, "")
	delete(r.byHAUser, "")
	return r, err
}

// Reload brings memory up to date with the database.
func (s *Store) Reload(ctx context.Context) error { return s.roster.Reload(ctx) }

// Write commits change, and has the accounts and sessions in memory before it
// returns. Other packages use it to join the methods named …Tx with their own SQL.
func (s *Store) Write(ctx context.Context, change func(*sql.Tx) error) error {
	if err := s.db.Write(ctx, change); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	return errors.Join(s.roster.Reload(ctx), s.opts.Sessions.Reload(ctx))
}

// WriteSigningIn is [Store.Write] for a sign-in, which works on a full disk too. change may run more than once.
func (s *Store) WriteSigningIn(ctx context.Context, change func(*sql.Tx) error) error {
	return s.Write(ctx, func(tx *sql.Tx) error {
		s.db.UseReserve(tx, store.Half)
		return change(tx)
	})
}

// Holding returns what a user holds now. It is false when the account is missing
// or disabled, or its Home Assistant user is gone or deactivated.
func (s *Store) Holding(userID string) (policy.Holding, bool) {
	u := s.roster.Get().byID[userID]
	if u == nil || !u.Working() {
		return policy.Holding{}, false
	}
	return u.Role().Holding(u.Name()), true
}

// Find returns the user with an id or a username, or [ErrNotFound].
func (s *Store) Find(idOrUsername string) (User, error) {
	r := s.roster.Get()
	if u := cmp.Or(r.byID[idOrUsername], r.byUsername[fold(idOrUsername)]); u != nil {
		return *u, nil
	}
	return User{}, ErrNotFound
}

// List returns every user, oldest first.
func (s *Store) List() []User { return slices.Clone(s.roster.Get().ordered) }

// HasOwnUsers reports whether any account exists that the operator must have had a
// hand in. One that its user got by themselves does not count, unless it is an admin's.
func (s *Store) HasOwnUsers() bool { return slices.ContainsFunc(s.roster.Get().ordered, isOwn) }

func isOwn(u User) bool {
	return u.HA.ID == "" && (u.HasPassword() && !u.Registered || u.GivenRole == policy.RoleAdmin)
}

// HasOwnUsersTx is [Store.HasOwnUsers] for a decision that must not be overtaken.
func (s *Store) HasOwnUsersTx(tx *sql.Tx) (has bool, err error) {
	users, err := selectUsers(context.Background(), tx, `TRUE`)
	return slices.ContainsFunc(users, isOwn), err
}
