package store

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

// killed returns a copy of a data directory as a kill leaves it, with changes in the write-ahead log.
func killed(t *testing.T) (dir string) {
	t.Helper()
	live, dir := t.TempDir(), filepath.Join(t.TempDir(), "copy")
	must(t, mustOpen(t, live).Close())
	must(t, mustOpen(t, live).Write(t.Context(), run(`UPDATE revisions SET revision = 77`)))
	must(t, os.CopyFS(dir, os.DirFS(live)))
	return dir
}

func TestADatabaseThatIsCutOrGoneBesideItsLogIsRefusedAndLeftAlone(t *testing.T) {
	const gone = -1
	for _, size := range []int64{gone, 0, 1, 100, 4096, 50_000} {
		dir := killed(t)
		path := filepath.Join(dir, FileName)
		must(t, os.Remove(path+reserveSuffix)) // An earlier release had none.
		if size == gone {
			must(t, os.Remove(path))
		} else {
			must(t, os.Truncate(path, size))
		}
		files := func() map[string]string {
			found := map[string]string{}
			for _, name := range []string{path, path + "-wal"} {
				if content, err := os.ReadFile(name); err == nil {
					found[name] = string(content)
				}
			}
			return found
		}
		before := files()
		_, err := Open(t.Context(), dir)
		copyErr := Snapshot(t.Context(), dir, filepath.Join(t.TempDir(), "snapshot"))
		if !errors.Is(err, ErrDamaged) || !errors.Is(copyErr, ErrDamaged) || !maps.Equal(before, files()) {
			t.Errorf("size %d: got %v and %v; the files are as they were: %t", size, err, copyErr, maps.Equal(before, files()))
		}
	}
}

func TestAnEmptyFileIsNewOnlyIfNoneWasUsed(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, FileName)
	must(t, os.WriteFile(path, nil, 0o600))
	must(t, mustOpen(t, dir).Close())

	must(t, os.Truncate(path, 0))
	if _, err := Open(t.Context(), dir); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v for a database that was cut after a clean stop", err)
	}
	must(t, os.Remove(path))
	mustOpen(t, dir)
}

func TestAnUpgradeStartsTheClockAndSparesOldRows(t *testing.T) {
	const beforeTheClock, present, ahead = 12, 1_800_000_000_000_000, 1_900_000_000_000_000
	dir := t.TempDir()
	old, err := openWriter(filepath.Join(dir, FileName), true)
	must(t, err)
	provider, err := migrations(old)
	must(t, err)
	_, err = provider.UpTo(t.Context(), beforeTheClock)
	must(t, err)
	for _, at := range []int64{ahead, present, 60_000_000} {
		_, err = old.Exec(`INSERT INTO audit VALUES (NULL, ?1, ?1, 1, NULL, '', '', '', '', '', '', '', '', '', '', '', '', '', '[]', '')`, at)
		must(t, err)
	}
	_, err = old.Exec(`INSERT INTO tokens VALUES (1, 'lk_1', 1, x'', x'', NULL, NULL, '', '', 'cli', 0, 1, NULL, '', '{}', '[]', NULL, NULL, '[]', '[]', 0, 0, NULL, '')`)
	must(t, errors.Join(err, old.Close()))

	db := mustOpen(t, dir)
	for query, want := range map[string]int{
		`SELECT seen = 1800000000000000 FROM clock`:                  1,
		`SELECT sum(time) FROM audit WHERE ages_from IS NOT NULL`:    60_000_000,
		`SELECT count(*) FROM token_pruning WHERE begins_at IS NULL`: 1,
	} {
		if got := number(t, db, query); got != want {
			t.Errorf("%s: got %d, want %d", query, got, want)
		}
	}
	if number(t, mustOpen(t, t.TempDir()), `SELECT count(*) FROM token_pruning`) != 0 {
		t.Error("a new database waits before it prunes")
	}
}
