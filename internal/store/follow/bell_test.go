package follow

import (
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"latchkey/test/harness/verify"
)

func TestEachRingCostsOneReloadWhichAllWaitFor(t *testing.T) {
	dir := t.TempDir()
	var reloads atomic.Int32
	bell, err := OpenBell(dir, func() { reloads.Add(1) })
	verify.NoError(t, err)
	defer bell.Close()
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
		Ring(dir)
	}
}

func TestARingDuringAReloadIsNotLost(t *testing.T) {
	dir, reloads := t.TempDir(), 0
	bell, err := OpenBell(dir, func() {
		if reloads++; reloads < 3 {
			Ring(dir)
		}
	})
	verify.NoError(t, err)
	defer bell.Close()
	for range 5 {
		bell.Answer()
	}
	if reloads != 3 {
		t.Errorf("%d reloads, want 3", reloads)
	}
}

func TestRingingForNobodyLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	Ring(dir)
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("the directory holds %v, %v", left, err)
	}
}
