package feed

import (
	"cmp"
	"slices"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Why a reader cannot resume.
const (
	resyncRestarted     = "restarted"
	resyncTooOld        = "too_old"
	resyncAccessChanged = "access_changed"
)

// maxHorizons bounds the callers whose reading is remembered.
const maxHorizons = 10_000

// EventFilter picks events. An empty list picks all. Events about no device
// pass Devices, and a resync or heartbeat passes both.
type EventFilter struct {
	Types, Devices []string
}

func (f EventFilter) admits(e *Event) bool {
	if e.Type == EventResync || e.Type == EventHeartbeat {
		return true
	}
	return (len(f.Types) == 0 || slices.Contains(f.Types, e.Type)) &&
		(len(f.Devices) == 0 || e.deviceID == "" || slices.Contains(f.Devices, e.deviceID))
}

// RecentEvents returns the remembered events about what the caller may read,
// newest first. If since is not zero they are those after it, or else one resync.
func (f *Feed) RecentEvents(c policy.Caller, filter EventFilter, since int64) ([]*Event, error) {
	defer f.turns.take(c.ID)()
	events, err := guard.Read(f.guard, &c, func(*mirror.House) ([]*Event, error) {
		j := f.journal
		j.feed.mu.Lock()
		defer j.feed.mu.Unlock()
		if since != 0 {
			return j.resume(readerKeyOf(c), c.Access, filter, since), nil
		}
		j.horizonOf(readerKeyOf(c), c.Access)
		events, _ := j.after(0, c.Access, filter)
		return events, nil
	})
	slices.Reverse(events)
	return events, err
}

// resume returns all that a reader has missed after since, or else one resync.
func (j *journal) resume(key readerKey, access *policy.Access, filter EventFilter, since int64) []*Event {
	reason := resyncAccessChanged
	switch horizon := j.horizonOf(key, access); {
	case since < j.origin || since > j.nextSeq():
		reason = resyncRestarted
	case since < j.forgotten:
		reason = resyncTooOld
	case since >= horizon.seq:
		if events, steady := j.after(since, access, filter); steady {
			return events
		}
	}
	return []*Event{j.newResync(reason)}
}

func (j *journal) newResync(reason string) *Event {
	resync := j.newEvent(EventResync)
	resync.detail = reason
	return resync
}

// after returns the events after since about entities that access could read
// then and can read now. It is steady if no entity came into its view or left it.
func (j *journal) after(since int64, access *policy.Access, filter EventFilter) (events []*Event, steady bool) {
	first, _ := slices.BinarySearchFunc(j.entries, since+1, func(e entry, seq int64) int { return cmp.Compare(e.Seq, seq) })
	sees := j.sight(access)
	steady = true
	for _, e := range j.entries[first:] {
		event := e.Event
		if e.deviceID != "" && !access.ReadsAll() {
			before, after, now := sees(e.before), sees(e.after), sees(sightingOf(j.house, e.deviceID))
			// A grant follows a rename, so it cannot be trusted about an id that is gone.
			if steady = steady && before == after && (now || !after); !now {
				continue
			}
			event = j.narrowed(e, access, before, after)
		}
		if event != nil && event.Type != "" && filter.admits(event) {
			events = append(events, event)
		}
	}
	return events, steady
}

// sight returns a test of whether access reads an entity as it once stood.
func (j *journal) sight(access *policy.Access) func(sighting) bool {
	known := map[sighting]bool{{}: false}
	return func(s sighting) bool {
		readable, ok := known[s]
		if !ok {
			then := policy.House{Entities: map[string]*policy.Entity{s.entity.ID: s.entity, s.entity.Wrapper: s.wrapper}, Splits: j.house.Splits}
			readable = access.CanRead(&then, s.entity.ID)
			known[s] = readable
		}
		return readable
	}
}

// narrowed returns an entry's event for a reader that saw its entity before it, after it, or both.
func (j *journal) narrowed(e entry, access *policy.Access, before, after bool) *Event {
	if e.Type == EventSceneActivated || e.Type == EventAutomationTriggered {
		if !after {
			return nil
		}
		return showRun(j.house, access, e.Event)
	}
	var was, now *wire.State
	if before && e.was != nil {
		was = redact.State(j.house, access, e.was)
	}
	if after && e.now != nil {
		now = redact.State(j.house, access, e.now)
	}
	return e.seenAs(was, now)
}

// seenAs returns the entry's own event where it can, so that its encoding is shared.
func (e entry) seenAs(was, now *wire.State) *Event {
	if e.Type != "" && was == e.was && now == e.now {
		return e.Event
	}
	return changeEvent(e.Seq, e.time, was, now)
}

type readerKey struct {
	source policy.Source
	id     string
	tenant policy.TenantID
}

func readerKeyOf(c policy.Caller) readerKey { return readerKey{c.Source, c.ID, c.Tenant} }

// A horizon is the earliest position from which a caller can resume: before it,
// the caller read other entities, or was sent events that the journal does not hold.
type horizon struct {
	readKey string
	seq     int64
}

type horizons struct {
	byReader map[readerKey]*horizon
	// ofStrangers is the horizon of callers that are not remembered.
	ofStrangers int64
}

// horizonOf notes that a caller reads with access, and returns its horizon.
func (j *journal) horizonOf(key readerKey, access *policy.Access) *horizon {
	h := j.byReader[key]
	if h == nil {
		if j.byReader == nil {
			j.byReader = map[readerKey]*horizon{}
		} else if len(j.byReader) >= maxHorizons {
			j.byReader, j.ofStrangers = map[readerKey]*horizon{}, j.nextSeq()
		}
		h = &horizon{access.ReadKey(), j.ofStrangers}
		// While Core is away a grant may have followed a rename that the house has not.
		if !j.connected {
			h.seq = j.nextSeq()
		}
		j.byReader[key] = h
	}
	if h.readKey != access.ReadKey() {
		h.readKey, h.seq = access.ReadKey(), j.nextSeq()
	}
	return h
}
