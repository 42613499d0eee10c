package survey

import (
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// RevealGrant returns someone else's grant without what would tell the caller of
// anything hidden. While Core is away, that leaves nothing of it.
func (s *Surveyor) RevealGrant(c policy.Caller, grant policy.Grant) policy.Grant {
	if c.Access.ReadsAll() {
		return grant
	}
	shown, _ := guard.Read(s.guard, &c, func(house *mirror.House) (policy.Grant, error) { return c.Access.Reveal(&house.House, grant), nil })
	return shown
}
