package feed

import (
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	maxJournalEntries = 10_000
	maxJournalBytes   = 8 << 20
)

// journal keeps the latest events for everyone, unfiltered, so that readers can
// look back and resume. What happens live reaches them through the feed, whose
// lock guards all this too.
type journal struct {
	feed *Feed
	// house is nil until Core has been reached. It may be used only under the mirror's lock.
	house     *mirror.House
	connected bool

	// A seq is origin plus the microseconds since began. A clock says nothing of
	// how many events were hidden, and a random origin tells runs apart even on a
	// machine that starts with the wrong time. JavaScript holds it exactly for a century.
	origin, lastSeq int64
	began           time.Time

	entries []entry
	bytes   int
	// forgotten is the seq after which nothing has been dropped.
	forgotten int64
	sightings map[string]sighting

	readers map[*EventReader]bool
	horizons
	// passing is the entry whose change the feed is passing on, if it is.
	passing *entry
	// shared is the last event made for a view, whose readers are served in a row.
	shared struct {
		change *wire.Change
		event  *Event
	}
}

// entry is an event as those who read everything see it, with where its entity
// stood before and after. An entity that only moved has the same state twice, and no type.
type entry struct {
	*Event
	before, after sighting
}

// sighting is all that a grant asks about an entity. It is zero for one with no state.
type sighting struct{ entity, wrapper *policy.Entity }

func sightingOf(house *mirror.House, id string) sighting {
	if e := house.Entities[id]; e != nil && e.Live {
		return sighting{e, house.Entities[e.Wrapper]}
	}
	return sighting{}
}

func newJournal(f *Feed) *journal {
	origin := 1<<50 + rand.Int64N(1<<52) //nolint:gosec // It is no secret.
	return &journal{
		feed: f, origin: origin, lastSeq: origin, forgotten: origin, began: time.Now(),
		sightings: map[string]sighting{}, readers: map[*EventReader]bool{},
	}
}

// nextSeq steps by a random amount when events come faster than the clock ticks.
func (j *journal) nextSeq() int64 {
	j.lastSeq = max(j.origin+time.Since(j.began).Microseconds(), j.lastSeq+1+rand.Int64N(16)) //nolint:gosec // Jitter.
	return j.lastSeq
}

func (j *journal) newEvent(eventType string) *Event {
	return &Event{Seq: j.nextSeq(), Type: eventType, time: time.Now()}
}

func (j *journal) add(e entry) {
	j.entries, j.bytes = append(j.entries, e), j.bytes+e.Size()
	for len(j.entries) > maxJournalEntries || j.bytes > maxJournalBytes {
		oldest := j.entries[0]
		j.entries[0] = entry{}
		j.entries, j.bytes, j.forgotten = j.entries[1:], j.bytes-oldest.Size(), oldest.Seq
	}
}

// around returns a listener that keeps the journal in step with the feed in next.
func (j *journal) around(next mirror.Listener) mirror.Listener {
	locked := func(work func()) {
		j.feed.mu.Lock()
		defer j.feed.mu.Unlock()
		work()
	}
	return mirror.Listener{
		OnState: func(house *mirror.House, change *wire.Change) {
			locked(func() { j.passing = j.recordStep(change.ID(), change.Old, change.New) })
			next.OnState(house, change)
			locked(func() {
				if j.passing = nil; isActivation(change) {
					j.recordRun(EventSceneActivated, change.New, "")
				}
			})
		},
		OnEvent: func(house *mirror.House, event wire.Event) {
			if event.Type == "automation_triggered" {
				if state := house.State(wire.Text(wire.Member(event.Data, "entity_id"))); state != nil && policy.Domain(state.ID) == "automation" {
					locked(func() {
						j.recordRun(EventAutomationTriggered, state, wire.Text(wire.WithoutLinkTokens(wire.Member(event.Data, "source"))))
					})
				}
			}
			next.OnEvent(house, event)
		},
		OnUpdate: func(house *mirror.House, update mirror.Update) {
			locked(func() { j.recordUpdate(house, update) })
			next.OnUpdate(house, update)
		},
	}
}

// OnConnection must be called when Core comes or goes.
func (f *Feed) OnConnection(connected bool) {
	if !connected {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.journal.recordConnection(false)
	}
}

// isActivation knows that a scene's state is the time when it was last activated.
func isActivation(change *wire.Change) bool {
	was, now := change.Old, change.New
	if was == nil || now == nil || policy.Domain(now.ID) != "scene" || was.Value == now.Value || was.Value == "unavailable" {
		return false
	}
	_, err := time.Parse(time.RFC3339Nano, now.Value)
	return err == nil
}

// recordStep records a change of an entity's state, of its place, or of both.
// The entry is kept only if there was one.
func (j *journal) recordStep(id string, was, now *wire.State) *entry {
	seq, at := j.nextSeq(), time.Now()
	e := &entry{changeEvent(seq, at, was, now), j.sightings[id], sightingOf(j.house, id)}
	if now == nil {
		delete(j.sightings, id)
	} else if e.before != e.after {
		j.sightings[id] = e.after
	}
	if e.Event == nil {
		e.Event = &Event{Seq: seq, time: at, deviceID: id, was: now, now: now}
	}
	if e.Type != "" || e.before != e.after {
		j.add(*e)
	}
	return e
}

func (j *journal) recordUpdate(house *mirror.House, update mirror.Update) {
	if j.house == nil {
		j.house = house
		for _, slot := range house.Slots {
			j.sightings[slot.State.ID] = sightingOf(house, slot.State.ID)
		}
		j.recordConnection(true)
		for r := range j.readers {
			r.beganInGap = false
		}
		return
	}
	if !update.Resumed {
		for _, id := range update.Entities {
			if state := house.State(id); state != nil {
				j.recordStep(id, state, state)
			}
		}
		return
	}
	j.recordConnection(true)
	back := j.lastSeq
	for _, id := range slices.Sorted(maps.Keys(update.Before)) {
		if house.State(id) == nil {
			j.recordStep(id, update.Before[id], nil)
		}
	}
	for _, slot := range house.Slots {
		j.recordStep(slot.State.ID, update.Before[slot.State.ID], slot.State)
	}
	for r := range j.readers {
		r.endGap(back)
	}
}

func (j *journal) recordConnection(connected bool) {
	event := j.newEvent(EventConnectionChanged)
	j.connected, event.connected = connected, connected
	j.add(entry{Event: event})
	for r := range j.readers {
		r.offer(event)
	}
}

// recordRun records that a scene or an automation ran, and tells the views that show it.
func (j *journal) recordRun(eventType string, state *wire.State, source string) {
	event, where := j.newEvent(eventType), sightingOf(j.house, state.ID)
	event.deviceID, event.now, event.detail = state.ID, state, source
	j.add(entry{event, where, where})
	for _, v := range j.feed.showing[state.ID] {
		if j.house.Unsure && !v.access.CanRead(&j.house.House, state.ID) {
			continue
		}
		var shown *Event
		for _, s := range v.subscriptions {
			if r := s.watch.reader; r != nil {
				if shown == nil {
					shown = showRun(j.house, v.access, event)
				}
				r.offer(shown)
			}
		}
	}
}

// showRun withholds the source from narrow readers: it is free text, and can
// name a hidden entity by its name, or a zone, a topic or an event.
func showRun(house *mirror.House, access *policy.Access, event *Event) *Event {
	if access.ReadsAll() {
		return event
	}
	return &Event{Seq: event.Seq, Type: event.Type, time: event.time, deviceID: event.deviceID, now: redact.State(house, access, event.now)}
}
