// Package identitytest gives tests the real stores of identity, in a temporary
// directory and with a clock that stands still.
package identitytest

import (
	"database/sql"
	"errors"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/storetest"
	"latchkey/test/harness/verify"
)

// Password is that of [Stores.AddWithPassword].
const Password = "a long enough password"

// Stores share one database. Nothing runs in the background.
type Stores struct {
	DB       *store.DB
	Audit    *audit.Log
	Sessions *session.Store
	Accounts *account.Store
	Tenants  *tenant.Store
	Tokens   *token.Store

	now time.Time
}

// Open returns stores that hold nothing.
func Open(t testing.TB) *Stores {
	t.Helper()
	s := &Stores{DB: storetest.Open(t), now: time.Date(2026, time.March, 1, 12, 0, 0, 0, time.UTC)}
	var err error
	s.Audit, err = audit.Open(t.Context(), s.DB, audit.Options{})
	verify.NoError(t, err)
	s.Sessions, err = session.Open(t.Context(), s.DB, s.Audit, session.Options{Now: s.Now})
	verify.NoError(t, err)
	s.Accounts, err = account.Open(t.Context(), s.DB, s.Audit, account.Options{Sessions: s.Sessions, Now: s.Now})
	verify.NoError(t, err)
	s.Tenants, err = tenant.Open(t.Context(), s.DB, s.Audit, tenant.Options{Accounts: s.Accounts, Now: s.Now})
	verify.NoError(t, err)
	s.Tokens, err = token.Open(t.Context(), s.DB, s.Audit, token.Options{Holding: s.Tenants.Holding, Tenants: s.Tenants, Now: s.Now})
	verify.NoError(t, err)
	return s
}

// Now is the time of every store.
func (s *Stores) Now() time.Time { return s.now }

// Advance moves the clock, backwards if by is negative.
func (s *Stores) Advance(by time.Duration) { s.now = s.now.Add(by) }

// Operator is the command line, which holds everything.
func Operator() policy.Caller {
	return policy.Caller{Source: policy.SourceCLI, Scopes: policy.AllScopes, Access: policy.Everything()}
}

// Add makes an account with no password, and returns its user in person.
func (s *Stores) Add(t testing.TB, username string, role policy.Role) policy.Caller {
	t.Helper()
	var u account.User
	verify.NoError(t, s.Accounts.Write(t.Context(), func(tx *sql.Tx) (err error) {
		u, err = s.Accounts.CreateTx(tx, Operator(), account.Profile{Username: username, GivenRole: role}, account.PasswordHash{})
		return err
	}))
	return inPerson(u)
}

// AddWithPassword is [Stores.Add] at the cost of a hash.
func (s *Stores) AddWithPassword(t testing.TB, username string, role policy.Role) policy.Caller {
	t.Helper()
	u, err := s.Accounts.Create(t.Context(), Operator(), account.Profile{Username: username, GivenRole: role}, Password)
	verify.NoError(t, err)
	return inPerson(u)
}

func inPerson(u account.User) policy.Caller {
	held := u.Role().Holding(u.Name())
	return policy.Caller{Source: policy.SourceSession, ID: u.ID, UserID: u.ID, Scopes: held.Scopes, Access: held.Access}
}

// TokenOf is a token that holds all that a person does.
func TokenOf(person policy.Caller) policy.Caller {
	person.Source, person.ID = policy.SourceToken, "lk_00000000"
	return person
}

// Edit changes a user's profile.
func (s *Stores) Edit(t testing.TB, user policy.Caller, edit func(*account.Profile)) {
	t.Helper()
	_, err := s.Accounts.Update(t.Context(), Operator(), user.UserID, account.Change{Edit: edit})
	verify.NoError(t, err)
}

// Disable is an edit for [Stores.Edit].
func Disable(p *account.Profile) { p.Disabled = true }

// SignIn begins a session.
func (s *Stores) SignIn(t testing.TB, user policy.Caller, origin session.Origin) (proofs session.Proofs) {
	t.Helper()
	verify.NoError(t, s.Accounts.Write(t.Context(), func(tx *sql.Tx) (err error) {
		proofs, err = s.Sessions.BeginTx(tx, user, origin)
		return err
	}))
	return proofs
}

// Refused stands for a *policy.Refusal with this code, in [Want].
type Refused string

func (r Refused) Error() string { return "a refusal with the code " + string(r) }

// Want fails the test unless got is want, which may be nil.
func Want(t testing.TB, what string, got, want error) {
	t.Helper()
	if refusal, ok := errors.AsType[*policy.Refusal](got); ok && errors.Is(want, Refused(refusal.Code)) {
		return
	}
	if !errors.Is(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// ErrorOf drops a result.
func ErrorOf[T any](_ T, err error) error { return err }
