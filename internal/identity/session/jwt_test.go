package session_test

import (
	"errors"
	"testing"
	"time"

	"latchkey/internal/identity/identitytest"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestVerifyAndRenew(t *testing.T) {
	s, elsewhere := identitytest.Open(t), identitytest.Open(t)
	ann := s.Add(t, "ann", policy.RoleUser)
	live, ended := s.SignIn(t, ann, session.Origin{}), s.SignIn(t, ann, session.Origin{})
	verify.NoError(t, s.Sessions.End(t.Context(), ann, ended.Session.ID))
	foreign := elsewhere.SignIn(t, elsewhere.Add(t, "ann", policy.RoleUser), session.Origin{})
	for _, c := range []struct {
		name, jwt string
		age       time.Duration
		want      error
		renewed   bool
	}{
		{"a bearer before its last hour", live.Bearer, 23*time.Hour - time.Second, nil, false},
		{"a bearer in its last hour", live.Bearer, 23 * time.Hour, nil, true},
		{"a bearer at its end", live.Bearer, day, session.ErrExpired, false},
		{"a cookie in its last second", live.Cookie, 15*time.Minute - time.Second, nil, false},
		{"a cookie at its end", live.Cookie, 15 * time.Minute, session.ErrExpired, false},
		{"of an ended session", ended.Bearer, 23 * time.Hour, session.ErrEnded, false},
		{"of another gateway", foreign.Bearer, 0, session.ErrInvalid, false},
		{"of another gateway, and expired", foreign.Bearer, day, session.ErrInvalid, false},
		{"a refresh token", live.Refresh, 0, session.ErrInvalid, false},
	} {
		now := s.Now().Add(c.age)
		claims, err := s.Sessions.Verify(c.jwt, now)
		identitytest.Want(t, c.name, err, c.want)
		verify.Same(t, c.name+": it names its user", claims.UserID == ann.UserID, !errors.Is(c.want, session.ErrInvalid))
		_, renewed := s.Sessions.Renew(claims, now)
		verify.Same(t, c.name+": renewed", renewed, c.renewed)
	}
}
