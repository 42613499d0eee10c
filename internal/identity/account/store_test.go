package account

import (
	"database/sql"
	"errors"
	"testing"
	"time"

	"golang.org/x/time/rate"

	"latchkey/internal/audit"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/store/storetest"
)

const testPassword = "a long enough password"

func operator() policy.Caller {
	return policy.Caller{Source: policy.SourceCLI, Scopes: policy.AllScopes, Access: policy.Everything()}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openWithOwner(t testing.TB, now func() time.Time) (*Store, User) {
	db := storetest.Open(t)
	log, err := audit.Open(t.Context(), db, audit.Options{})
	must(t, err)
	sessions, err := session.Open(t.Context(), db, log, session.Options{})
	must(t, err)
	s, err := Open(t.Context(), db, log, Options{Sessions: sessions, Now: now})
	must(t, err)
	owner, err := s.Create(t.Context(), operator(), Profile{Username: "owner", GivenRole: policy.RoleAdmin}, testPassword)
	must(t, err)
	return s, owner
}

func TestHAUsersFollowCore(t *testing.T) {
	s, _ := openWithOwner(t, nil)
	ordinary, admin := HAUser{ID: "1", Name: "Lodger", Active: true}, HAUser{ID: "1", Name: "Lodger", Active: true, Admin: true}
	id, err := s.ForHAUser(t.Context(), ordinary)
	must(t, err)
	for _, step := range []struct {
		name string
		list []HAUser
		want policy.Role
	}{
		{"at first", []HAUser{ordinary, {ID: "unseen", Active: true}}, policy.RoleGuest},
		{"promoted", []HAUser{admin}, policy.RoleAdmin},
		{"gone", nil, ""},
		{"back", []HAUser{ordinary}, policy.RoleGuest},
		{"deactivated", []HAUser{{ID: "1", Admin: true}}, ""},
	} {
		must(t, s.SyncHAUsers(t.Context(), step.list))
		if holding, ok := s.Holding(id); holding.Role != step.want || ok != (step.want != "") || len(s.List()) != 2 {
			t.Errorf("%s: %v, %t, among %v", step.name, holding, ok, s.List())
		}
	}

	// With the database closed, any I/O would fail.
	must(t, s.SyncHAUsers(t.Context(), []HAUser{ordinary}))
	must(t, s.db.Close())
	again, err := s.ForHAUser(t.Context(), ordinary)
	if err = errors.Join(err, s.SyncHAUsers(t.Context(), []HAUser{ordinary})); err != nil || again != id {
		t.Errorf("with nothing new: %s, %v", again, err)
	}
}

func TestAPasswordReplacedDuringASignInLetsNobodyIn(t *testing.T) {
	s, owner := openWithOwner(t, nil)
	attempt, err := s.Attempt(t.Context(), "owner")
	must(t, err)
	if right, err := attempt.Try(t.Context(), testPassword); !right {
		t.Fatal("the password is not right:", err)
	}
	_, err = s.Update(t.Context(), operator(), owner.ID, Change{Password: new("another long password")})
	must(t, err)
	if err := attempt.Settle(t.Context(), operator(), func(*sql.Tx, User) error { return nil }); !errors.Is(err, ErrWrongPassword) {
		t.Errorf("the sign-in got %v", err)
	}
}

func TestAChangeJoinsAnotherTransaction(t *testing.T) {
	s, _ := openWithOwner(t, nil)
	for _, outcome := range []error{errors.New("the rest failed"), nil} {
		var made User
		err := s.Write(t.Context(), func(tx *sql.Tx) (err error) {
			made, err = s.CreateTx(tx, operator(), Profile{Email: "lodger@example.org", GivenRole: policy.RoleGuest}, PasswordHash{})
			must(t, err)
			return outcome
		})
		if _, exists := s.Holding(made.ID); !errors.Is(err, outcome) || exists != (outcome == nil) {
			t.Errorf("after %v, the user exists: %t", err, exists)
		}
	}
}

// The two should take the same time.
func BenchmarkWrongPassword(b *testing.B) {
	for _, name := range []string{"owner", "nobody"} {
		b.Run(name, func(b *testing.B) {
			now := time.Now()
			s, _ := openWithOwner(b, func() time.Time { return now })
			s.hasher.wrong.SetLimit(rate.Inf) // A rest would hide a difference.
			for b.Loop() {
				now = now.Add(lockTime)
				attempt, err := s.Attempt(b.Context(), name)
				must(b, err)
				_, err = attempt.Try(b.Context(), "a wrong guess")
				must(b, err)
				if err := attempt.Settle(b.Context(), operator(), nil); !errors.Is(err, ErrWrongPassword) {
					b.Fatal(err)
				}
			}
		})
	}
}
