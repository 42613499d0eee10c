package follow

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
)

// bellFile holds a number, which a command changes after each of its commits.
const bellFile = "serve.bell"

// Ring tells the server on dataDir that a change has been committed. It cannot
// fail: with no server there is nobody to tell, and one that misses it has [Run].
func Ring(dataDir string) {
	file, err := os.OpenFile(filepath.Join(dataDir, bellFile), os.O_WRONLY, 0)
	if err != nil {
		return
	}
	_, _ = file.Write(binary.BigEndian.AppendUint64(nil, rand.Uint64())) //nolint:gosec // It need only differ from the last.
	_ = file.Close()
}

// Bell is how a server hears [Ring]. Only who can write the data directory can
// ring, so no client can make it read the database. It is safe for concurrent use.
type Bell struct {
	file   *os.File
	reload func()

	answering sync.Mutex
	answered  atomic.Uint64
}

// OpenBell returns the bell of dataDir, whose answer to a ring is reload.
func OpenBell(dataDir string, reload func()) (*Bell, error) {
	file, err := os.OpenFile(filepath.Join(dataDir, bellFile), os.O_CREATE|os.O_RDONLY, 0o600)
	if err != nil {
		return nil, err
	}
	b := &Bell{file: file, reload: reload}
	b.answered.Store(b.read())
	reload() // For what was committed before there was a bell to ring.
	return b, nil
}

// Answer returns once a reload has run that began after the latest ring. When one
// has already, it costs a read of eight bytes that the system keeps in memory.
func (b *Bell) Answer() {
	if b.read() == b.answered.Load() {
		return
	}
	b.answering.Lock()
	defer b.answering.Unlock()
	if rung := b.read(); rung != b.answered.Load() {
		b.reload()
		b.answered.Store(rung)
	}
}

// read returns 0 for a bell that was never rung, or cannot be read.
func (b *Bell) read() uint64 {
	var number [8]byte
	_, _ = b.file.ReadAt(number[:], 0)
	return binary.BigEndian.Uint64(number[:])
}

// Close closes the bell's file.
func (b *Bell) Close() error { return b.file.Close() }
