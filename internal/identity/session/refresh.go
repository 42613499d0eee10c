package session

import (
	"context"
	"database/sql"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/store"
)

// reuseGrace is how long a replaced refresh token is taken for a second tab's, and not a thief's.
const reuseGrace = 30 * time.Second

// Why a refresh fails, besides [ErrInvalid], [ErrExpired] and [ErrEnded].
var (
	ErrReused = problem.New(problem.SignInFailed, "unauthorized",
		"The refresh cookie was used twice, so the session has been ended. Sign in again.")
	ErrCSRF = problem.New(problem.Forbidden, "csrf_failed", "Send the value of the cookie lk_csrf in the header X-CSRF-Token.")
)

// Refresh trades a refresh token and its session's CSRF value for new proofs. The
// token that was replaced last gets its successor again for a short while. Any
// other old one ends the session.
func (s *Store) Refresh(ctx context.Context, by policy.Caller, token, csrf string) (Proofs, error) {
	id, generation, ok := s.keys.parseRefreshToken(token)
	if !ok {
		return Proofs{}, ErrInvalid
	}
	// The token is judged as it arrives: other tabs may rotate it while this one waits to write.
	found, err := s.find(ctx, s.db.Reader(), id)
	switch now := s.opts.Now(); {
	case err != nil:
		return Proofs{}, err
	case !s.CheckCSRF(id, csrf):
		return Proofs{}, ErrCSRF
	case generation == found.generation-1 && now.Sub(found.rotatedAt).Abs() <= reuseGrace:
		return s.proofs(found, now)
	case generation != found.generation:
		return Proofs{}, s.endForReuse(ctx, by, found)
	case now.Sub(found.rotatedAt) >= s.refreshLifetime(found.Remember):
		return Proofs{}, ErrExpired
	}
	err = s.write(ctx, store.Half, func(tx *sql.Tx) (err error) {
		if found, err = s.find(context.WithoutCancel(ctx), tx, id); err != nil || found.generation != generation {
			return err
		}
		return s.rotate(tx, &found, by, s.opts.Now())
	})
	if err != nil {
		return Proofs{}, err
	}
	return s.proofs(found, s.opts.Now())
}

// find returns [ErrEnded] unless the session is live.
func (s *Store) find(ctx context.Context, from store.Querier, id string) (Session, error) {
	found, err := selectSessions(ctx, from, `id = ? AND expires_at > ?`, id, s.opts.Now().UnixMicro())
	if err != nil {
		return Session{}, err
	}
	if len(found) == 0 {
		return Session{}, ErrEnded
	}
	return found[0], nil
}

func (s *Store) endForReuse(ctx context.Context, by policy.Caller, reused Session) error {
	by.ID = reused.UserID
	entry := audit.EntryFor(by, "auth.refresh", reused.ID, "A refresh token was used again after it had been replaced. The session was ended.")
	entry.Outcome, entry.Code = audit.Refused, "refresh_reused"
	// Hanging up must not save the session.
	err := s.write(context.WithoutCancel(ctx), store.All, func(tx *sql.Tx) error {
		if ended, err := deleteSessions(tx, `id = ?`, reused.ID); err != nil || ended == 0 {
			return err
		}
		return s.audit.RecordTx(tx, entry)
	})
	if err != nil {
		return err
	}
	return ErrReused
}
