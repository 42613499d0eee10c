package query

import (
	"context"

	"latchkey/internal/budget"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// shownBytes is what the feed keeps for each entity that a view shows.
const shownBytes = 80

// CountView counts, beside ctx's tab and until leave is called, what the feed keeps to
// follow all that a caller reads. Those who read the same share that.
func (r *Reader) CountView(ctx context.Context, c policy.Caller) (leave func(), err error) {
	return budget.Of(ctx).Share(c.Access.ReadKey(), func() int {
		count, _ := guard.Read(r.guard, &c, func(house *mirror.House) (int, error) { return len(house.ReadableSlots(c.Access)), nil })
		return shownBytes * count
	})
}
