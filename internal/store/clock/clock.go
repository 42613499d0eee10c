// Package clock gives the time by which credentials are judged, on a machine whose own may be wrong.
//
// It never says less than it has said before, even across a restart, so what has expired
// stays expired. It follows the machine's clock forward at once, since ending things early is
// safe, but deletes nothing on the word of such a leap for a while ([Clock.Sure]). If in that
// while the machine's clock comes back, the leap is undone, so one wrong start is not for good.
package clock

import (
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/store"
	"latchkey/internal/store/follow"
)

// leastJump is the least that [Clock.Jumped] tells of.
const leastJump = 100 * time.Millisecond

// Clock is safe for concurrent use. Only the methods that take a context do I/O.
type Clock struct {
	db     *store.DB
	source func() time.Time
	jumped follow.Signal

	mu sync.Mutex
	state
	// read is the source's last reading, and readAt the process's own time then.
	read, readAt time.Time
	// epoch counts the times that someone has vouched for the machine's clock.
	epoch int64
	// adopted is set from reading a new epoch until it replaces kept.
	adopted *kept

	keeping  sync.Mutex
	kept     kept
	reloaded atomic.Bool
}

// Doubt is what speaks against the machine's clock. The zero value is nothing.
type Doubt struct {
	// Behind is how much less it says than Latchkey has seen, if that is over a minute.
	Behind time.Duration
	// Leapt is how far it has lately leapt forward, if that was over a day at once.
	Leapt time.Duration
}

// Now returns the time. It has no monotonic reading.
func (c *Clock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.update()
	return c.now
}

// Sure returns what the time would be without the leaps that are not yet believed.
// Whatever is deleted for its age must be old by this.
func (c *Clock) Sure() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.update()
	return c.now.Add(-c.leapt())
}

// Doubt returns what speaks against the machine's clock now.
func (c *Clock) Doubt() Doubt {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.update()
	return c.doubt()
}

// Behind reports whether, as of the last reading, the true time is unknown: it is at least [Clock.Now], and may be far more.
func (c *Clock) Behind() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.behind > slack
}

// Jumped returns a channel that is closed when a reading next finds that Now or Sure has moved
// otherwise than time has passed, or that Behind has changed. Timers must then be set again.
func (c *Clock) Jumped() <-chan struct{} { return c.jumped.Next() }

func (c *Clock) update() {
	read, at := c.source(), time.Now()
	// For the machine's clock both are monotonic, and equal. A test's clock may stand still, or be moved.
	ran := max(0, min(read.Sub(c.read), at.Sub(c.readAt)))
	c.read, c.readAt = read, at
	wasBehind := c.behind > slack
	if jump, settled := c.advance(read.Round(0), ran); jump.Abs() >= leastJump || settled || wasBehind != (c.behind > slack) {
		c.jumped.Raise()
	}
}
