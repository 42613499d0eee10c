//go:build unix

package main

import (
	"fmt"
	"path/filepath"
	"syscall"
	"testing"

	"latchkey/test/harness/haclient"
)

func TestTheNextBackupClearsWhatAKilledOneLeft(t *testing.T) {
	m := newMachine(t)
	m.do("token create --name Kept --control light.*")
	// The backup stops at opening this, with the database copied.
	key := filepath.Join(m.home, "latchkey/secrets.key")
	m.must(syscall.Mkfifo(key, 0o600))
	copies := func() []string {
		found, err := filepath.Glob(filepath.Join(m.home, "*-*", "latchkey.db"))
		m.must(err)
		return found
	}
	stuck := m.start("backup", "first.zip")
	m.must(haclient.Poll(m.ctx, func() error {
		if found, _ := filepath.Glob(filepath.Join(m.home, "latchkey-unfinished-*", "backup.zip")); found == nil {
			return fmt.Errorf("the backup has not begun: %s", &stuck.stderr)
		}
		return nil
	}))
	m.do("token create --name Other --control light.* --data-dir other")
	m.do("backup other.zip --data-dir other")
	m.must(stuck.cmd.Process.Kill())
	stuck.wait(-1)
	if len(copies()) != 1 {
		t.Fatalf("the copies are %q, want that of the backup that was still running", copies())
	}

	m.do("backup other.zip --data-dir other")
	if left := copies(); left != nil {
		t.Errorf("%q are left", left)
	}
}
