// Package feed passes the mirror's changes to subscriptions, each as its caller may
// see them, and keeps a journal of the latest for those who look back or resume.
package feed

import (
	"bytes"
	"maps"
	"slices"
	"sync"
	"weak"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// maxRecorded bounds what is kept during one long call.
const maxRecorded = 20_000

// Feed passes the mirror's changes to subscriptions. Its lock is taken after the mirror's.
type Feed struct {
	guard   *guard.Guard
	tap     guard.Tap
	journal *journal

	turns     turns
	turnstile sync.Mutex

	mu            sync.Mutex
	subscriptions map[*Subscription]bool
	// hearers are the subscriptions that want events other than changes of state.
	hearers map[*Subscription]bool
	views   map[viewKey]*view
	// showing lists the views that show each entity, so a change costs nothing for the rest.
	showing    map[string][]*view
	recordings map[*Recording]bool
	// changes counts those that have come from Core.
	changes int64
	// edits counts all that may have changed a reach, and shapes the shapes that views have had.
	edits, shapes int64
	reaches       map[reachKey]weak.Pointer[reach]
	// unsure is true when the last update left the house so, and untold holds the notices since it began to be.
	unsure bool
	untold []wire.Event
}

// Recording gathers the new states of a stretch of time, unfiltered.
type Recording struct{ states []*wire.State }

// New returns a feed, which hears nothing until the mirror has its Listener.
func New(g *guard.Guard, tap guard.Tap) *Feed {
	f := &Feed{
		guard: g, tap: tap, subscriptions: map[*Subscription]bool{}, hearers: map[*Subscription]bool{},
		views: map[viewKey]*view{}, showing: map[string][]*view{}, recordings: map[*Recording]bool{},
		reaches: map[reachKey]weak.Pointer[reach]{}, turns: turns{byCaller: map[string]*turn{}},
	}
	f.journal = newJournal(f)
	return f
}

// Listener returns what the mirror must call. Its OnConnection is left to set.
func (f *Feed) Listener() mirror.Listener {
	return f.journal.around(mirror.Listener{OnState: f.onState, OnEvent: f.onEvent, OnUpdate: f.onUpdate})
}

// Record starts a recording, which must be stopped.
func (f *Feed) Record() *Recording {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := &Recording{}
	f.recordings[r] = true
	return r
}

// StopRecording returns the states so far. It may be called twice.
func (f *Feed) StopRecording(r *Recording) []*wire.State {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.recordings, r)
	return r.states
}

func (f *Feed) onState(house *mirror.House, change *wire.Change) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.changes++
	for r := range f.recordings {
		if change.New != nil && len(r.states) < maxRecorded {
			r.states = append(r.states, change.New)
		}
	}
	if change.Old == nil || change.New == nil || house.Unsure || !bytes.Equal(change.Old.Attributes, change.New.Attributes) {
		f.edits++
	}
	id := change.ID()
	switch {
	case change.Old == nil:
		for _, v := range f.views {
			f.reconcile(house, v, id, change)
		}
	case change.New == nil || house.Unsure:
		for _, v := range slices.Clone(f.showing[id]) {
			f.reconcile(house, v, id, change)
		}
	default:
		for _, v := range f.showing[id] {
			if len(change.Old.Mentions) > 0 || len(change.New.Mentions) > 0 {
				f.reshape(v)
			}
			v.advance(id, redact.State(house, v.access, change.New), change)
		}
	}
}

// onEvent passes on a custom event to those whose grant names it.
func (f *Feed) onEvent(house *mirror.House, event wire.Event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.hearers) == 0 || policy.IsCoreEvent(event.Type) {
		return
	}
	byReadKey := map[string]wire.Raw{}
	for s := range f.hearers {
		if !s.watch.Hears(event.Type) || !s.access.Holds(policy.Events, event.Type) {
			continue
		}
		key := s.access.ReadKey()
		if byReadKey[key] == nil {
			shown := event
			shown.Data = wire.Conceal(wire.WithoutSecrets(event.Data), redact.MayMention(house, s.access))
			byReadKey[key] = shown.JSON()
		}
		s.tellEvent(byReadKey[key])
	}
}

func (f *Feed) onUpdate(house *mirror.House, update mirror.Update) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.edits++
	seen := f.leaveChanged(house, update.Before)
	for _, v := range f.views {
		if update.Resumed || f.unsure && !house.Unsure {
			f.reconcileAll(house, v)
		} else if update.Concerns(house, v.access) {
			f.reconcileSome(house, v, update.Entities)
		}
	}
	for s, shown := range seen {
		f.join(house, s, shown)
		s.wake()
	}
	// Notices wait while a place is unknown, or they would tell of entities that go and come back.
	waited, notices := f.unsure, slices.Concat(f.untold, update.Notices)
	if f.unsure, f.untold = house.Unsure, nil; f.unsure {
		f.untold = notices
		return
	}
	for s := range f.hearers {
		if waited || s.access != s.knownAs || s.access.ReadsAll() || update.Concerns(house, s.access) {
			s.notify(house, notices)
			s.wake()
		}
	}
}

// leaveChanged returns the subscriptions that need another view, with what each has seen. Grants
// are rewritten just before a rename takes effect, so they are asked for again before
// any view is: under the old one, a denied entity would show by its new id.
func (f *Feed) leaveChanged(house *mirror.House, beforeGap map[string]*wire.State) map[*Subscription]*view {
	seen, copies, ofGap := map[*Subscription]*view{}, map[*view]*view{}, map[string]*view{}
	for s := range f.subscriptions {
		switch left, moves := f.leaveIfChanged(s); {
		case !moves:
		case left != nil:
			if copies[left] == nil {
				copies[left] = f.frozen(maps.Clone(left.shown))
			}
			seen[s] = copies[left]
		case s.watch.OnSnapshot == nil && beforeGap != nil:
			// One that began in the gap and gets no snapshot is told what changed in it.
			key := s.access.ReadKey()
			if ofGap[key] == nil {
				ofGap[key] = f.frozen(readableAmong(house, s.access, beforeGap))
			}
			seen[s] = ofGap[key]
		default:
			seen[s] = nil
		}
	}
	return seen
}

func readableAmong(house *mirror.House, access *policy.Access, states map[string]*wire.State) map[string]*wire.State {
	readable := map[string]*wire.State{}
	for id, state := range states {
		if access.CanRead(&house.House, id) {
			readable[id] = redact.State(house, access, state)
		}
	}
	return readable
}

// leaveIfChanged takes up the caller's current grant. If the subscription now
// needs a view that it is not in, it returns the one that it has left, if any.
func (f *Feed) leaveIfChanged(s *Subscription) (left *view, moves bool) {
	s.access = s.watch.Access()
	if s.watch.OnChange == nil || s.view != nil && s.view.key == s.viewKey() {
		return nil, false
	}
	left = s.view
	f.leave(s)
	return left, true
}
