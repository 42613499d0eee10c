package feed

import (
	"slices"
	"strings"
	"sync"
	"unique"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Watch says what a subscription wants. Its functions are called one at a
// time, in order, and mostly with the house locked: they must not block or call any part of home.
type Watch struct {
	// Access returns what the caller holds now.
	Access func() *policy.Access
	// OnStart is called first, and nothing that happens after it is missed.
	OnStart func()

	// OnChange, if set, gets each change of a readable state. An entity that
	// enters or leaves the grant appears or goes.
	OnChange func(*wire.Change)
	// OnSnapshot, if set, gets the states as they stand, before any change.
	// While Core is away it waits for Core's return.
	OnSnapshot func([]*wire.State)
	// Entities narrows those two. Empty means all.
	Entities []string

	// OnEvent, if set, gets the other events that Hears accepts and the caller may hear.
	OnEvent func(event wire.Raw)
	Hears   func(eventType string) bool

	// OnEnd, if set, gets the error with which Core has ended a followed subscription.
	OnEnd func(error)

	// reader is set when the subscription serves one, which also hears of scenes and automations.
	reader *EventReader
}

// Subscription is a Watch in force. It outlasts Core's outages.
type Subscription struct {
	feed     *Feed
	callerID string
	watch    Watch
	entities entityList
	access   *policy.Access
	view     *view
	// known holds, for each topic that it hears, what the caller knows to exist.
	known map[*topic]*reach
	// knownAs is the access for which that was worked out.
	knownAs *policy.Access

	// behind is true until the backlog has been worked off, and woken when a goroutine has been started for that.
	behind, woken bool
	backlog       []func()
	// flushing is taken before the feed's lock, which guards the rest.
	flushing sync.Mutex
}

// Subscribe starts a subscription, whether or not Core is there.
func (f *Feed) Subscribe(c policy.Caller, watch Watch) *Subscription {
	ids := slices.Compact(slices.Sorted(slices.Values(watch.Entities)))
	watch.Entities = nil
	s := &Subscription{feed: f, callerID: c.ID, watch: watch, entities: unique.Make(strings.Join(ids, ",")), known: map[*topic]*reach{}}
	// A snapshot waits, as any read does, for an edit that is being looked up.
	f.tap.AwaitEdits()
	s.inTurn(func(house *mirror.House) {
		if house != nil {
			f.guard.KeepReadable(house, c, "subscribe", ids)
		}
		f.subscriptions[s], s.access = true, watch.Access()
		if watch.OnEvent != nil {
			f.hearers[s] = true
		}
		watch.OnStart()
		s.catchUp(house)
	})
	return s
}

// AfterBatch starts write in a goroutine once the changes that came together have all been
// passed on, so that a client is sent them together. A [Watch] may call it.
func (f *Feed) AfterBatch(write func()) { f.tap.AfterBatch(write) }

// NoteUnheard records that a caller listens for a custom event that its grant
// does not name. The subscription still succeeds, as clients need it to.
func (f *Feed) NoteUnheard(c policy.Caller, eventType string) {
	if r := c.Access.CheckNamed(policy.Events, eventType); r != nil && !policy.IsCoreEvent(eventType) {
		_ = f.guard.Refuse(c, "subscribe", eventType, r)
	}
}

// Refresh takes up a change in what the caller holds.
func (s *Subscription) Refresh() {
	s.inTurn(func(house *mirror.House) {
		if s.feed.subscriptions[s] {
			s.catchUp(house)
		}
	})
}

// catchUp does nothing while Core is away: its return brings every subscription up to date.
func (s *Subscription) catchUp(house *mirror.House) {
	if house == nil {
		return
	}
	if shown, moves := s.feed.leaveIfChanged(s); moves {
		s.feed.join(house, s, shown)
	}
	if s.watch.OnEvent != nil {
		s.notify(house, nil)
	}
}

func (s *Subscription) tellChange(change *wire.Change) {
	if s.behind {
		s.tell(1, func() { s.watch.OnChange(change) })
	} else {
		s.watch.OnChange(change) // Every delivery comes this way, so it makes no closure.
	}
}

func (s *Subscription) tellChanges(changes []*wire.Change) {
	s.tell(len(changes), func() {
		for _, change := range changes {
			if s.watch.reader != nil {
				// Its events follow each other by seq, so it cannot have one that was made for an earlier reader.
				change = &wire.Change{Old: change.Old, New: change.New}
			}
			s.watch.OnChange(change)
		}
	})
}

func (s *Subscription) tellEvent(event wire.Raw) { s.tell(1, func() { s.watch.OnEvent(event) }) }

// Close ends the subscription. None of its functions is called afterwards.
func (s *Subscription) Close() {
	f := s.feed
	s.flushing.Lock()
	defer s.flushing.Unlock()
	f.mu.Lock()
	defer f.mu.Unlock()
	s.backlog = nil
	delete(f.subscriptions, s)
	delete(f.hearers, s)
	f.leave(s)
}
