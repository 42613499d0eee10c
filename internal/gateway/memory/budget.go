package memory

import (
	"math"
	"os"
	"runtime/debug"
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
		debug.SetMemoryLimit(budget - outsideGo)
	}
}
