package memory

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// outsideGo is the program's file and SQLite's pages, and what the heap overshoots its limit by.
	outsideGo = 64 << 20
	// ownUse is the mirror of 5,000 entities, the tables in memory, and a password's hash.
	ownUse = 32 << 20
)

// ForCallers returns the part of a budget that callers share. The rest is Latchkey's
// own use, and room without which the collector would run all the time.
func ForCallers(budget int64) int { return int(min(max(budget-outsideGo-ownUse, 0)*7/10, math.MaxInt)) }

// Limit has the collector keep the process within a budget, unless GOMEMLIMIT
// is set. It acts on the whole process, so only a command may call it.
func Limit(budget int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		keepLimit(budget - outsideGo)
	}
}

// keepLimit sets the limit anew after each collection. Were a home too large for
// its budget, the collector would otherwise run without pause, and gain nothing.
func keepLimit(limit int64) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetMemoryLimit(limitFor(limit, int64(live[0].Value.Uint64()))) //nolint:gosec // It is a size.
	runtime.AddCleanup(new(*byte), keepLimit, limit)
}

// limitFor leaves the limit alone unless what is live nearly fills it, which callers cannot bring about.
func limitFor(limit, live int64) int64 {
	if live < limit*9/10 {
		return limit
	}
	return live * 3 / 2
}
