// Package py has Python's values and what templates can do with them.
//
// Values never change once made, as in Jinja's immutable sandbox. A Python
// exception is a panic with an *Error, which Catch turns back into an error at
// the edge. Whatever loops, recurses or allocates does so through a Run, which
// holds the bounds.
package py

import (
	"context"
	"strings"
	"time"
)

// The bounds of one Run.
const (
	MaxSteps = 10_000_000
	// MaxBytes counts all that is allocated for texts and collections, kept or not.
	MaxBytes = 64 << 20
	MaxTime  = 1500 * time.Millisecond
	MaxDepth = 1000
	// MaxIntBits is a little over the 4,300 digits that Python will print.
	MaxIntBits = 1 << 14

	stepsPerCheck = 512
	bytesPerStep  = 64
	bytesPerItem  = 32
)

// Settings say which Python is imitated, and where.
type Settings struct {
	// Zone is the home's. ProcessZone is the one in which Python reads a naive datetime.
	Zone, ProcessZone *Zone
	Now               time.Time
	// Oldest selects the oldest supported Core, and its Python, where they differ from the current.
	Oldest bool
	Strict bool
	// Log, if set, is told of each use of an undefined value.
	Log func(level, message string)
	// Source is the template, which some of Core's messages quote.
	Source string
	// Host belongs to whoever supplies the functions.
	Host any
}

// Run is one evaluation. It is not safe for concurrent use.
type Run struct {
	Settings

	ctx                            context.Context
	deadline                       time.Time
	steps, nextCheck, bytes, depth int
	// listEnds and textEnds find the buffer that a value ends, so that adding to it need not copy it.
	listEnds map[*Value]int
	textEnds map[int]*strings.Builder
}

// NewRun starts the clock.
func NewRun(ctx context.Context, settings Settings) *Run {
	return &Run{Settings: settings, ctx: ctx, deadline: time.Now().Add(MaxTime)}
}

// Step accounts for work.
func (r *Run) Step(n int) {
	if r.steps += n; r.steps >= r.nextCheck {
		r.check()
	}
}

func (r *Run) check() {
	r.nextCheck = r.steps + stepsPerCheck
	if err := r.ctx.Err(); err != nil {
		panic(&Error{Kind: Exceeded, Message: "the template was stopped: " + err.Error(), cause: err})
	}
	if r.steps > MaxSteps {
		panic(Limit("takes too many steps"))
	}
	if time.Until(r.deadline) < 0 {
		panic(Limit("takes too long"))
	}
}

// Scan accounts for reading so many bytes.
func (r *Run) Scan(bytes int) { r.Step(1 + bytes/bytesPerStep) }

// Alloc accounts for memory. Where a size can far exceed the input's, call it first.
func (r *Run) Alloc(bytes int) { r.AllocEach(1, bytes) }

// AllocEach is Alloc for a product that may overflow.
func (r *Run) AllocEach(count, bytes int) {
	if count <= 0 || bytes <= 0 {
		return
	}
	if count > MaxBytes || bytes > MaxBytes || r.bytes+count*bytes > MaxBytes {
		panic(Limit("needs too much memory"))
	}
	r.bytes += count * bytes
	r.Scan(count * bytes)
}

// AllocItems accounts for the items of a collection.
func (r *Run) AllocItems(count int) { r.AllocEach(count, bytesPerItem) }

// Enter accounts for one level of recursion, until Leave.
func (r *Run) Enter() {
	if r.depth++; r.depth > MaxDepth {
		panic(Limit("is nested too deeply"))
	}
	r.Step(1)
}

// Restart forgets the levels that an exception has left entered.
func (r *Run) Restart() { r.depth = 0 }

// Leave undoes Enter.
func (r *Run) Leave() { r.depth-- }

// Write appends to a text under construction.
func (r *Run) Write(b *strings.Builder, text string) {
	r.Alloc(len(text))
	b.WriteString(text)
}

// Append appends to a list under construction.
func (r *Run) Append(list List, item Value) List {
	r.AllocItems(1)
	return append(list, item)
}

// worthGrowing is the size from which a sum keeps room for more. Templates
// build results by `ns.all = ns.all + [one]`, which would otherwise be quadratic.
const worthGrowing = 32

func (r *Run) joinLists(a, b []Value) []Value {
	if len(a) >= worthGrowing && r.listEnds[&a[0]] == len(a) && cap(a)-len(a) >= len(b) {
		r.AllocItems(len(b))
		r.listEnds[&a[0]] += len(b)
		return append(a, b...)
	}
	size := len(a) + len(b)
	r.AllocItems(size)
	if len(a) < worthGrowing {
		return append(append(make([]Value, 0, size), a...), b...)
	}
	sum := append(append(make([]Value, 0, size+size/2), a...), b...)
	if r.listEnds == nil {
		r.listEnds = map[*Value]int{}
	}
	r.listEnds[&sum[0]] = size
	return sum
}

// Concat joins two texts.
func (r *Run) Concat(a, b string) string {
	if a == "" {
		return b
	}
	if len(a) < worthGrowing*bytesPerItem {
		r.Alloc(len(a) + len(b))
		return a + b
	}
	r.Step(len(a) / (bytesPerStep * bytesPerStep))
	buffer := r.textEnds[len(a)]
	if delete(r.textEnds, len(a)); buffer == nil || buffer.String() != a {
		buffer = new(strings.Builder)
		r.Write(buffer, a)
	}
	r.Write(buffer, b)
	if r.textEnds == nil {
		r.textEnds = map[int]*strings.Builder{}
	}
	r.textEnds[buffer.Len()] = buffer
	return buffer.String()
}
