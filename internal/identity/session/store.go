// Package session keeps who is signed in, and makes and checks their proofs.
//
// A session is a row. Its JWTs, refresh tokens and CSRF value are all signed with
// keys derived from one secret, so none of them is stored, and all stop working
// when the row goes. The gate's questions are answered from memory.
package session

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/problem"
	"latchkey/internal/store"
	"latchkey/internal/store/chore"
	"latchkey/internal/store/follow"
)

// Why a JWT or a refresh token does not work, and why a session cannot be ended.
var (
	ErrInvalid = problem.New(problem.SignInFailed, "unauthorized", "The refresh cookie is missing or not valid. Sign in again.")
	ErrExpired = problem.New(problem.SignInFailed, "unauthorized", "The session has expired. Sign in again.")
	ErrEnded   = problem.New(problem.SignInFailed, "unauthorized", "The session has ended. Sign in again.")

	// ErrNotFound is also the answer for another user's session.
	ErrNotFound = problem.New(problem.NotFound, "no_such_session", "You have no session with this id.")
)

// Options configure a [Store].
type Options struct {
	Secret         string        // default: one that is made once and kept in the database
	BearerLifetime time.Duration // of a Bearer JWT; default: 24 hours
	CookieLifetime time.Duration // of a cookie's JWT; default: 15 minutes
	// A refresh token lasts for SessionLifetime (default: 24 hours), or when remembered
	// for RememberLifetime (default: 30 days). A session lasts as long as any of its proofs.
	SessionLifetime, RememberLifetime time.Duration

	Now    func() time.Time // default: time.Now
	Logger *slog.Logger     // default: none
	// Sure is the time by which a session that has run out may be deleted. Default: Now.
	Sure func() time.Time
	// Changed is raised once memory has a change.
	Changed *follow.Signal
}

// Store holds the sessions. It is safe for concurrent use.
type Store struct {
	db         *store.DB
	audit      *audit.Log
	opts       Options
	keys       keys
	ends       *follow.Copy[map[string]time.Time] // by session id
	renewals   renewals
	renewChore *chore.Chore
}

// Open loads the sessions of db. To keep renewals, call [Store.Run].
func Open(ctx context.Context, db *store.DB, log *audit.Log, opts Options) (*Store, error) {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	if opts.Sure == nil {
		opts.Sure = opts.Now
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	opts.BearerLifetime = cmp.Or(opts.BearerLifetime, 24*time.Hour)
	opts.CookieLifetime = cmp.Or(opts.CookieLifetime, 15*time.Minute)
	opts.SessionLifetime = cmp.Or(opts.SessionLifetime, 24*time.Hour)
	opts.RememberLifetime = cmp.Or(opts.RememberLifetime, 30*24*time.Hour)

	var err error
	if opts.Secret == "" {
		if opts.Secret, err = keptSecret(ctx, db); err != nil {
			return nil, fmt.Errorf("keep a secret for sessions: %w", err)
		}
	}
	s := &Store{db: db, audit: log, opts: opts, keys: deriveKeys(opts.Secret), renewChore: chore.New(renewDelay)}
	if s.ends, err = follow.Open(ctx, db, "sessions", opts.Changed, readEnds); err != nil {
		return nil, err
	}
	return s, nil
}

func keptSecret(ctx context.Context, db *store.DB) (secret string, err error) {
	err = db.Reader().QueryRowContext(ctx, `SELECT secret FROM session_secret`).Scan(&secret)
	if !errors.Is(err, sql.ErrNoRows) {
		return secret, err
	}
	err = db.Write(ctx, func(tx *sql.Tx) error {
		// Of two processes that start together, the first one's stays.
		return tx.QueryRowContext(context.Background(), `INSERT INTO session_secret VALUES (1, ?) ON CONFLICT DO UPDATE SET id = 1 RETURNING secret`,
			rand.Text()+rand.Text()).Scan(&secret)
	})
	return secret, err
}

func readEnds(ctx context.Context, from store.Querier) (map[string]time.Time, error) {
	ends := map[string]time.Time{}
	_, err := store.Rows(ctx, from, func(rows *sql.Rows) (id string, err error) {
		var end int64
		err = rows.Scan(&id, &end)
		ends[id] = time.UnixMicro(end)
		return id, err
	}, `SELECT id, expires_at FROM sessions`)
	return ends, err
}

// Run stores renewals until ctx ends.
func (s *Store) Run(ctx context.Context) {
	s.renewChore.RunWhenAsked(ctx, s.opts.Logger, "cannot store the renewals of sessions", func(ctx context.Context) error {
		return errors.Join(s.saveRenewals(ctx), s.Reload(ctx))
	})
	if err := s.saveRenewals(context.WithoutCancel(ctx)); err != nil {
		s.opts.Logger.Error("the latest renewals of sessions are lost", "error", err)
	}
}

// Reload brings memory up to date. Call it after a transaction that used a method named …Tx.
func (s *Store) Reload(ctx context.Context) error { return s.ends.Reload(ctx) }

// Live reports whether the session has neither been ended nor run out.
func (s *Store) Live(sessionID string, now time.Time) bool {
	end, ok := s.ends.Get()[sessionID]
	return ok && now.Before(end)
}

// write commits change, on a full disk too, and has it in memory before it returns.
func (s *Store) write(ctx context.Context, share store.Share, change func(*sql.Tx) error) error {
	err := s.db.Write(ctx, func(tx *sql.Tx) error {
		s.db.UseReserve(tx, share)
		return change(tx)
	})
	if err != nil {
		return err
	}
	return s.Reload(context.WithoutCancel(ctx))
}
