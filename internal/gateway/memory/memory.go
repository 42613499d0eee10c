// Package memory keeps the process within its budget, and gives what a burst has
// left behind back to the system.
//
// Go keeps a heap of twice what is live, and after a burst takes minutes to
// shrink it. That room makes a busy gateway fast. A quiet one has no use for it,
// and shares a small machine.
package memory

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	interval = 2 * time.Second
	// A process that allocates less than quietBytes in an interval is quiet.
	quietBytes = 1 << 20
	// A collection must gain at least leastGain, and one part in leastShare of the heap.
	leastGain, leastShare = 2 << 20, 4
)

// reading is the heap at one moment.
type reading struct {
	// allocated only grows. held is what the heap and the stacks take from the system.
	allocated, held uint64
}

func read() reading {
	samples := []metrics.Sample{
		{Name: "/gc/heap/allocs:bytes"}, {Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	return reading{samples[0].Value.Uint64(), samples[1].Value.Uint64() - samples[2].Value.Uint64()}
}

// Trim runs until ctx ends. It acts on the whole process, so only a command may call it.
func Trim(ctx context.Context) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	t := trimmer{read: read, release: debug.FreeOSMemory}
	for {
		select {
		case <-ticker.C:
			t.step()
		case <-ctx.Done():
			return
		}
	}
}

type trimmer struct {
	read    func() reading
	release func()
	// last is from the step before, and trimmed from just after the last release.
	last, trimmed reading
}

func (t *trimmer) step() {
	now := t.read()
	quiet := now.allocated-t.last.allocated < quietBytes
	t.last = now
	// Only what has been allocated since the last release can be garbage that it did not see.
	if worth := max(leastGain, t.trimmed.held/leastShare); quiet && now.allocated-t.trimmed.allocated >= worth {
		t.release()
		t.trimmed = t.read()
	}
}
