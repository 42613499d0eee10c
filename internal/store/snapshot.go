package store

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
)

// ErrNoDatabase says that a directory has no database to copy.
var ErrNoDatabase = errors.New("there is no database")

// Snapshot writes the database of dataDir, as of one moment, to a new file. It
// changes nothing in dataDir, and a server may go on writing meanwhile.
func Snapshot(ctx context.Context, dataDir, file string) error {
	path, err := filepath.Abs(filepath.Join(dataDir, FileName))
	if err != nil {
		return err
	}
	if err := checkNotEmptied(path); err != nil {
		return fmt.Errorf("read %s: %w", path, err)
	}
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%w in %s", ErrNoDatabase, dataDir)
	}
	if fresh, err := inspect(ctx, path); err != nil {
		return fmt.Errorf("read %s: %w", path, classify(err))
	} else if fresh {
		return fmt.Errorf("%w in %s", ErrNoDatabase, dataDir)
	}
	db, err := openPool(path, 1, url.Values{"mode": {"ro"}})
	if err != nil {
		return err
	}
	defer db.Close()
	if err := createPrivate(file); err != nil {
		return err
	}
	if _, err := db.ExecContext(ctx, "VACUUM INTO ?", file); err != nil {
		return fmt.Errorf("copy %s: %w", path, err)
	}
	return nil
}
