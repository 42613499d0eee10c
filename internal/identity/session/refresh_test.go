package session_test

import (
	"strings"
	"testing"
	"time"

	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

const day = 24 * time.Hour

func TestARefreshTokenIsJudgedByItsGenerationAndAge(t *testing.T) {
	for _, c := range []struct {
		name      string
		remember  bool
		rotations int
		wait      time.Duration
		want      error
		live      bool
	}{
		{"the newest, in its last second", false, 0, day - time.Second, nil, true},
		{"the newest, too late", false, 0, day, session.ErrEnded, false},
		{"remembered, in its last second", true, 0, 30*day - time.Second, nil, true},
		{"remembered, too late", true, 0, 30 * day, session.ErrEnded, false},
		{"replaced, at the end of the grace", false, 1, 30 * time.Second, nil, true},
		{"replaced, after the grace", false, 1, 31 * time.Second, session.ErrReused, false},
		{"replaced, and the clock has stepped back", false, 1, -time.Hour, session.ErrReused, false},
		{"replaced twice", false, 2, 0, session.ErrReused, false},
	} {
		s := identitytest.Open(t)
		first := s.SignIn(t, s.Add(t, "ann", policy.RoleUser), session.Origin{Remember: c.remember})
		newest := first
		for range c.rotations {
			var err error
			newest, err = s.Sessions.Refresh(t.Context(), policy.Caller{}, newest.Refresh, newest.CSRF)
			verify.NoError(t, err)
		}
		s.Advance(c.wait)
		got, err := s.Sessions.Refresh(t.Context(), policy.Caller{}, first.Refresh, first.CSRF)
		identitytest.Want(t, c.name, err, c.want)
		verify.Same(t, c.name+": live", s.Sessions.Live(first.Session.ID, s.Now()), c.live)
		if err == nil {
			verify.Same(t, c.name+": it gets the successor that was already made", got.Refresh == newest.Refresh, c.rotations > 0)
		}
	}
}

func TestNoProofPassesForAnotherKindOrSession(t *testing.T) {
	s := identitytest.Open(t)
	ann := s.Add(t, "ann", policy.RoleUser)
	own, other := s.SignIn(t, ann, session.Origin{}), s.SignIn(t, ann, session.Origin{})
	for _, c := range []struct {
		name, token, csrf string
		want              error
	}{
		{"a JWT", own.Bearer, own.CSRF, session.ErrInvalid},
		{"the CSRF value as a signature", own.Session.ID + ".1." + own.CSRF, own.CSRF, session.ErrInvalid},
		{"another generation", strings.Replace(own.Refresh, ".1.", ".2.", 1), own.CSRF, session.ErrInvalid},
		{"another spelling", strings.Replace(own.Refresh, ".1.", ".01.", 1), own.CSRF, session.ErrInvalid},
		{"another session's id", strings.Replace(own.Refresh, own.Session.ID, other.Session.ID, 1), other.CSRF, session.ErrInvalid},
		{"another session's CSRF value", own.Refresh, other.CSRF, session.ErrCSRF},
		{"no CSRF value", own.Refresh, "", session.ErrCSRF},
		{"the right pair, after all those", own.Refresh, own.CSRF, nil},
	} {
		identitytest.Want(t, c.name, identitytest.ErrorOf(s.Sessions.Refresh(t.Context(), policy.Caller{}, c.token, c.csrf)), c.want)
	}
}
