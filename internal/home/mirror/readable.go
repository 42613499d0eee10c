package mirror

import (
	"cmp"
	"slices"
	"sync"

	"latchkey/internal/policy"
)

// maxListedSlots bounds the memory of all listings together.
const maxListedSlots = 500_000

// lookups keep the cost of a narrow caller to what it may read, whatever the
// home holds. They are made when first needed, and last until the house changes shape.
type lookups struct {
	// mu is needed because readers share the house.
	mu    sync.Mutex
	index *policy.Index
	// listings are by read key.
	listings map[string][]*Slot
	listed   int
}

// reshape must follow whatever can change the set of entities that someone may read.
func (h *House) reshape() { h.lookups = new(lookups) }

// ReadableIDs returns the entities that access may know of, with a state or without. The result must not be changed.
func (h *House) ReadableIDs(access *policy.Access) []string {
	l := h.lookups
	l.mu.Lock()
	if l.index == nil {
		l.index = policy.NewIndex(&h.House)
	}
	index := l.index
	l.mu.Unlock()
	return index.Readable(access)
}

// ReadableSlots returns the slots that access may read, in Core's order. The result must not be changed.
func (h *House) ReadableSlots(access *policy.Access) []*Slot {
	if access.ReadsAll() {
		return h.Slots
	}
	l := h.lookups
	l.mu.Lock()
	slots, listed := l.listings[access.ReadKey()]
	l.mu.Unlock()
	if listed {
		return slots
	}
	slots = h.SlotsOf(h.ReadableIDs(access))

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.listings == nil || l.listed > maxListedSlots {
		l.listings, l.listed = map[string][]*Slot{}, 0
	}
	const costOfKey = 16
	l.listings[access.ReadKey()], l.listed = slots, l.listed+len(slots)+costOfKey
	return slots
}

// SlotsOf returns the slots of those entities that have a state, in Core's order.
func (h *House) SlotsOf(ids []string) []*Slot {
	slots := make([]*Slot, 0, len(ids))
	for _, id := range ids {
		if slot := h.slots[id]; slot != nil {
			slots = append(slots, slot)
		}
	}
	slices.SortFunc(slots, func(a, b *Slot) int { return cmp.Compare(a.place, b.place) })
	return slots
}
