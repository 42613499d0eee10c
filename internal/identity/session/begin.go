package session

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

const (
	// maxPerUser bounds memory. Beyond it, the sessions that would run out first are ended.
	maxPerUser        = 100
	maxUserAgentBytes = 256
)

// Proofs are what a client holds of a session.
type Proofs struct {
	Session Session
	// Bearer and Cookie are JWTs.
	Bearer, Cookie, Refresh, CSRF  string
	BearerLifetime, CookieLifetime time.Duration
	// RefreshLifetime is zero when the refresh token should go with the browser.
	RefreshLifetime time.Duration
}

// BeginTx starts a session for by.UserID, who has proved who they are, and
// records the sign-in. The proofs work after the commit and a [Store.Reload].
func (s *Store) BeginTx(tx *sql.Tx, by policy.Caller, origin Origin) (Proofs, error) {
	now := s.opts.Now()
	origin.UserAgent = strings.ToValidUTF8(origin.UserAgent[:min(len(origin.UserAgent), maxUserAgentBytes)], "")
	begun := Session{ID: "ses_" + strings.ToLower(rand.Text()), UserID: by.UserID, Origin: origin, CreatedAt: now}
	if err := s.makeRoom(tx, by.UserID); err != nil {
		return Proofs{}, err
	}
	if err := s.rotate(tx, &begun, by, now); err != nil {
		return Proofs{}, err
	}
	how := strings.TrimSpace(fmt.Sprintf("%s %s", origin.Method, origin.Provider))
	if err := s.audit.RecordTx(tx, audit.EntryFor(by, "auth.login", begun.ID, "Signed in by "+how+".")); err != nil {
		return Proofs{}, err
	}
	return s.proofs(begun, now)
}

// makeRoom is also the only clean-up, so that an idle gateway writes nothing. It
// spares what has only just run out, since a renewal may be on its way.
func (s *Store) makeRoom(tx *sql.Tx, userID string) error {
	_, err := tx.ExecContext(context.Background(), `
		DELETE FROM sessions WHERE expires_at < ?
		OR id IN (SELECT id FROM sessions WHERE user_id = ? ORDER BY expires_at DESC, rowid DESC LIMIT -1 OFFSET ?)`,
		s.opts.Sure().Add(-time.Minute).UnixMicro(), userID, maxPerUser-1)
	return err
}

// rotate gives a session its next refresh token and a full life, and saves it.
func (s *Store) rotate(tx *sql.Tx, session *Session, by policy.Caller, now time.Time) error {
	if end := now.Add(max(s.refreshLifetime(session.Remember), s.opts.BearerLifetime)); end.After(session.ExpiresAt) {
		session.ExpiresAt = end
	}
	session.generation++
	session.Address, session.RenewedAt, session.rotatedAt = addressOf(by), now, now
	return session.save(tx)
}

func (s *Store) refreshLifetime(remember bool) time.Duration {
	if remember {
		return s.opts.RememberLifetime
	}
	return s.opts.SessionLifetime
}

func (s *Store) proofs(of Session, now time.Time) (Proofs, error) {
	p := Proofs{
		Session: of, Refresh: s.keys.refreshToken(of.ID, of.generation), CSRF: s.keys.csrfValue(of.ID),
		BearerLifetime: s.opts.BearerLifetime, CookieLifetime: min(s.opts.CookieLifetime, s.refreshLifetime(of.Remember)),
	}
	if of.Remember {
		p.RefreshLifetime = s.opts.RememberLifetime
	}
	var bearerErr, cookieErr error
	p.Bearer, bearerErr = s.signJWT(Claims{of.ID, of.UserID, now.Add(p.BearerLifetime), true}, now)
	p.Cookie, cookieErr = s.signJWT(Claims{of.ID, of.UserID, now.Add(p.CookieLifetime), false}, now)
	return p, errors.Join(bearerErr, cookieErr)
}
