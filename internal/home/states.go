package home

import (
	"sync"

	"latchkey/internal/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// State returns one entity's state. The id may be in any letter case.
func (h *Home) State(c policy.Caller, text string) (*wire.State, error) {
	return readAs(h, &c, func(house *mirror.House) (*wire.State, error) {
		id, ok := policy.ParseEntityID(text)
		if !ok {
			return nil, ErrNotFound
		}
		if err := h.needEntity(house, c, "read_state", id); err != nil {
			return nil, err
		}
		return show(house, c.Access, house.State(id)), nil
	})
}

// States returns every state that the caller may read, in Core's order.
func (h *Home) States(c policy.Caller) ([]*wire.State, error) {
	return readAs(h, &c, func(house *mirror.House) ([]*wire.State, error) {
		slots := h.listings.of(house, c.Access)
		states := make([]*wire.State, len(slots))
		for i, slot := range slots {
			states[i] = show(house, c.Access, slot.State)
		}
		return states, nil
	})
}

// show returns a state that access may read, without the entities that it may not.
func show(house *mirror.House, access *policy.Access, state *wire.State) *wire.State {
	if len(state.Mentions) == 0 || access.ReadsAll() {
		return state
	}
	return state.Conceal(canRead(house, access))
}

// listings remembers which slots each grant reads, until the house changes
// shape, so that listing costs what is listed and not what the home holds.
type listings struct {
	mu        sync.Mutex
	shape     uint64
	size      int
	byReadKey map[string][]*mirror.Slot
}

// maxListedSlots bounds the memory of all listings together.
const maxListedSlots = 500_000

func (l *listings) of(house *mirror.House, access *policy.Access) []*mirror.Slot {
	if access.ReadsAll() {
		return house.Slots
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byReadKey == nil || l.shape != house.Shape || l.size > maxListedSlots {
		l.byReadKey, l.shape, l.size = map[string][]*mirror.Slot{}, house.Shape, 0
	}
	slots, ok := l.byReadKey[access.ReadKey()]
	if !ok {
		for _, slot := range house.Slots {
			if access.CanRead(&house.House, slot.State.ID) {
				slots = append(slots, slot)
			}
		}
		const costOfKey = 16
		l.byReadKey[access.ReadKey()], l.size = slots, l.size+len(slots)+costOfKey
	}
	return slots
}
