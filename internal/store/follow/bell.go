package follow

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/store"
)

const (
	// bellFile holds a number, which a command changes before and after each of its commits.
	bellFile = "serve.bell"
	// patience bounds a reload, since requests wait for it.
	patience = 5 * time.Second
)

// Ring tells the server on dataDir of a commit, as [store.DB.Announce] asks. With no bell there is nobody to tell.
func Ring(dataDir string) error {
	file, err := os.OpenFile(filepath.Join(dataDir, bellFile), os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		_, err = file.Write(binary.BigEndian.AppendUint64(nil, rand.Uint64())) //nolint:gosec // It need only differ from the last.
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("tell the server of the change: %w", err)
	}
	return nil
}

// Bell is how a server hears [Ring], and its only way to learn of a command's change. Only who
// can write the data directory can ring, so no client can make it read the database.
type Bell struct {
	db     *store.DB
	path   string
	file   atomic.Pointer[os.File]
	reload func(context.Context) error

	answering sync.Mutex
	answered  atomic.Uint64

	// These belong to [Bell.Check]. checked is the ring up to which no commit can have been missed, or nil.
	opened  fs.FileInfo
	checked *uint64
}

// OpenBell returns the bell of dataDir, whose answer to a ring is reload.
func OpenBell(ctx context.Context, db *store.DB, dataDir string, reload func(context.Context) error) (*Bell, error) {
	b := &Bell{db: db, path: filepath.Join(dataDir, bellFile), reload: reload}
	if err := b.open(); err != nil {
		return nil, err
	}
	// For what was committed before there was a bell to ring.
	if err := b.Check(ctx); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

func (b *Bell) open() error {
	file, err := os.OpenFile(b.path, os.O_CREATE|os.O_RDONLY, 0o600)
	if err != nil {
		return err
	}
	if b.opened, err = file.Stat(); err != nil {
		return errors.Join(err, file.Close())
	}
	b.checked = nil
	if old := b.file.Swap(file); old != nil {
		return old.Close()
	}
	return nil
}

// Answer returns once a reload has run that began after the latest ring. When one has already,
// it costs a read of eight bytes that the system keeps in memory. It is safe for concurrent use.
func (b *Bell) Answer() {
	if b.read() == b.answered.Load() {
		return
	}
	b.answering.Lock()
	defer b.answering.Unlock()
	if rung := b.read(); rung != b.answered.Load() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		_ = b.reload(ctx) // Check tries again, and reports.
		b.answered.Store(rung)
	}
}

// Check is [Bell.Answer] for when no request comes, and is for one goroutine. It also hears a
// command that was killed before its second ring, and puts back a bell that was deleted.
func (b *Bell) Check(ctx context.Context) error {
	if now, err := os.Stat(b.path); err != nil || !os.SameFile(now, b.opened) {
		if err := b.open(); err != nil {
			return err
		}
	}
	rung := b.read()
	if b.checked != nil && *b.checked == rung {
		return nil
	}
	// What is committed is taken in even if a writer never lets go.
	if err := errors.Join(b.db.AwaitWriters(ctx), b.reload(ctx)); err != nil {
		return fmt.Errorf("read what a command has changed: %w", err)
	}
	b.checked = &rung
	b.answered.Store(rung)
	return nil
}

// read returns 0 for a bell that was never rung, or cannot be read.
func (b *Bell) read() uint64 {
	var number [8]byte
	_, _ = b.file.Load().ReadAt(number[:], 0)
	return binary.BigEndian.Uint64(number[:])
}

// Close closes the bell's file.
func (b *Bell) Close() error { return b.file.Load().Close() }
