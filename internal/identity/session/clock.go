package session

import (
	"context"
	"database/sql"
	"time"

	"latchkey/internal/store"
)

// NextEnd returns the first time after a given one at which a session or one of its proofs ends, or zero.
func (s *Store) NextEnd(ctx context.Context, after time.Time) (time.Time, error) {
	return store.Time(ctx, s.db.Reader(), `SELECT min(at) FROM (
		SELECT expires_at AS at FROM sessions UNION ALL SELECT rotated_at + iif(remember, ?, ?) FROM sessions
		UNION ALL SELECT rotated_at + ? FROM sessions UNION ALL SELECT rotated_at + ? FROM sessions) WHERE at > ?`,
		s.opts.RememberLifetime.Microseconds(), s.opts.SessionLifetime.Microseconds(),
		s.opts.BearerLifetime.Microseconds(), s.opts.CookieLifetime.Microseconds(), after.UnixMicro())
}

// RewindTx ends the sessions that were given proofs after the time to which the clock has gone back.
func (s *Store) RewindTx(tx *sql.Tx, to time.Time, _ time.Duration) error {
	_, err := deleteSessions(tx, `renewed_at > ?`, to.UnixMicro())
	return err
}
