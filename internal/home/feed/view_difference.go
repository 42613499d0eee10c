package feed

import (
	"slices"
	"strings"
	"weak"

	"latchkey/internal/home/mirror"
	"latchkey/internal/wire"
)

// difference is what a subscription is sent when it goes from one view to another.
// A new grant moves all of a caller's subscriptions the same way, so it is worked out once.
type difference struct {
	// from and to are the views' shapes. While those last, the same entities differ.
	from, to int64
	// changes are shared with backlogs, so the slice is replaced and never written to.
	changes []*wire.Change
}

// reshape must follow all that a view does other than take up a state just as Core sent it.
func (f *Feed) reshape(v *view) {
	f.shapes++
	v.shape = f.shapes
}

// frozen returns a view that stays at these states.
func (f *Feed) frozen(shown map[string]*wire.State) *view {
	v := &view{shown: shown}
	f.reshape(v)
	return v
}

// changesTo returns what turns v into next: first what goes, and then the rest in Core's order.
func (v *view) changesTo(house *mirror.House, next *view) []*wire.Change {
	d := v.leaving.Value()
	if d == nil || d.from != v.shape || d.to != next.shape {
		d = &difference{v.shape, next.shape, v.compare(house, next)}
		v.leaving = weak.Make(d)
		return d.changes
	}
	copied := false
	for i, change := range d.changes {
		if was, now := v.shown[change.ID()], next.shown[change.ID()]; was != change.Old || now != change.New {
			if !copied {
				d.changes, copied = slices.Clone(d.changes), true
			}
			d.changes[i] = &wire.Change{Old: was, New: now}
		}
	}
	return d.changes
}

func (v *view) compare(house *mirror.House, next *view) (changes []*wire.Change) {
	for id, state := range v.shown {
		if next.shown[id] == nil {
			changes = append(changes, &wire.Change{Old: state})
		}
	}
	slices.SortFunc(changes, func(a, b *wire.Change) int { return strings.Compare(a.Old.ID, b.Old.ID) })
	for _, state := range next.states(house) {
		if old := v.shown[state.ID]; !sameState(old, state) {
			changes = append(changes, &wire.Change{Old: old, New: state})
		}
	}
	return changes
}
