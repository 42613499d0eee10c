package store

import (
	"context"
	"database/sql"
	"fmt"
)

// Write runs change in a transaction, and commits it if change returns nil.
// Once Write returns nil, the transaction survives a power cut.
//
// change must not call Write or WriteFast: it holds the only connection. ctx
// bounds the wait for that connection, and does not undo a transaction that has
// begun. An error from change is returned as it is, or wrapped when it matches
// [ErrUnwritable] or [ErrDamaged]. On a full disk it needs [DB.UseReserve].
func (db *DB) Write(ctx context.Context, change func(*sql.Tx) error) error {
	conn, err := db.writer.Conn(ctx)
	if err != nil {
		return classify(err)
	}
	defer conn.Close()

	ctx = context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(ctx, "PRAGMA synchronous = FULL"); err != nil {
		return classify(err)
	}
	// Should this fail, later writes are slower, and no less safe.
	defer func() { _, _ = conn.ExecContext(ctx, "PRAGMA synchronous = NORMAL") }()
	defer db.synced.Add(1)
	if db.announce == nil {
		return db.commit(ctx, conn, change)
	}
	err = db.commit(ctx, conn, func(tx *sql.Tx) error {
		if err := change(tx); err != nil {
			return err
		}
		return db.announce()
	})
	if err == nil {
		_ = db.announce() // The first one is enough to be heard, only later.
	}
	return err
}

// Announce has [DB.Write] call announce after each commit, and before it too, in case
// the process is killed in between. An error then undoes the change. Call it before db is shared.
func (db *DB) Announce(announce func() error) { db.announce = announce }

// AfterCommit has committed called after every transaction of this process. It must not block. Call this before db is shared.
func (db *DB) AfterCommit(committed func()) { db.committed = append(db.committed, committed) }

// AwaitWriters returns once every transaction that any process had begun has ended. It writes nothing.
func (db *DB) AwaitWriters(ctx context.Context) error {
	tx, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return classify(err)
	}
	return tx.Rollback()
}

// Commits counts a process's transactions. Synced are those of [DB.Write], failed ones too.
type Commits struct{ All, Synced int64 }

// Commits returns the counts so far.
func (db *DB) Commits() Commits { return Commits{db.commits.Load(), db.synced.Load()} }

// WriteFast is [DB.Write] without the wait for the disk. The transaction
// survives a kill of the process. A power cut may undo it, but cannot damage
// the file. The disk is synced only when the write-ahead log reaches 8 MB.
func (db *DB) WriteFast(ctx context.Context, change func(*sql.Tx) error) error {
	conn, err := db.writer.Conn(ctx)
	if err != nil {
		return classify(err)
	}
	defer conn.Close()
	return db.commit(context.WithoutCancel(ctx), conn, change)
}

// Prepare parses, once, a statement that transactions run often, through [sql.Tx.StmtContext].
// It needs the only connection, so it must not be called inside one. Close ends the statement.
func (db *DB) Prepare(ctx context.Context, statement string) (*sql.Stmt, error) {
	prepared, err := db.writer.PrepareContext(ctx, statement)
	return prepared, classify(err)
}

func (db *DB) transact(ctx context.Context, conn *sql.Conn, change func(*sql.Tx) error) error {
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := change(tx); err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	db.commits.Add(1)
	for _, tell := range db.committed {
		tell()
	}
	return nil
}

// Shrink gives unused room back to the file system. It leaves 4 MB for new rows,
// so that a database of steady size is not written for nothing.
func (db *DB) Shrink(ctx context.Context) error {
	const sparePages, stepPages = 1000, 200
	var free int
	if err := db.reader.QueryRowContext(ctx, "PRAGMA freelist_count").Scan(&free); err != nil {
		return classify(err)
	}
	for ; free > sparePages; free -= stepPages {
		err := db.WriteFast(ctx, func(tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, fmt.Sprintf("PRAGMA incremental_vacuum(%d)", stepPages))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
