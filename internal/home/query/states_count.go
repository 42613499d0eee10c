package query

import (
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Count returns how many states the caller may read, which is none while Core is away.
func (r *Reader) Count(c policy.Caller) int {
	count, _ := guard.Read(r.guard, &c, func(house *mirror.House) (int, error) { return len(house.ReadableSlots(c.Access)), nil })
	return count
}
