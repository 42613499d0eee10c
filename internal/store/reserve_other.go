//go:build !linux

package store

import "os"

func allocate(file *os.File, at, size int64) error { return fillWithNoise(file, at, size) }

// freeBytes does not know, so a full disk shows only when a write fails.
func freeBytes(string) (free int64, known bool) { return 0, false }
