package feed

import (
	"time"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// EventWatch says what a reader of events wants. Its functions are called one
// at a time, in order, with the house locked: they must not block or call any part of home.
type EventWatch struct {
	// Access returns what the caller holds now.
	Access func() *policy.Access
	Filter EventFilter
	// Since, if set, is the last seq that the reader had. It first gets all that
	// came after, or else a resync.
	Since   *int64
	OnEvent func(*Event)
}

// EventReader is an EventWatch in force. It outlasts Core's outages.
type EventReader struct {
	feed         *Feed
	key          readerKey
	watch        EventWatch
	subscription *Subscription
	// access is the one that the feed last took up.
	access     *policy.Access
	beganInGap bool
}

// FollowEvents starts a reader, whether or not Core is there.
func (f *Feed) FollowEvents(c policy.Caller, watch EventWatch) *EventReader {
	r := &EventReader{feed: f, key: readerKeyOf(c), watch: watch}
	r.subscription = f.Subscribe(c, Watch{
		Access: r.takeAccess, OnStart: r.start, OnChange: r.onChange, Entities: watch.Filter.Devices, reader: r,
	})
	return r
}

// takeAccess also moves the caller's horizon, if what it reads has changed.
func (r *EventReader) takeAccess() *policy.Access {
	r.access = r.watch.Access()
	r.feed.journal.horizonOf(r.key, r.access)
	return r.access
}

func (r *EventReader) start() {
	j, resumed := r.feed.journal, false
	j.readers[r], r.beganInGap = true, !j.connected
	if since := r.watch.Since; since != nil {
		missed := j.resume(r.key, r.access, r.watch.Filter, *since)
		for _, event := range missed {
			r.watch.OnEvent(event)
		}
		resumed = len(missed) == 0 || missed[0].Type != EventResync
	}
	if !resumed && !j.connected {
		r.offer(j.newEvent(EventConnectionChanged))
	}
	r.watch.OnEvent(j.newEvent(EventHeartbeat))
}

// endGap follows the entries that Core's return added after back. The feed will
// tell what changed, but it does not know what a reader that began in the gap saw before.
func (r *EventReader) endGap(back int64) {
	if !r.beganInGap {
		return
	}
	r.beganInGap = false
	j, before := r.feed.journal, r.access
	_, steady := j.after(back, before, r.watch.Filter)
	if !steady || before.ReadKey() != r.takeAccess().ReadKey() || !before.ReadsAll() && back < j.forgotten {
		r.watch.OnEvent(j.newResync(resyncAccessChanged))
	}
}

func (r *EventReader) offer(event *Event) {
	if r.watch.Filter.admits(event) {
		r.watch.OnEvent(event)
	}
}

func (r *EventReader) onChange(change *wire.Change) {
	j := r.feed.journal
	switch {
	case j.shared.change == change:
	case j.passing != nil:
		j.shared.change, j.shared.event = change, j.passing.seenAs(change.Old, change.New)
	default:
		j.shared.change, j.shared.event = change, changeEvent(j.nextSeq(), time.Now(), change.Old, change.New)
	}
	event := j.shared.event
	if event == nil || !r.watch.Filter.admits(event) {
		return
	}
	// The feed works out such events for one view, after a move, a new grant or a
	// gap. They cannot be replayed, so only a reader that has had the last may resume.
	if j.passing == nil {
		h := j.horizonOf(r.key, r.access)
		h.seq = max(h.seq, event.Seq)
	}
	r.watch.OnEvent(event)
}

// Heartbeat sends the reader its position. That keeps one whose own events are
// rare from falling out of the journal.
func (r *EventReader) Heartbeat() {
	j := r.feed.journal
	r.feed.tap.Hold(func(*mirror.House) {
		j.feed.mu.Lock()
		defer j.feed.mu.Unlock()
		r.watch.OnEvent(j.newEvent(EventHeartbeat))
	})
}

// Refresh takes up a change in what the caller holds.
func (r *EventReader) Refresh() { r.subscription.Refresh() }

// Close ends the reader. None of its functions is called afterwards.
func (r *EventReader) Close() {
	r.subscription.Close()
	j := r.feed.journal
	j.feed.mu.Lock()
	defer j.feed.mu.Unlock()
	delete(j.readers, r)
	// It may have read by a grant that another reader of the same caller had already left behind.
	j.horizonOf(r.key, r.access)
}
