// Package relay takes a subscription's events off the goroutine that reads Core's socket.
package relay

import (
	"sync"

	"latchkey/internal/budget"
	"latchkey/internal/wire"
)

// maxRelayed bounds the bytes that wait in one relay.
const maxRelayed = 64 << 20

// Event is one that waits.
type Event struct {
	JSON wire.Raw
	// Tab, if set, counts it. Whoever is passed the event closes that.
	Tab *budget.Tab
}

// A Relay takes events off the goroutine that reads a socket, since judging one
// may have to wait for Core. It passes them on in order, all that have gathered at once.
type Relay struct {
	Pass func([]Event)

	mu      sync.Mutex
	waiting []Event
	bytes   int
	running bool
}

// Put reports whether there was room for the event.
func (r *Relay) Put(event Event) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.bytes > maxRelayed {
		return false
	}
	r.waiting, r.bytes = append(r.waiting, event), r.bytes+len(event.JSON)
	if !r.running {
		r.running = true
		go r.run()
	}
	return true
}

func (r *Relay) run() {
	for {
		r.mu.Lock()
		events := r.waiting
		r.waiting, r.bytes, r.running = nil, 0, len(events) > 0
		r.mu.Unlock()
		if len(events) == 0 {
			return
		}
		r.Pass(events)
	}
}
