package home

import (
	"latchkey/internal/home/mirror"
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
		slots := house.ReadableSlots(c.Access)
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
	return state.Conceal(mayMention(house, access))
}
