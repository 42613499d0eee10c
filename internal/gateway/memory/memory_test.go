package memory

import (
	"runtime"
	"testing"
)

func TestMemoryIsReleasedOnceAfterABurst(t *testing.T) {
	const mib = 1 << 20
	var heap reading
	releases := 0
	trimmer := trimmer{read: func() reading { return heap }, release: func() { releases++ }}
	for _, step := range []struct {
		name            string
		allocates, held uint64
		releases        int
	}{
		{"the start is busy", 30 * mib, 30 * mib, 0},
		{"the first quiet moment", 1000, 12 * mib, 1},
		{"it stays quiet", 1000, 12 * mib, 1},
		{"a long burst", 50 * mib, 90 * mib, 1},
		{"it goes on", 2 * mib, 90 * mib, 1},
		{"it has ended", 0, 12 * mib, 2},
		{"a trickle", mib - 1, 13 * mib, 2},
		{"more of it", mib - 1, 14 * mib, 2},
		{"still under a quarter", mib - 1, 15 * mib, 2},
		{"it adds up", mib - 1, 16 * mib, 3},
	} {
		heap = reading{heap.allocated + step.allocates, step.held}
		if trimmer.step(); releases != step.releases {
			t.Errorf("%s: %d releases, want %d", step.name, releases, step.releases)
		}
	}
}

func TestAReadingSeesAnAllocation(t *testing.T) {
	const size = 64 << 20
	before := read()
	block := make([]byte, size)
	if after := read(); after.allocated-before.allocated < size || after.held < size {
		t.Errorf("%+v became %+v with %d more bytes", before, after, size)
	}
	runtime.KeepAlive(block)
}
