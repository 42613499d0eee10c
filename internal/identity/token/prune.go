package token

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	// pruneDelay is the least time between two rounds.
	pruneDelay = 10 * time.Minute
	// expiredStay gives an owner the time to see that a token has expired, and to extend it.
	expiredStay = 7 * 24 * time.Hour
	// upgradeStay gives an owner the time to choose [Options.Retention].
	upgradeStay = 30 * 24 * time.Hour
	// pruneBatch bounds a transaction, since service calls wait for it.
	pruneBatch = 200
)

// prune deletes the tokens that have ended and had their stay, unless the audit log refers to
// them or they made one that is kept. It returns how long it is until another's stay ends.
func (s *Store) prune(ctx context.Context) (again time.Duration, err error) {
	if s.opts.Behind() {
		return 0, nil // The jump that mends the clock asks again.
	}
	sure := s.opts.Sure()
	if begins, err := s.pruningBegins(ctx); err != nil || sure.Before(begins) {
		return begins.Sub(sure), err
	}
	var due []*state
	var ids []string
	// Newest first, so that a maker comes after all that it made.
	for _, k := range slices.Backward(s.all()) {
		t := k.state.Load()
		switch until := s.keptUntil(t); {
		case until.IsZero():
		case !sure.Before(until):
			due, ids = append(due, t), append(ids, t.KeyID)
		case again == 0 || until.Sub(sure) < again:
			again = max(until.Sub(sure), pruneDelay)
		}
	}
	if len(due) == 0 {
		return again, nil
	}
	mentioned, err := s.audit.Mentioned(ctx, ids)
	if err != nil {
		return 0, err
	}
	due = s.childless(slices.DeleteFunc(due, func(t *state) bool { return mentioned[t.KeyID] }))
	for batch := range slices.Chunk(due, pruneBatch) {
		if err := s.delete(ctx, batch); err != nil {
			return 0, fmt.Errorf("delete tokens that have ended: %w", err)
		}
	}
	return again, nil
}

// keptUntil is zero for a token with no end, and for a damaged one, which its owner may yet mend.
func (s *Store) keptUntil(t *state) time.Time {
	for link := range t.chain {
		if !link.RevokedAt.IsZero() {
			return link.RevokedAt.Add(s.opts.Retention)
		}
		if link.damage != nil {
			return time.Time{}
		}
	}
	if end := t.endOfLife(); !end.IsZero() {
		return end.Add(max(s.opts.Retention, min(expiredStay, s.audit.MaxAge())))
	}
	return time.Time{}
}

// childless returns those of the tokens, given newest first, that made none but others of the result.
func (s *Store) childless(tokens []*state) (going []*state) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	goes := map[*key]bool{}
	for _, t := range tokens {
		if !slices.ContainsFunc(t.key.made, func(made *key) bool { return !goes[made] }) {
			goes[t.key], going = true, append(going, t)
		}
	}
	return going
}

// delete spares a token that has changed since it was judged, and so its makers too.
func (s *Store) delete(ctx context.Context, tokens []*state) error {
	gone := map[*key]bool{}
	err := s.db.WriteFast(ctx, func(tx *sql.Tx) error {
		ctx := context.WithoutCancel(ctx)
		if err := s.load(ctx, tx); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `UPDATE revisions SET revision = max(revision, (SELECT coalesce(max(revision), 0) FROM tokens)) WHERE name = 'tokens'`)
		if err != nil {
			return err
		}
		for _, t := range tokens {
			if t.key.state.Load() != t {
				continue
			}
			result, err := tx.ExecContext(ctx, `DELETE FROM tokens WHERE key_id = ?1 AND NOT EXISTS (SELECT 1 FROM tokens WHERE maker = ?1)`, t.KeyID)
			if err != nil {
				return err
			}
			deleted, err := result.RowsAffected()
			if gone[t.key] = deleted > 0; err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		s.forget(gone)
	}
	return err
}

func (s *Store) forget(gone map[*key]bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	isGone, makers := func(k *key) bool { return gone[k] }, map[*key]bool{}
	for k, deleted := range gone {
		if deleted {
			delete(s.keys, k.latest.KeyID)
			makers[k.maker] = true
		}
	}
	delete(makers, nil)
	for maker := range makers {
		maker.made = slices.DeleteFunc(maker.made, isGone)
	}
	s.ordered = slices.DeleteFunc(slices.Clone(s.ordered), isGone)
}

// pruningBegins returns the time before which an upgraded database loses no token, or zero.
func (s *Store) pruningBegins(ctx context.Context) (begins time.Time, err error) {
	err = s.db.Reader().QueryRowContext(ctx, `SELECT begins_at FROM token_pruning`).Scan(timeColumn{&begins})
	if errors.Is(err, sql.ErrNoRows) {
		return begins, nil
	}
	if err != nil || !begins.IsZero() {
		return begins, err
	}
	begins = s.opts.Now().Add(upgradeStay)
	return begins, s.db.WriteFast(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(context.WithoutCancel(ctx), `UPDATE token_pruning SET begins_at = ?`, begins.UnixMicro())
		return err
	})
}
