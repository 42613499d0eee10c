package store

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
)

const (
	// reserveSuffix follows the database's name, so that what moves latchkey.db* moves the reserve too.
	reserveSuffix = "-reserve"
	reserveBytes  = 4 << 20
	// headroom must be free beside the reserve before the disk counts as having room.
	headroom = 256 << 10
	// reserveStep is the least that is given up or taken back at once.
	reserveStep = 32 << 10
)

// Share is how much of the reserve a transaction may use up.
type Share int64

const (
	// Half is for what can be repeated without end, but must work on a full disk:
	// narrowing a credential, and signing in, without which nobody can take anything away.
	Half Share = reserveBytes / 2
	// All is for what ends a credential, or a right.
	All Share = reserveBytes
)

// reserve is a file that holds room on the disk. It gives that up a little at a
// time, and takes back what is left over, since whatever filled the disk would take it too.
// Every process on the data directory shares the file.
type reserve struct {
	path string
	// short is set from a write that failed until the disk has room again.
	short atomic.Bool
	mu    sync.Mutex
}

func (r *reserve) size() int64 {
	info, err := os.Stat(r.path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// left returns how much is still there for a share.
func (r *reserve) left(share Share) int64 { return r.size() - (reserveBytes - int64(share)) }

// release gives up as much of want as the share allows, and reports whether that was anything.
func (r *reserve) release(want int64, share Share) bool {
	give := min(want, r.left(share))
	return give > 0 && os.Truncate(r.path, r.size()-give) == nil
}

// retake grows the file towards size for as long as the disk allows, and reports whether it got there.
func (r *reserve) retake(size int64) bool {
	file, err := os.OpenFile(r.path, os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return false
	}
	defer file.Close()
	for at := r.size(); at < size; at += reserveStep {
		if allocate(file, at, min(reserveStep, size-at)) != nil {
			_ = file.Truncate(at)
			return false
		}
	}
	return true
}

// fillWithNoise writes bytes that no file system can compress away.
func fillWithNoise(file *os.File, at, size int64) error {
	noise := make([]byte, size)
	_, _ = rand.Read(noise) // It never fails.
	_, err := file.WriteAt(noise, at)
	return err
}

// replenish makes the reserve whole if the disk has room for that and some more, and reports whether it has.
// With nothing amiss it only looks.
func (r *reserve) replenish() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	missing := reserveBytes - r.size()
	free, known := freeBytes(filepath.Dir(r.path))
	enough := !known || free >= missing+headroom
	if enough && (missing != 0 || r.short.Load()) {
		// A quota, or a disk that has turned read-only, shows only in trying.
		enough = r.retake(reserveBytes + headroom)
		if r.size() > reserveBytes {
			_ = os.Truncate(r.path, reserveBytes)
		}
	}
	r.short.Store(!enough)
	return enough
}

// draw repeats try for as long as it finds the disk unwritable, with more of the share given up each time.
func (r *reserve) draw(share Share, try func() error) error {
	err := try()
	for want := int64(4 * reserveStep); errors.Is(err, ErrUnwritable) && r.release(want, share); want *= 2 {
		err = try()
	}
	return err
}
