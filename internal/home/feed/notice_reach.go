package feed

import (
	"maps"
	"slices"
	"weak"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// maxReaches bounds the sets that are kept track of for sharing.
const maxReaches = 4096

// A reach is the things of a topic that an access may know of. Subscriptions
// share it, since in a large home it takes long to make and much room to keep.
type reach struct {
	has map[string]bool
	// asOf is the feed's count of edits when has was last found right.
	asOf int64
	// next is the reach that this was last compared with, and moves tell the difference.
	next  weak.Pointer[reach]
	moves []move
}

// A move is the notice that a thing has come or gone.
type move struct {
	id, eventType string
	notice        wire.Raw
}

// reachKey has an access only for the topics that depend on more than what it reads.
type reachKey struct {
	topic   *topic
	readKey string
	access  weak.Pointer[policy.Access]
}

func (f *Feed) reachOf(house *mirror.House, t *topic, access *policy.Access) *reach {
	key := reachKey{topic: t, readKey: access.ReadKey()}
	if !t.registry {
		key.access = weak.Make(access)
	}
	known := f.reaches[key].Value()
	if known != nil && known.asOf == f.edits {
		return known
	}
	if has := t.reach(house, access); known == nil || !maps.Equal(known.has, has) {
		if len(f.reaches) >= maxReaches {
			clear(f.reaches)
		}
		known = &reach{has: has}
		f.reaches[key] = weak.Make(known)
	}
	known.asOf = f.edits
	return known
}

// movesTo returns the notices of what goes and then of what comes. They must not be changed.
func (r *reach) movesTo(t *topic, next *reach) []move {
	if r == next {
		return nil
	}
	if r.next.Value() != next {
		r.next, r.moves = weak.Make(next), slices.Concat(t.onlyIn(r, next, false), t.onlyIn(next, r, true))
	}
	return r.moves
}

func (t *topic) onlyIn(these, others *reach, came bool) (moves []move) {
	var ids []string
	for id := range these.has {
		if !others.has[id] {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	for _, id := range ids {
		if event, ok := t.announce(id, came); ok {
			moves = append(moves, move{id, event.Type, event.JSON()})
		}
	}
	return moves
}
