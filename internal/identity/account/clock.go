package account

import (
	"context"
	"database/sql"
	"time"
)

// NextEnd returns zero: only locks end, and one that comes back costs no safety.
func (s *Store) NextEnd(context.Context, time.Time) (time.Time, error) { return time.Time{}, nil }

// RewindTx takes the wrong passwords that came after a time back with the clock, so that a lock holds.
func (s *Store) RewindTx(tx *sql.Tx, to time.Time, by time.Duration) error {
	_, err := tx.ExecContext(context.Background(), `UPDATE password_failures SET last_at = last_at - ? WHERE last_at > ?`, by.Microseconds(), to.UnixMicro())
	return err
}
