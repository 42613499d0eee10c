package store

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"latchkey/internal/problem"
)

var (
	// ErrUnwritable matches a write that the disk did not take.
	ErrUnwritable = problem.New(problem.Storage, "unwritable", "Nothing was changed: Latchkey cannot write to its disk.").
			Because("the data directory cannot be written: its disk is full, read-only or failing, or permission is missing")
	// ErrDamaged matches a file that is corrupt, or is not Latchkey's.
	ErrDamaged = errors.New("the database is damaged")
	// ErrNewer matches a database whose schema this version does not know.
	ErrNewer = errors.New("the database was made by a newer version of Latchkey")
)

// classify makes a fault of the disk or the file match the errors above.
func classify(err error) error {
	if err == nil || errors.Is(err, ErrUnwritable) || errors.Is(err, ErrDamaged) {
		return err
	}
	switch resultCode(err) {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN:
		return fmt.Errorf("%w (%w)", ErrUnwritable, err)
	case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
		return damaged(err)
	}
	for _, cause := range []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EROFS} {
		if errors.Is(err, cause) {
			return fmt.Errorf("%w (%w)", ErrUnwritable, err)
		}
	}
	if _, onFile := errors.AsType[*fs.PathError](err); onFile && errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w (%w)", ErrUnwritable, err)
	}
	return err
}

func damaged(cause error) error {
	return fmt.Errorf("%w (%w); restore a backup, or move %s* away to start with no tokens or users", ErrDamaged, cause, FileName)
}

// resultCode returns SQLite's primary result code, or 0 for another error.
func resultCode(err error) int {
	if fault, ok := errors.AsType[*sqlite.Error](err); ok {
		return fault.Code() & 0xff
	}
	return 0
}
