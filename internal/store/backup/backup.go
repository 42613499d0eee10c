// Package backup copies a data directory into one file, and back.
//
// A backup is a ZIP archive of the database and of the key that seals the
// secrets in it. Later versions must go on reading this format.
package backup

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"latchkey/internal/store"
	"latchkey/internal/store/seal"
)

// members are the files of a backup. Only the database is sure to be there.
var members = []string{seal.FileName, store.FileName}

// Write makes a backup while a server may be running. The file appears whole or
// not at all, and replaces nothing but an earlier backup.
func Write(ctx context.Context, dataDir, file string) (err error) {
	if err := checkReplaceable(file); err != nil {
		return err
	}
	// Beside the file, since a full data directory is a good reason for a backup.
	scratch, remove, err := makeScratch(ctx, filepath.Dir(file))
	if err != nil {
		return fmt.Errorf("write beside %s: %w", file, err)
	}
	defer func() { err = errors.Join(err, remove()) }()

	snapshot, archive := filepath.Join(scratch, store.FileName), filepath.Join(scratch, "backup.zip")
	if err := store.Snapshot(ctx, dataDir, snapshot); err != nil {
		return err
	}
	err = createSynced(archive, func(w io.Writer) error {
		packed := zip.NewWriter(w)
		if err := pack(packed, filepath.Join(dataDir, seal.FileName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return errors.Join(pack(packed, snapshot), packed.Close())
	})
	if err != nil {
		return fmt.Errorf("write %s: %w", file, err)
	}
	return renameSynced(archive, file)
}

func checkReplaceable(file string) error {
	if info, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return nil
	}
	earlier, err := open(file)
	if err != nil {
		return fmt.Errorf("%s exists and is not a Latchkey backup, so it is not replaced: name another file", file)
	}
	return earlier.Close()
}

func open(file string) (*zip.ReadCloser, error) {
	archive, err := zip.OpenReader(file)
	if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s is not a Latchkey backup, or is cut short (%w)", file, err)
	}
	if _, err := fs.Stat(archive, store.FileName); err != nil {
		return nil, errors.Join(fmt.Errorf("%s is not a Latchkey backup: it has no %s", file, store.FileName), archive.Close())
	}
	return archive, nil
}

func pack(archive *zip.Writer, file string) error {
	source, err := os.Open(file)
	if err != nil {
		return err
	}
	defer source.Close()
	header := &zip.FileHeader{Name: filepath.Base(file), Method: zip.Deflate}
	if info, err := source.Stat(); err == nil {
		header.Modified = info.ModTime()
	}
	header.SetMode(0o600)
	w, err := archive.CreateHeader(header)
	if err == nil {
		_, err = io.Copy(w, source)
	}
	return err
}

func createSynced(name string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(name, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Sync(), file.Close())
}

func renameSynced(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	// Not every system can sync a directory, and the rename has happened either way.
	if dir, err := os.Open(filepath.Dir(to)); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}
