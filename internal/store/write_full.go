package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
)

var errNoRoom = fmt.Errorf("%w (the room that is left is kept for taking access away)", ErrUnwritable)

// UseReserve lets the transaction in progress commit on a full disk. Call it from
// the change, before that writes. The change may then run more than once, with all
// that it wrote undone in between. Of two calls the larger share counts.
//
// It reports whether the disk is known to be full, so that a large change can do the least that will serve.
func (db *DB) UseReserve(_ *sql.Tx, share Share) (full bool) {
	db.share = max(db.share, share)
	return db.reserve.short.Load()
}

// Full reports whether the disk has no room but the reserve, or takes no writes.
// It makes the reserve whole again if it can.
func (db *DB) Full() bool { return !db.reserve.replenish() }

// WasFull is what [DB.Full] or a write last found. It does no I/O.
func (db *DB) WasFull() bool { return db.reserve.short.Load() }

// commit is transact, with the reserve kept from the changes that have no share in it, and given to those that have.
func (db *DB) commit(ctx context.Context, conn *sql.Conn, change func(*sql.Tx) error) error {
	db.share = 0
	first := change
	if db.WasFull() && db.Full() {
		first = db.onlyWithShare(ctx, change)
	}
	err := classify(db.transact(ctx, conn, first))
	if !errors.Is(err, ErrUnwritable) || errors.Is(err, errNoRoom) {
		return err
	}
	db.reserve.mu.Lock()
	defer db.reserve.mu.Unlock()
	db.reserve.short.Store(true)
	if db.share == 0 {
		return err
	}
	defer db.reserve.retake(reserveBytes)
	db.foldLog(ctx, conn)
	try := func() error { return classify(db.transact(ctx, conn, change)) }
	return db.reserve.draw(db.share, try)
}

// onlyWithShare lets a change run, so that one which fails or alters nothing has its usual result.
func (db *DB) onlyWithShare(ctx context.Context, change func(*sql.Tx) error) func(*sql.Tx) error {
	return func(tx *sql.Tx) error {
		var before, after int64
		if err := tx.QueryRowContext(ctx, `SELECT total_changes()`).Scan(&before); err != nil {
			return err
		}
		if err := change(tx); err != nil {
			return err
		}
		if err := tx.QueryRowContext(ctx, `SELECT total_changes()`).Scan(&after); err != nil {
			return err
		}
		if after != before && (db.share == 0 || db.share == Half && db.reserve.left(Half) <= 0) {
			return errNoRoom
		}
		return nil
	}
}

// foldLog moves the write-ahead log into the file, if the reserve can easily afford what
// that adds. The log's room then serves again, so a change costs only its new rows.
func (db *DB) foldLog(ctx context.Context, conn *sql.Conn) {
	var size int64
	file, err := os.Stat(db.path)
	if err != nil || conn.QueryRowContext(ctx, `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`).Scan(&size) != nil {
		return
	}
	if growth := size - file.Size(); growth <= db.reserve.left(db.share)/2 {
		db.reserve.release(growth, db.share)
		_, _ = conn.ExecContext(ctx, `PRAGMA wal_checkpoint(PASSIVE)`)
	}
}
