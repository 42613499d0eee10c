package feed

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"unique"
	"weak"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A view is the states that some subscriptions have been shown. Those with the
// same readable entities share one, and so share each encoded change. Whatever
// happens (a change, a move, a new grant, a gap), they are sent the difference
// between what the view shows and what it should.
type view struct {
	key           viewKey
	access        *policy.Access
	only          map[string]bool // nil for all
	shown         map[string]*wire.State
	subscriptions []*Subscription
	// ordered is shown in Core's order, or nil when that has not been asked for since the last change.
	ordered []*wire.State
	// shape is unique in the feed: see [Feed.reshape].
	shape int64
	// leaving is what the last subscription to leave was sent, until that is collected.
	leaving weak.Pointer[difference]
}

type viewKey struct {
	readKey  string
	entities entityList
}

// entityList is ids with commas between. Subscriptions that name the same ones share one copy.
type entityList = unique.Handle[string]

func (s *Subscription) viewKey() viewKey { return viewKey{s.access.ReadKey(), s.entities} }

// join puts a subscription in its view. It is sent a snapshot when seen is
// nil, and else the difference from what it has seen.
func (f *Feed) join(house *mirror.House, s *Subscription, seen *view) {
	key := s.viewKey()
	v := f.views[key]
	if v == nil {
		v = &view{key: key, access: s.access, shown: map[string]*wire.State{}}
		f.reshape(v)
		if listed := s.entities.Value(); listed != "" {
			v.only = map[string]bool{}
			for id := range strings.SplitSeq(listed, ",") {
				v.only[id] = true
			}
		}
		f.views[key] = v
		f.reconcileAll(house, v)
	}
	s.view, v.subscriptions = v, append(v.subscriptions, s)

	if seen != nil {
		s.tellChanges(seen.changesTo(house, v))
	} else if s.watch.OnSnapshot != nil {
		states := v.states(house)
		s.tell(len(states), func() { s.watch.OnSnapshot(slices.Clone(states)) })
	}
}

func (f *Feed) leave(s *Subscription) {
	v := s.view
	if v == nil {
		return
	}
	s.view, v.subscriptions = nil, without(v.subscriptions, s)
	if len(v.subscriptions) > 0 {
		return
	}
	delete(f.views, v.key)
	for id := range v.shown {
		f.stopShowing(v, id)
	}
}

func without[T comparable](items []T, item T) []T {
	i := slices.Index(items, item)
	return slices.Delete(items, i, i+1)
}

func (f *Feed) stopShowing(v *view, id string) {
	if f.showing[id] = without(f.showing[id], v); len(f.showing[id]) == 0 {
		delete(f.showing, id)
	}
}

// candidates returns, in Core's order, a set of slots that has all that the view should show.
func (v *view) candidates(house *mirror.House) []*mirror.Slot {
	if v.only != nil {
		return house.SlotsOf(slices.Collect(maps.Keys(v.only)))
	}
	return house.ReadableSlots(v.access)
}

// states returns what is shown, in Core's order. The result must not be changed.
func (v *view) states(house *mirror.House) []*wire.State {
	if v.ordered == nil {
		v.ordered = make([]*wire.State, 0, len(v.shown))
		for _, slot := range v.candidates(house) {
			if state := v.shown[slot.State.ID]; state != nil {
				v.ordered = append(v.ordered, state)
			}
		}
	}
	return v.ordered
}

func (f *Feed) reconcileAll(house *mirror.House, v *view) {
	for id := range v.shown {
		if house.State(id) == nil || !v.access.CanRead(&house.House, id) {
			f.reconcile(house, v, id, nil)
		}
	}
	for _, slot := range v.candidates(house) {
		f.reconcile(house, v, slot.State.ID, nil)
	}
}

// reconcileSome follows a change in where some entities are, which also changes how others may name them.
func (f *Feed) reconcileSome(house *mirror.House, v *view, ids []string) {
	if len(ids) == 0 || v.access.ReadsAll() {
		return
	}
	for _, id := range ids {
		f.reconcile(house, v, id, nil)
	}
	for id, state := range v.shown {
		if len(state.Mentions) > 0 {
			f.reconcile(house, v, id, nil)
		}
	}
}

// reconcile brings one entity of a view up to date. cause is Core's change, if there is one.
func (f *Feed) reconcile(house *mirror.House, v *view, id string, cause *wire.Change) {
	if v.only != nil && !v.only[id] {
		return
	}
	f.reshape(v)
	var now *wire.State
	if state := house.State(id); state != nil && v.access.CanRead(&house.House, id) {
		now = redact.State(house, v.access, state)
	} else if state != nil && house.Unsure {
		return // It may never have left, so it stays as it was shown until that is known.
	}
	switch was := v.shown[id]; {
	case was == nil && now != nil:
		f.showing[id] = append(f.showing[id], v)
	case was != nil && now == nil:
		f.stopShowing(v, id)
	}
	v.advance(id, now, cause)
}

func (v *view) advance(id string, now *wire.State, cause *wire.Change) {
	was := v.shown[id]
	if v.ordered = nil; now == nil {
		delete(v.shown, id)
	} else {
		v.shown[id] = now
	}
	if sameState(was, now) || len(v.subscriptions) == 0 {
		return
	}
	change := cause
	if cause == nil {
		change = &wire.Change{Old: was, New: now}
	} else if cause.Old != was || cause.New != now {
		change = &wire.Change{Old: was, New: now, Cause: cause.Cause}
	}
	for _, s := range v.subscriptions {
		s.tellChange(change)
	}
}

func sameState(a, b *wire.State) bool {
	return a == b || a != nil && b != nil && a.Updated == b.Updated && bytes.Equal(a.JSON, b.JSON)
}
