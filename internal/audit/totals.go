package audit

import (
	"maps"
	"sync"
)

// Totals count what the log has been given since it was opened, before any folding.
type Totals struct {
	Reads, Changes int64
	// Refusals are by code. Codes are Latchkey's own words, so there are few.
	Refusals map[string]int64
}

type totals struct {
	mu       sync.Mutex
	changes  int64
	refusals map[string]int64
}

func (t *totals) count(entry Entry) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if entry.Outcome != Refused {
		t.changes++
		return
	}
	if t.refusals == nil {
		t.refusals = map[string]int64{}
	}
	t.refusals[entry.Code]++
}

// Totals touches only memory.
func (l *Log) Totals() Totals {
	l.totals.mu.Lock()
	defer l.totals.mu.Unlock()
	l.reads.mu.Lock()
	defer l.reads.mu.Unlock()
	return Totals{l.reads.total, l.totals.changes, maps.Clone(l.totals.refusals)}
}
