package mirror

import (
	"bytes"
	"maps"
	"slices"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// House is all that the mirror holds. It may be used only inside Read, Hold or
// a Listener, but the states, rows and JSON in it never change and may be kept.
type House struct {
	policy.House
	Version string
	// Config and ServiceList are Core's replies to get_config and get_services.
	Config, ServiceList wire.Raw
	Registries          Registries
	// ServicesMissing is true while Core refuses to list its services. Those of its last list are kept.
	ServicesMissing bool
	// Unsure is true while what is passed on lies between two edits of an area or a device, of which Core
	// has not said what the second found. Entities there have a policy.UnknownPlace. Read never sees this.
	Unsure bool
	// Slots are in Core's order.
	Slots []*Slot

	lookups *lookups
	// lastPlace is that of the newest slot.
	lastPlace uint64
	slots     map[string]*Slot
	unplaced  map[string]bool
	// vacated maps the old id of a renamed entity to the new, until it has a state there.
	// It maps the id of a removed entry to itself, for as long as that has a state.
	vacated                    map[string]string
	configError, servicesError error
	// former holds the facts, as of the last update, of the entities whose facts have changed since.
	former map[string]*policy.Entity
	// wrappers maps a switch to the entity that shows it as something else.
	wrappers map[string]string
	// wrappedEntries holds the same pairs the other way round, by registry entry.
	wrappedEntries map[string]string
	// sources gives the integration of entities, which need no registry entry. It is replaced, never changed.
	sources map[string]string
	ties    ties
}

// Slot holds an entity's current state for as long as it has one.
type Slot struct {
	State  *wire.State
	traits traits
	// place rises in Core's order.
	place uint64
}

func newHouse() *House {
	return &House{
		House:      policy.House{Entities: map[string]*policy.Entity{}},
		Registries: Registries{}, slots: map[string]*Slot{}, unplaced: map[string]bool{}, former: map[string]*policy.Entity{}, lookups: new(lookups),
		vacated: map[string]string{}, ServiceList: wire.Raw("{}"),
	}
}

// State returns an entity's state, or nil.
func (h *House) State(id string) *wire.State {
	if slot := h.slots[id]; slot != nil {
		return slot.State
	}
	return nil
}

func (h *House) statesByID() map[string]*wire.State {
	states := make(map[string]*wire.State, len(h.slots))
	for id, slot := range h.slots {
		states[id] = slot.State
	}
	return states
}

func (h *House) addSlot(id string) *Slot {
	h.lastPlace++
	slot := &Slot{place: h.lastPlace}
	h.slots[id], h.Slots = slot, append(h.Slots, slot)
	return slot
}

// put stores a state and returns the one before.
func (h *House) put(state *wire.State) *wire.State {
	slot := h.slots[state.ID]
	if slot == nil {
		if slot = h.addSlot(state.ID); h.hasEntry(state.ID) {
			delete(h.unplaced, state.ID)
		} else {
			h.unplaced[state.ID] = true
		}
		h.reshape()
	}
	old := slot.State
	slot.State = state
	if old == nil || !bytes.Equal(old.Attributes, state.Attributes) {
		if now := traitsOf(state, slot.traits); old == nil || !now.equal(slot.traits) {
			slot.traits = now
			h.refreshFacts(state.ID)
		}
	}
	return old
}

// remove drops a state and returns it.
func (h *House) remove(id string) *wire.State {
	slot := h.slots[id]
	if slot == nil {
		return nil
	}
	delete(h.slots, id)
	delete(h.unplaced, id)
	if h.vacated[id] == id {
		delete(h.vacated, id)
	}
	i := slices.Index(h.Slots, slot)
	h.Slots = slices.Delete(h.Slots, i, i+1)
	h.refreshFacts(id)
	h.reshape()
	return slot.State
}

// replaceStates takes a whole new list. Facts are left for the fetch that follows.
func (h *House) replaceStates(states []*wire.State) {
	maps.DeleteFunc(h.vacated, func(old, to string) bool { return old == to })
	previous := h.slots
	h.slots, h.Slots, h.unplaced = make(map[string]*Slot, len(states)), make([]*Slot, 0, len(states)), map[string]bool{}
	for _, state := range states {
		slot := h.addSlot(state.ID)
		slot.State = state
		if old := previous[state.ID]; old != nil {
			slot.traits = old.traits
			if bytes.Equal(old.State.JSON, state.JSON) {
				slot.State = old.State
			}
		}
		slot.traits = traitsOf(state, slot.traits)
		if h.vacated[state.ID] != "" {
			h.unplaced[state.ID] = true
		}
	}
	h.reshape()
}
