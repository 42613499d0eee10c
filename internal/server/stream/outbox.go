package stream

import (
	"sync"
	"time"

	"latchkey/internal/budget"
)

const (
	// A client that is this far behind is dropped. Its largest message does not
	// count, or the first event behind a large reply would end a healthy client.
	maxQueuedBytes    = 32 << 20
	maxQueuedMessages = 100_000
	// busyBytes is how much may be queued before WaitForRoom waits.
	busyBytes = 1 << 20
	// idleRoom is for how many messages an empty outbox keeps room.
	idleRoom = 4

	// entryBytes is a message's place in the queue.
	entryBytes = 64
	// Memory is counted in steps, past what is part of any connection, so that most messages take no shared lock.
	freeBytes, stepBytes = 4 << 10, 16 << 10
	// Shared messages count against a client once it has kept them this long. Until then
	// others are sending the same bytes, and there are only as many as Core has just sent.
	lagLimit = 3 * time.Second
)

// Message is something to send. Its bytes may be shared with other clients.
type Message interface {
	// Size is about how many bytes it keeps in memory.
	Size() int
}

// Outbox queues messages for one client, so that a slow one holds up nobody else.
type Outbox[M Message] struct {
	// emptied is signalled when the queue has been taken.
	emptied chan struct{}
	drop    func()

	mu         sync.Mutex
	queue      []M
	bytes      int
	largest    int
	overflowed bool
	// awake is true from a call of wake until the writer finds nothing to take.
	wake  func()
	awake bool

	// tab has counted bytes of memory for what is queued, and for what the writer has taken.
	tab           *budget.Tab
	counted       int
	queued, taken load
	// lag is set while much is shared, and runs for as long as the writer is on one batch.
	lag     *time.Timer
	lagging bool
}

// load is the memory that some messages keep.
type load struct{ own, shared int }

// NewOutbox calls drop, which must not block, when the client is too far
// behind. Nothing is queued after that, so a client never goes on past a hole.
func NewOutbox[M Message](drop func()) *Outbox[M] {
	return &Outbox[M]{emptied: make(chan struct{}, 1), drop: drop}
}

// Put queues a message that is small, or whose bytes other clients are sent too. It never blocks.
func (o *Outbox[M]) Put(m M) { o.put(m, load{shared: m.Size()}) }

// PutOwn is Put for a message that keeps this many bytes in memory for this client alone.
func (o *Outbox[M]) PutOwn(m M, keeps int) { o.put(m, load{own: keeps}) }

func (o *Outbox[M]) put(m M, l load) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.overflowed:
	case o.bytes-o.largest > maxQueuedBytes || len(o.queue) >= maxQueuedMessages:
		o.overflow()
	default:
		size := m.Size()
		o.queue, o.bytes, o.largest = append(o.queue, m), o.bytes+size, max(o.largest, size)
		o.queued.own += l.own + entryBytes
		o.queued.shared += l.shared
		o.count(false)
		o.wakeWriter()
	}
}

func (o *Outbox[M]) overflow() {
	o.queue, o.bytes, o.queued, o.overflowed = nil, 0, load{}, true
	o.drop()
}

// count brings the tab up to date, and drops a client for which there is no room.
func (o *Outbox[M]) count(mayShrink bool) {
	need, shared := o.queued.own+o.taken.own-freeBytes, o.queued.shared+o.taken.shared
	if o.lagging {
		need += shared
	} else if shared > stepBytes && o.lag == nil && o.tab != nil {
		o.watchLag()
	}
	want := (max(need, 0) + stepBytes - 1) / stepBytes * stepBytes
	if want == o.counted || want < o.counted && !mayShrink {
		return
	}
	if o.tab.Set(want) == nil {
		o.counted = want
	} else if !o.overflowed {
		o.overflow()
	}
}

func (o *Outbox[M]) watchLag() {
	var lag *time.Timer
	lag = time.AfterFunc(lagLimit, func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		if o.lag == lag {
			o.lagging = true
			o.count(false)
		}
	})
	o.lag = lag
}

// attach names the one writer. wake must not block, and is not called
// again until the writer has taken an empty queue. What is unsent is counted on tab.
func (o *Outbox[M]) attach(tab *budget.Tab, wake func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.tab, o.counted = tab, 0
	o.count(false)
	if o.wake = wake; len(o.queue) > 0 {
		o.wakeWriter()
	}
}

func (o *Outbox[M]) wakeWriter() {
	if !o.awake && o.wake != nil {
		o.awake = true
		o.wake()
	}
}

// take empties the queue. It reuses the room of written, which is what the last call returned, or nil.
func (o *Outbox[M]) take(written []M) (messages []M) {
	clear(written)
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.lag != nil {
		o.lag.Stop()
	}
	o.taken, o.queued, o.lag, o.lagging = o.queued, load{}, nil, o.lagging && len(o.queue) > 0
	o.count(true)
	if messages, o.queue = o.queue, written[:0]; len(messages) == 0 {
		if o.awake = false; cap(o.queue) > idleRoom {
			o.queue = nil
		}
		return nil
	}
	o.bytes, o.largest = 0, 0
	signal(o.emptied)
	return messages
}

// dropped lets a writer give up on what it has taken, and get to the reason sooner.
func (o *Outbox[M]) dropped() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.overflowed
}

// WaitForRoom returns when little is queued, or done is closed.
func (o *Outbox[M]) WaitForRoom(done <-chan struct{}) {
	for {
		o.mu.Lock()
		busy := o.bytes > busyBytes
		o.mu.Unlock()
		if !busy {
			return
		}
		select {
		case <-o.emptied:
		case <-done:
			return
		}
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
