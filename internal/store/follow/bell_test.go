package follow

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"latchkey/internal/store"
	"latchkey/internal/store/storetest"
	"latchkey/test/harness/verify"
)

func openBell(t *testing.T, db *store.DB, dir string, reload func() error) *Bell {
	t.Helper()
	bell, err := OpenBell(t.Context(), db, dir, func(context.Context) error { return reload() })
	verify.NoError(t, err)
	t.Cleanup(func() { verify.NoError(t, bell.Close()) })
	return bell
}

func TestEachRingCostsOneReloadWhichAllWaitFor(t *testing.T) {
	dir := t.TempDir()
	var reloads atomic.Int32
	bell := openBell(t, storetest.Open(t), dir, func() error { reloads.Add(1); return nil })
	for want := int32(1); want <= 20; want++ {
		var callers sync.WaitGroup
		for range 50 {
			callers.Go(func() {
				bell.Answer()
				if got := reloads.Load(); got != want {
					t.Errorf("%d reloads, want %d", got, want)
				}
			})
		}
		callers.Wait()
		verify.NoError(t, Ring(dir))
	}
}

func TestARingDuringAReloadIsNotLost(t *testing.T) {
	dir, reloads := t.TempDir(), 0
	bell := openBell(t, storetest.Open(t), dir, func() error {
		if reloads++; reloads < 3 {
			return Ring(dir)
		}
		return nil
	})
	for range 5 {
		bell.Answer()
	}
	verify.NoError(t, verify.Equal("reloads", reloads, 3))
}

func TestRingingForNobodyLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	verify.NoError(t, Ring(dir))
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("the directory holds %v, %v", left, err)
	}
}

func TestCheckReadsTheDatabaseOnlyAfterARingAndUntilThatWorks(t *testing.T) {
	dir, reloads := t.TempDir(), 0
	var fault error
	bell := openBell(t, storetest.Open(t), dir, func() error { reloads++; return fault })
	check := func(when string, want int) {
		t.Helper()
		verify.NoError(t, bell.Check(t.Context()), bell.Check(t.Context()), verify.Equal("reloads "+when, reloads, want))
	}
	check("while idle", 1)
	verify.NoError(t, Ring(dir))
	check("after a ring", 2)

	fault = errors.New("slow disk")
	verify.NoError(t, Ring(dir))
	bell.Answer()
	verify.NoError(t, verify.Equal("the fault is reported", errors.Is(bell.Check(t.Context()), fault), true))
	fault = nil
	check("after two that failed", 5)

	verify.NoError(t, os.Remove(filepath.Join(dir, bellFile)))
	check("after the bell was deleted", 6)
	verify.NoError(t, Ring(dir))
	check("after a ring of the new bell", 7)
}

func TestACommandThatIsKilledAfterItsCommitIsHeard(t *testing.T) {
	dir := t.TempDir()
	server, err := store.Open(t.Context(), dir)
	verify.NoError(t, err)
	defer server.Close()
	command, err := store.Open(t.Context(), dir)
	verify.NoError(t, err)
	defer command.Close()
	var revision int
	bell := openBell(t, server, dir, func() error {
		return server.Reader().QueryRow(`SELECT revision FROM revisions WHERE name = 'users'`).Scan(&revision)
	})

	checked, rung := make(chan error), false
	command.Announce(func() error {
		if rung {
			return nil // It is dead by now.
		}
		rung = true
		err := Ring(dir)
		bell.Answer() // A request hears the ring before there is anything to read.
		go func() { checked <- bell.Check(t.Context()) }()
		return err
	})
	verify.NoError(t, command.Write(t.Context(), func(tx *sql.Tx) error {
		_, err := tx.Exec(`UPDATE revisions SET revision = 77`)
		return err
	}))
	verify.NoError(t, <-checked)
	verify.NoError(t, verify.Equal("the revision", revision, 77))
}
