package session

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"sync"
	"time"

	"latchkey/internal/store"
)

const (
	renewWindow = time.Hour
	renewDelay  = 250 * time.Millisecond
)

// Renew returns a fresh JWT for a Bearer JWT that is in its last hour, or in the
// second half of a life under two hours. It does no I/O: [Store.Run] extends the session.
func (s *Store) Renew(c Claims, now time.Time) (jwt string, ok bool) {
	left := c.ExpiresAt.Sub(now)
	if !c.Renewable || left <= 0 || left > min(renewWindow, s.opts.BearerLifetime/2) || !s.Live(c.SessionID, now) {
		return "", false
	}
	// This covers every renewal of the same JWT, so a client that ignores them causes one write.
	if needed := c.ExpiresAt.Add(s.opts.BearerLifetime); needed.After(s.ends.Get()[c.SessionID]) {
		s.renewals.add(c.SessionID, needed)
		s.renewChore.Ask()
	}
	c.ExpiresAt = now.Add(s.opts.BearerLifetime)
	jwt, err := s.signJWT(c, now)
	return jwt, err == nil
}

// renewals are the new ends of sessions, until they are stored.
type renewals struct {
	mu   sync.Mutex
	ends map[string]time.Time
}

func (r *renewals) add(sessionID string, end time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ends == nil {
		r.ends = map[string]time.Time{}
	}
	if end.After(r.ends[sessionID]) {
		r.ends[sessionID] = end
	}
}

func (r *renewals) take() map[string]time.Time {
	r.mu.Lock()
	defer r.mu.Unlock()
	taken := maps.Clone(r.ends)
	clear(r.ends)
	return taken
}

func (s *Store) saveRenewals(ctx context.Context) error {
	ends := s.renewals.take()
	if len(ends) == 0 {
		return nil
	}
	err := s.db.WriteFast(ctx, func(tx *sql.Tx) error {
		s.db.UseReserve(tx, store.Half)
		for id, end := range ends {
			_, err := tx.ExecContext(ctx, `UPDATE sessions SET expires_at = ?1, renewed_at = ?2 WHERE id = ?3 AND expires_at < ?1`,
				end.UnixMicro(), s.opts.Now().UnixMicro(), id)
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		for id, end := range ends {
			s.renewals.add(id, end)
		}
		return fmt.Errorf("extend sessions: %w", err)
	}
	return nil
}
