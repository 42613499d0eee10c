package gatewaytest

import (
	"sync/atomic"
	"time"
)

// Clock stands still until a test moves it. It is safe for concurrent use.
type Clock struct{ seconds atomic.Int64 }

// NewClock returns a clock at the present second.
func NewClock() *Clock {
	c := &Clock{}
	c.seconds.Store(time.Now().Unix())
	return c
}

// Now is the clock's time.
func (c *Clock) Now() time.Time { return time.Unix(c.seconds.Load(), 0) }

// Advance moves the clock by whole seconds, backwards if by is negative.
func (c *Clock) Advance(by time.Duration) { c.seconds.Add(int64(by / time.Second)) }
