package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"strings"

	"github.com/pressly/goose/v3"
)

// A released migration is never edited: add the next number.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

func migrations(db *sql.DB) (*goose.Provider, error) {
	files, err := fs.Sub(migrationFiles, "migrations")
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(goose.DialectSQLite3, db, files, goose.WithDisableGlobalRegistry(true))
}

func migrate(ctx context.Context, writer *sql.DB) error {
	provider, err := migrations(writer)
	if err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("update the schema: %w", err)
	}
	return nil
}

// checkNotEmptied refuses a database that is gone or cut to nothing, though the files beside
// it show that it held data. SQLite would take it for a new one, and delete its log.
func checkNotEmptied(path string) error {
	const smallestPage = 512
	file, err := os.Stat(path)
	missing := errors.Is(err, fs.ErrNotExist)
	if !missing && (err != nil || file.Size() >= smallestPage) {
		return err
	}
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		return damaged(errors.New("it is missing or cut short, and its write-ahead log is still there"))
	}
	if _, err := os.Stat(path + reserveSuffix); err == nil && !missing {
		return damaged(errors.New("it has been used, and is cut short"))
	}
	return nil
}

// inspect checks, on a connection that cannot write, that this version may use
// the file. It reports whether the file has no tables yet.
func inspect(ctx context.Context, path string) (fresh bool, err error) {
	options := url.Values{"mode": {"ro"}, "_pragma": {"cache_size(-256)"}}
	if _, err := os.Stat(path + "-journal"); err == nil {
		// The first start was cut short, and SQLite must undo it before it can read.
		options.Set("mode", "rw")
	}
	db, err := openPool(path, 1, options)
	if err != nil {
		return false, err
	}
	defer db.Close()

	var tables, versionTables int
	err = db.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE name = ?) FROM sqlite_schema`,
		goose.DefaultTablename).Scan(&tables, &versionTables)
	switch {
	case err != nil:
		return false, err
	case tables == 0:
		// SQLite takes a file of one byte for an empty one.
		if info, err := os.Stat(path); err == nil && info.Size() == 1 {
			return false, damaged(errors.New("file is not a database"))
		}
		return true, nil
	case versionTables == 0:
		return false, damaged(errors.New("it holds another program's tables"))
	}
	if err := checkVersion(ctx, db); err != nil {
		return false, err
	}
	return false, checkPages(ctx, db)
}

func checkVersion(ctx context.Context, db *sql.DB) error {
	provider, err := migrations(db)
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	known := sources[len(sources)-1].Version

	var found int64
	if err := db.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM `+goose.DefaultTablename).Scan(&found); err != nil {
		return err
	}
	if found > known {
		return fmt.Errorf("%w (its schema is %d, and this version knows up to %d); upgrade Latchkey, or restore a backup made by this version",
			ErrNewer, found, known)
	}
	return nil
}

func checkPages(ctx context.Context, db *sql.DB) error {
	var verdict string
	if err := db.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return damaged(errors.New(strings.ReplaceAll(verdict, "\n", " ")))
	}
	return nil
}
