package feed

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
func (f *Feed) Activity(c policy.Caller) (a Activity) {
	f.tap.Hold(func(house *mirror.House) {
		f.mu.Lock()
		defer f.mu.Unlock()
		a = Activity{Connected: house != nil, Subscriptions: len(f.subscriptions), Whole: c.Access.ReadsAll()}
		if a.Whole {
			a.Changes = f.changes
		}
		if a.Whole && a.Connected {
			a.Entities = len(house.Slots)
		}
	})
	return a
}
