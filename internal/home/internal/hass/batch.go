package hass

import (
	"sync"
	"time"
)

// longestBatch is how long work waits for the end of a frame.
const longestBatch = 50 * time.Millisecond

// batch knows when a frame of many messages is being handed out.
type batch struct {
	mu      sync.Mutex
	open    int
	waiting []func()
	overdue *time.Timer
}

// AfterBatch starts work in a goroutine: at once, or else when the frame from Core
// that is being handed out has been. A writer that started at the first of 500
// changes would send them a few at a time, and a write costs far more than a change.
func (c *Client) AfterBatch(work func()) {
	b := &c.batch
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.open == 0 {
		go work()
		return
	}
	if b.waiting = append(b.waiting, work); len(b.waiting) == 1 {
		b.overdue = time.AfterFunc(longestBatch, func() { b.release(0) })
	}
}

func (b *batch) begin() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.open++
}

func (b *batch) end() { b.release(1) }

func (b *batch) release(ended int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.open -= ended; len(b.waiting) == 0 {
		return
	}
	b.overdue.Stop()
	for _, work := range b.waiting {
		go work()
	}
	b.waiting = nil
}
