package query

import (
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// State returns one entity's state. The id may be in any letter case.
func (r *Reader) State(c policy.Caller, text string) (*wire.State, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (*wire.State, error) {
		id, ok := policy.ParseEntityID(text)
		if !ok {
			return nil, homeerr.ErrNotFound
		}
		if err := r.guard.NeedEntity(house, c, "read_state", id); err != nil {
			return nil, err
		}
		return redact.State(house, c.Access, house.State(id)), nil
	})
}

// States returns every state that the caller may read, in Core's order.
func (r *Reader) States(c policy.Caller) ([]*wire.State, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) ([]*wire.State, error) {
		return redact.States(house, c.Access), nil
	})
}
