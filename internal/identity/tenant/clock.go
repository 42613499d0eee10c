package tenant

import (
	"context"
	"database/sql"
	"time"

	"latchkey/internal/store"
)

// NextEnd returns the first time after a given one at which an invitation ends, or zero.
func (s *Store) NextEnd(ctx context.Context, after time.Time) (time.Time, error) {
	return store.Time(ctx, s.db.Reader(), `SELECT min(expires_at) FROM invitations WHERE expires_at > ?`, after.UnixMicro())
}

// RewindTx takes the invitations that were made after a time back with the clock.
func (s *Store) RewindTx(tx *sql.Tx, to time.Time, by time.Duration) error {
	_, err := tx.ExecContext(context.Background(), `UPDATE invitations SET created_at = created_at - ?1, expires_at = expires_at - ?1
		WHERE created_at > ?2`, by.Microseconds(), to.UnixMicro())
	return err
}
