package backup

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"latchkey/internal/store"
)

// scratchPrefix is no hidden name: a kill leaves the folder, with a copy of the data in it.
const scratchPrefix = "latchkey-unfinished-"

// scratchName also matches the hidden folders of earlier releases.
var scratchName = regexp.MustCompile(`^(` + scratchPrefix + `|\.latchkey-backup-|\.restore-)\d+$`)

// makeScratch makes a private folder in parent, which is locked until it is
// removed. It first clears those that a killed command left there.
func makeScratch(ctx context.Context, parent string) (dir string, remove func() error, err error) {
	clearAbandoned(parent)
	if dir, err = os.MkdirTemp(parent, scratchPrefix); err != nil {
		return "", nil, err
	}
	unlock, err := store.LockDirectory(ctx, dir)
	if err != nil {
		// A network share may have no locks. Then nobody can lock the folder to clear it either.
		unlock = func() {}
	}
	return dir, func() error {
		unlock()
		return os.RemoveAll(dir)
	}, nil
}

// clearAbandoned lets be what it cannot remove, which must not stand in the way of a backup.
func clearAbandoned(parent string) {
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		dir := filepath.Join(parent, entry.Name())
		// One with no data may be so new that its maker has yet to lock it.
		if entry.IsDir() && scratchName.MatchString(entry.Name()) && holdsData(dir) && store.IsUnlocked(dir) {
			_ = os.RemoveAll(dir)
		}
	}
}

func holdsData(dir string) bool {
	return slices.ContainsFunc(members, func(name string) bool {
		_, err := os.Lstat(filepath.Join(dir, name))
		return err == nil
	})
}
