package store

import (
	"errors"
	"os"
	"syscall"
)

// allocate holds room without writing to it, where the file system can.
func allocate(file *os.File, at, size int64) error {
	err := syscall.Fallocate(int(file.Fd()), 0, at, size)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINTR) {
		return fillWithNoise(file, at, size)
	}
	return err
}

// freeBytes returns the room that this process may use on dir's file system.
func freeBytes(dir string) (free int64, known bool) {
	var disk syscall.Statfs_t
	if syscall.Statfs(dir, &disk) != nil || disk.Blocks == 0 {
		return 0, false
	}
	blocks := disk.Bavail
	if os.Geteuid() == 0 {
		blocks = disk.Bfree
	}
	return int64(min(blocks, 1<<32)) * int64(disk.Bsize), true //nolint:unconvert // Its type depends on the processor.
}
