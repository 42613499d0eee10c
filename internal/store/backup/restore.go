package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"latchkey/internal/store"
)

// Restore puts a backup in place of what dataDir holds, which no server may be
// using. Nothing is touched until the backup has been found sound. What was
// there, even if damaged, goes to the folder that is returned.
func Restore(ctx context.Context, dataDir, file string) (keptIn string, err error) {
	scratch, remove, err := makeScratch(ctx, dataDir)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, remove()) }()
	if err := unpack(file, scratch); err != nil {
		return "", err
	}
	switch err := store.Snapshot(ctx, scratch, filepath.Join(scratch, "trial")); {
	case errors.Is(err, store.ErrNewer):
		return "", fmt.Errorf("%s was made by a newer version of Latchkey: upgrade, and then restore it", file)
	case errors.Is(err, store.ErrDamaged), errors.Is(err, store.ErrNoDatabase):
		return "", fmt.Errorf("the database in %s is damaged: try an earlier backup", file)
	case err != nil:
		return "", err
	}

	if keptIn, err = setAside(dataDir); err != nil {
		return "", fmt.Errorf("keep the present data: %w", err)
	}
	for _, name := range members {
		if err := renameSynced(filepath.Join(scratch, name), filepath.Join(dataDir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return keptIn, err
		}
	}
	return keptIn, nil
}

func unpack(file, into string) error {
	archive, err := open(file)
	if err != nil {
		return err
	}
	defer archive.Close()
	for _, name := range members {
		err := copyFile(archive, name, into)
		if _, onDisk := errors.AsType[*fs.PathError](err); err != nil && !onDisk {
			return fmt.Errorf("%s is damaged (%w): try an earlier backup", file, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// copyFile does nothing for a file that is missing.
func copyFile(from fs.FS, name, toDir string) error {
	source, err := from.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer source.Close()
	return createSynced(filepath.Join(toDir, name), func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
}

// setAside copies the database and leaves it in place, so that a crash never
// leaves a directory without one, which would offer first-run setup. Its side
// files must go, or SQLite would apply them to the database that comes next.
func setAside(dataDir string) (keptIn string, err error) {
	sideFiles := []string{store.FileName + "-wal", store.FileName + "-shm", store.FileName + "-journal"}
	present := func(name string) bool {
		_, err := os.Stat(filepath.Join(dataDir, name))
		return err == nil
	}
	if present(store.FileName) || present(sideFiles[0]) {
		if keptIn, err = os.MkdirTemp(dataDir, "before-restore-"+time.Now().Format("20060102")+"-"); err != nil {
			return "", err
		}
		for _, name := range append(sideFiles, members...) {
			if err := copyFile(os.DirFS(dataDir), name, keptIn); err != nil {
				return "", errors.Join(err, os.RemoveAll(keptIn))
			}
		}
	}
	for _, name := range sideFiles {
		if err := os.Remove(filepath.Join(dataDir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return keptIn, err
		}
	}
	return keptIn, nil
}
