package store

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	sqlite3 "modernc.org/sqlite/lib"
)

const lockName = "latchkey.lock"

// makeDirectory makes dir private when it is new or empty. One that holds other
// things, such as a home directory, keeps its mode.
func makeDirectory(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	if err != nil || len(entries) > 0 {
		return err
	}
	return restrict(dir)
}

// createPrivate makes an empty file unless there is one. SQLite gives its side
// files the same mode. An existing file is never opened here, since closing it
// would drop every lock that this process holds on it.
func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}

// restrictFiles mends the mode of a database that was copied into place.
func restrictFiles(path string) error {
	return errors.Join(restrict(path), restrict(path+"-wal"), restrict(path+"-shm"))
}

// restrict takes away all access but the owner's. It lets be what belongs to
// another user, such as a volume that is shared through a group.
func restrict(path string) error {
	info, err := os.Stat(path)
	if err == nil && info.Mode().Perm()&0o077 != 0 {
		err = os.Chmod(path, info.Mode().Perm()&0o700)
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

// LockDirectory lets one process at a time work in dir, as to create and migrate
// the database. It tries at least once, and then until ctx ends.
// The lock is SQLite's own, on an empty file: it works on every platform, and
// ends with the process.
func LockDirectory(ctx context.Context, dir string) (unlock func(), err error) {
	path, err := filepath.Abs(filepath.Join(dir, lockName))
	if err != nil {
		return nil, err
	}
	if err := createPrivate(path); err != nil {
		return nil, err
	}
	pool, err := openPool(path, 1, url.Values{"_txlock": {"immediate"}, "_journal_mode": {"MEMORY"}, "_busy_timeout": {"100"}})
	if err != nil {
		return nil, err
	}
	for tried := false; !tried || ctx.Err() == nil; tried = true {
		tx, err := pool.BeginTx(context.WithoutCancel(ctx), nil)
		if err == nil {
			return func() { _, _ = tx.Rollback(), pool.Close() }, nil
		}
		if resultCode(err) != sqlite3.SQLITE_BUSY {
			return nil, errors.Join(err, pool.Close())
		}
	}
	return nil, errors.Join(ctx.Err(), pool.Close())
}

// IsUnlocked reports whether dir is known to be free of [LockDirectory]'s lock.
func IsUnlocked(dir string) bool {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	unlock, err := LockDirectory(ended, dir)
	if err == nil {
		unlock()
	}
	return err == nil
}
