package gateway

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
)

// ErrClaimed matches the error of a second server on one data directory.
var ErrClaimed = errors.New("another latchkey serve is using this data directory")

// claim holds a lock that ends with the process, so a crash leaves nothing to clean up.
func claim(dataDir string) (io.Closer, error) {
	lock, err := lockFile(filepath.Join(dataDir, "serve.lock"))
	if errors.Is(err, ErrClaimed) {
		return nil, fmt.Errorf("%w (%s): stop it, or give this one another data_dir", err, dataDir)
	}
	if err != nil {
		return nil, fmt.Errorf("lock the data directory: %w", err)
	}
	return lock, nil
}
