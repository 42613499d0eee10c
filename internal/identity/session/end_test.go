package session_test

import (
	"database/sql"
	"maps"
	"slices"
	"testing"

	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestEachWayOfEndingEndsOnlyItsOwn(t *testing.T) {
	const password, work, bobs = "ann by password", "ann at work", "bob at work"
	var (
		s   *identitytest.Stores
		ann policy.Caller
		ids map[string]string
	)
	inTx := func(end func(*sql.Tx) (int64, error)) error {
		return s.Accounts.Write(t.Context(), func(tx *sql.Tx) error { return identitytest.ErrorOf(end(tx)) })
	}
	keep := func(providers ...string) error {
		return inTx(func(tx *sql.Tx) (int64, error) { return s.Sessions.KeepProvidersTx(tx, providers) })
	}
	for _, c := range []struct {
		name string
		end  func() error
		want error
		left []string
	}{
		{"one's own", func() error { return s.Sessions.End(t.Context(), ann, ids[work]) }, nil, []string{password, bobs}},
		{"another's", func() error { return s.Sessions.End(t.Context(), ann, ids[bobs]) }, session.ErrNotFound, []string{password, work, bobs}},
		{"all one's own", func() error { return s.Sessions.EndAll(t.Context(), ann) }, nil, []string{bobs}},
		{"a method", func() error { return s.Sessions.EndMethod(t.Context(), session.MethodPassword) }, nil, []string{work, bobs}},
		{"all but one", func() error {
			return inTx(func(tx *sql.Tx) (int64, error) { return s.Sessions.EndAllTx(tx, ann.UserID, ids[work]) })
		}, nil, []string{work, bobs}},
		{"a user's at a provider", func() error {
			return inTx(func(tx *sql.Tx) (int64, error) { return s.Sessions.EndProviderTx(tx, ann.UserID, "work") })
		}, nil, []string{password, bobs}},
		{"the provider stays", func() error { return keep("work") }, nil, []string{password, work, bobs}},
		{"no provider stays", func() error { return keep() }, nil, []string{password}},
	} {
		s = identitytest.Open(t)
		ann = s.Add(t, "ann", policy.RoleUser)
		atWork := session.Origin{Method: session.MethodProvider, Provider: "work"}
		ids = map[string]string{
			password: s.SignIn(t, ann, session.Origin{Method: session.MethodPassword}).Session.ID,
			work:     s.SignIn(t, ann, atWork).Session.ID,
			bobs:     s.SignIn(t, s.Add(t, "bob", policy.RoleUser), atWork).Session.ID,
		}
		identitytest.Want(t, c.name, c.end(), c.want)
		maps.DeleteFunc(ids, func(_, id string) bool { return !s.Sessions.Live(id, s.Now()) })
		verify.SameInAnyOrder(t, c.name, slices.Collect(maps.Keys(ids)), c.left)
	}
}

func TestAUserHasABoundedNumberOfSessions(t *testing.T) {
	s := identitytest.Open(t)
	owner := s.Add(t, "owner", policy.RoleAdmin)
	var begun []session.Proofs
	verify.NoError(t, s.Accounts.Write(t.Context(), func(tx *sql.Tx) error {
		for i := range 150 {
			proofs, err := s.Sessions.BeginTx(tx, owner, session.Origin{Remember: i == 0})
			verify.NoError(t, err)
			begun = append(begun, proofs)
		}
		return nil
	}))
	live := func(i int) bool { return s.Sessions.Live(begun[i].Session.ID, s.Now()) }
	list, err := s.Sessions.List(t.Context(), owner.UserID)
	if err != nil || len(list) != 100 || !live(0) || live(1) || !live(149) {
		t.Errorf("%d sessions (%v); remembered %t, oldest %t, newest %t", len(list), err, live(0), live(1), live(149))
	}
}
