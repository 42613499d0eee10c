package enroll

import (
	"context"
	"database/sql"
	"time"

	"latchkey/internal/store"
)

// Links are the stored links, as the clock needs them. A command has them without a [Service].
type Links struct{ DB *store.DB }

// NextEnd returns the first time after a given one at which a link ends, or zero.
func (l Links) NextEnd(ctx context.Context, after time.Time) (time.Time, error) {
	return store.Time(ctx, l.DB.Reader(), `SELECT min(expires_at) FROM
		(SELECT expires_at FROM account_links UNION ALL SELECT expires_at FROM registrations) WHERE expires_at > ?`, after.UnixMicro())
}

// RewindTx takes the links that were made after a time back with the clock.
func (Links) RewindTx(tx *sql.Tx, to time.Time, by time.Duration) error {
	ctx := context.Background()
	for _, p := range []purpose{verifying(), resetting()} {
		_, err := tx.ExecContext(ctx, `UPDATE account_links SET expires_at = expires_at - ? WHERE purpose = ? AND expires_at > ?`,
			by.Microseconds(), p.name, to.Add(p.life).UnixMicro())
		if err != nil {
			return err
		}
	}
	_, err := tx.ExecContext(ctx, `UPDATE registrations SET expires_at = expires_at - ? WHERE expires_at > ?`, by.Microseconds(), to.Add(verifyLife).UnixMicro())
	return err
}
