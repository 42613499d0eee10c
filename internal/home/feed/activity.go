package home

import (
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Activity is how much goes on between Core and the clients.
type Activity struct {
	Connected     bool
	Subscriptions int
	// Entities and Changes tell of hidden entities too, so they are zero unless Whole.
	Whole    bool
	Entities int
	Changes  int64
}

// Activity returns the figures of this moment. While Core is away, the home has no entities.
func (h *Home) Activity(c policy.Caller) (a Activity) {
	h.mirror.Hold(func(house *mirror.House) {
		h.feed.mu.Lock()
		defer h.feed.mu.Unlock()
		a = Activity{Connected: house != nil, Subscriptions: len(h.feed.subscriptions), Whole: c.Access.ReadsAll()}
		if a.Whole {
			a.Changes = h.feed.changes
		}
		if a.Whole && a.Connected {
			a.Entities = len(house.Slots)
		}
	})
	return a
}
