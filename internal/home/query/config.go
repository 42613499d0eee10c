package query

import (
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Config returns the home's settings, as get_config gives them.
func (r *Reader) Config(c policy.Caller) (wire.Raw, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (wire.Raw, error) { return redact.Config(house, c.Access, house.Config), nil })
}
