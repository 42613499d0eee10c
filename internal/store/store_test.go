package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t testing.TB, dir string) *DB {
	t.Helper()
	db, err := Open(t.Context(), dir)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func run(statement string) func(*sql.Tx) error {
	return func(tx *sql.Tx) error {
		_, err := tx.Exec(statement)
		return err
	}
}

func number(t testing.TB, db *DB, query string) (n int) {
	t.Helper()
	must(t, db.Reader().QueryRow(query).Scan(&n))
	return n
}

// fill adds a table of about 8 MB.
const fill = `CREATE TABLE filler AS
	WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 8000) SELECT zeroblob(1000) FROM n`

func TestFilesArePrivate(t *testing.T) {
	tests := map[string]struct {
		prepare func(t *testing.T, dir string)
		dirMode fs.FileMode
	}{
		"new":   {func(*testing.T, string) {}, 0o700},
		"empty": {func(t *testing.T, dir string) { must(t, os.MkdirAll(dir, 0o755)) }, 0o700},
		"copied into a shared directory": {func(t *testing.T, dir string) {
			must(t, mustOpen(t, dir).Close())
			must(t, errors.Join(os.Chmod(dir, 0o755), os.Chmod(filepath.Join(dir, FileName), 0o644)))
		}, 0o755},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "deep", "Küche #1? 100%20")
			test.prepare(t, dir)
			must(t, mustOpen(t, dir).Write(t.Context(), run(`CREATE TABLE t (x)`)))
			for file, want := range map[string]fs.FileMode{
				".": test.dirMode, FileName: 0o600, FileName + "-wal": 0o600, FileName + "-shm": 0o600, lockName: 0o600,
			} {
				info, err := os.Stat(filepath.Join(dir, file))
				must(t, err)
				if got := info.Mode().Perm(); got != want {
					t.Errorf("%s has mode %o, want %o", file, got, want)
				}
			}
		})
	}
}

func TestABadFileIsRefusedAndLeftAlone(t *testing.T) {
	tests := map[string]struct {
		statement string
		spoil     func(file []byte) []byte
		want      error
	}{
		"text":              {spoil: func([]byte) []byte { return []byte("These are my notes, and not a database.") }, want: ErrDamaged},
		"one byte":          {spoil: func([]byte) []byte { return []byte("\n") }, want: ErrDamaged},
		"cut short":         {spoil: func(file []byte) []byte { return file[:len(file)/2] }, want: ErrDamaged},
		"header zeroed":     {spoil: func(file []byte) []byte { clear(file[:100]); return file }, want: ErrDamaged},
		"last page zeroed":  {spoil: func(file []byte) []byte { clear(file[len(file)-4096:]); return file }, want: ErrDamaged},
		"another program's": {statement: `DROP TABLE goose_db_version`, want: ErrDamaged},
		"newer":             {statement: `INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, 1)`, want: ErrNewer},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, FileName)
			db := mustOpen(t, dir)
			if test.statement != "" {
				must(t, db.Write(t.Context(), run(test.statement)))
			}
			must(t, db.Close())
			before, err := os.ReadFile(path)
			must(t, err)
			if test.spoil != nil {
				before = test.spoil(before)
				must(t, os.WriteFile(path, before, 0o600))
			}

			if _, err := Open(t.Context(), dir); !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
			if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestOpenAfterAFirstStartThatWasCutShort(t *testing.T) {
	// Copying the files in mid-transaction gives what a crash would leave.
	live, crashed := t.TempDir(), filepath.Join(t.TempDir(), "copy")
	pool, err := openPool(filepath.Join(live, FileName), 1, url.Values{"_pragma": {"cache_size(10)"}})
	must(t, err)
	defer pool.Close()
	tx, err := pool.Begin()
	must(t, err)
	must(t, run(fill)(tx))
	must(t, os.CopyFS(crashed, os.DirFS(live)))
	must(t, tx.Rollback())

	if n := number(t, mustOpen(t, crashed), `SELECT count(*) FROM sqlite_schema WHERE name IN ('audit', 'filler')`); n != 1 {
		t.Errorf("got %d of the two tables, want only audit", n)
	}
}

func TestOpenStopsWaitingWithItsContext(t *testing.T) {
	dir := t.TempDir()
	unlock, err := LockDirectory(t.Context(), dir)
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if _, err := Open(ctx, dir); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the context's error", err)
	}
	unlock()
	mustOpen(t, dir)
}

func TestReadersAreAllConnectedAtTheStart(t *testing.T) {
	if open := mustOpen(t, t.TempDir()).Reader().Stats(); open.Idle != open.MaxOpenConnections {
		t.Errorf("%d of %d connections are open", open.Idle, open.MaxOpenConnections)
	}
}
