package backup

import (
	"os"
	"path/filepath"
	"testing"

	"latchkey/internal/store"
	"latchkey/test/harness/verify"
)

func TestAbandonedCopiesAreClearedAndNothingElse(t *testing.T) {
	dataDir, backups := t.TempDir(), t.TempDir()
	db, err := store.Open(t.Context(), dataDir)
	verify.NoError(t, err)
	verify.NoError(t, db.Close())
	file := filepath.Join(backups, "backup.zip")

	for _, step := range []struct {
		parent string
		run    func() error
	}{
		{backups, func() error { return Write(t.Context(), dataDir, file) }},
		{dataDir, func() error {
			_, err := Restore(t.Context(), dataDir, file)
			return err
		}},
	} {
		inUse, remove, err := makeScratch(t.Context(), step.parent)
		verify.NoError(t, err)
		stays := map[string]bool{
			"latchkey-unfinished-1": false, ".latchkey-backup-2": false, ".restore-3": false,
			filepath.Base(inUse): true, "latchkey-unfinished-mine": true, "before-restore-20270104-5": true,
		}
		for name := range stays {
			verify.NoError(t, os.MkdirAll(filepath.Join(step.parent, name), 0o700))
			verify.NoError(t, os.WriteFile(filepath.Join(step.parent, name, store.FileName), []byte("a copy"), 0o600))
		}
		verify.NoError(t, step.run())
		for name, want := range stays {
			if _, err := os.Stat(filepath.Join(step.parent, name)); (err == nil) != want {
				t.Errorf("%s: %v, and should it stay: %t", name, err, want)
			}
		}
		verify.NoError(t, remove())
	}
}
