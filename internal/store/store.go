// Package store opens Latchkey's one SQLite file and keeps its schema current.
// Each concept keeps its own SQL in its own package.
//
// All writes of a process share one connection, so they queue in Go and not on
// SQLite's lock. Other processes, such as a command run beside the server, may
// use the same file at the same time.
//
// Room is kept in reserve, so that access can be taken away on a full disk: see [DB.UseReserve].
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// FileName is the database's name in the data directory.
const FileName = "latchkey.db"

const readConnections = 4

// DB is an open database. It is safe for concurrent use.
type DB struct {
	writer *sql.DB
	reader *sql.DB
	path   string
	// announce is nil unless [DB.Announce] was called.
	announce        func() error
	committed       []func()
	commits, synced atomic.Int64

	reserve *reserve
	// share is that of the transaction in progress, and belongs to whoever holds the writer's connection.
	share Share
}

// Open opens the database in dataDir, making both if need be, and migrates it.
// A file that is damaged ([ErrDamaged]) or too new ([ErrNewer]) is not changed.
func Open(ctx context.Context, dataDir string) (*DB, error) {
	path, err := filepath.Abs(filepath.Join(dataDir, FileName))
	if err != nil {
		return nil, fmt.Errorf("find the data directory: %w", err)
	}
	// After a clean stop SQLite must make its side files again, which takes room.
	var db *DB
	kept := &reserve{path: path + reserveSuffix}
	err = kept.draw(All, func() (err error) {
		db, err = open(ctx, path, kept)
		return classify(err)
	})
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	if db.Full() {
		kept.retake(reserveBytes)
	}
	return db, nil
}

func open(ctx context.Context, path string, kept *reserve) (*DB, error) {
	if err := makeDirectory(filepath.Dir(path)); err != nil {
		return nil, err
	}
	unlock, err := LockDirectory(ctx, filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	defer unlock()

	if err := checkNotEmptied(path); err != nil {
		return nil, err
	}
	if err := createPrivate(path); err != nil {
		return nil, err
	}
	fresh, err := inspect(ctx, path)
	if err != nil {
		return nil, err
	}
	if err := restrictFiles(path); err != nil {
		return nil, err
	}
	writer, err := openWriter(path, fresh)
	if err != nil {
		return nil, err
	}
	if err := migrate(ctx, writer); err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	reader, err := openPool(path, readConnections, url.Values{"_query_only": {"1"}, "_pragma": {"cache_size(-256)"}})
	if err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	db := &DB{writer: writer, reader: reader, path: path, reserve: kept}
	if err := connect(ctx, reader, readConnections); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// connect opens all of a pool's connections now, and they stay. Run as root, SQLite sets the owner
// of the write-ahead log with each new one, which would be a disk write by an idle gateway.
func connect(ctx context.Context, pool *sql.DB, connections int) error {
	if connections == 0 {
		return nil
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := conn.ExecContext(ctx, "PRAGMA schema_version"); err != nil {
		return err
	}
	return connect(ctx, pool, connections-1)
}

func openWriter(path string, fresh bool) (*sql.DB, error) {
	options := url.Values{
		"_txlock":       {"immediate"},
		"_journal_mode": {"WAL"},
		"_synchronous":  {"NORMAL"},
		"_foreign_keys": {"1"},
		"_pragma":       {"cache_size(-1024)", "wal_autocheckpoint(2000)", "journal_size_limit(9000000)"},
	}
	if fresh {
		// It lets the file shrink, and can be chosen only before the first table.
		options.Set("_auto_vacuum", "INCREMENTAL")
	}
	return openPool(path, 1, options)
}

func openPool(path string, connections int, options url.Values) (*sql.DB, error) {
	if !options.Has("_busy_timeout") {
		options.Set("_busy_timeout", "10000")
	}
	// As a URI, the path may hold '?', '#' and '%'.
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options.Encode()}
	pool, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	return pool, nil
}

// Close closes the database. The writer goes last, and folds the write-ahead
// log into the file unless another process has it open.
func (db *DB) Close() error {
	err := errors.Join(db.reader.Close(), db.writer.Close())
	if db.WasFull() {
		db.reserve.retake(reserveBytes) // The side files may have left room.
	}
	return err
}

// Reader returns a small pool that cannot write. Its queries see every
// committed transaction, and never wait for one in progress.
func (db *DB) Reader() *sql.DB { return db.reader }
