package stream

import "sync"

const (
	// A client that is this far behind is dropped. Its largest message does not
	// count, or the first event behind a large reply would end a healthy client.
	maxQueuedBytes    = 32 << 20
	maxQueuedMessages = 100_000
	// busyBytes is how much may be queued before WaitForRoom waits.
	busyBytes = 1 << 20
	// idleRoom is for how many messages an empty outbox keeps room.
	idleRoom = 4
)

// Message is something to send. Its bytes may be shared with other clients.
type Message interface {
	// Size is about how many bytes it keeps in memory.
	Size() int
}

// Outbox queues messages for one client, so that a slow one holds up nobody else.
type Outbox[M Message] struct {
	// taken is signalled when the queue has been emptied.
	taken chan struct{}
	drop  func()

	mu         sync.Mutex
	queue      []M
	bytes      int
	largest    int
	overflowed bool
	// awake is true from a call of wake until the writer finds nothing to take.
	wake  func()
	awake bool
}

// NewOutbox calls drop, which must not block, when the client is too far
// behind. Nothing is queued after that, so a client never goes on past a hole.
func NewOutbox[M Message](drop func()) *Outbox[M] {
	return &Outbox[M]{taken: make(chan struct{}, 1), drop: drop}
}

// Put never blocks.
func (o *Outbox[M]) Put(m M) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.overflowed:
	case o.bytes-o.largest > maxQueuedBytes || len(o.queue) >= maxQueuedMessages:
		o.queue, o.bytes, o.overflowed = nil, 0, true
		o.drop()
	default:
		size := m.Size()
		o.queue, o.bytes, o.largest = append(o.queue, m), o.bytes+size, max(o.largest, size)
		o.wakeWriter()
	}
}

// attach names the one writer. wake must not block, and is not called
// again until the writer has taken an empty queue.
func (o *Outbox[M]) attach(wake func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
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
	if messages, o.queue = o.queue, written[:0]; len(messages) == 0 {
		if o.awake = false; cap(o.queue) > idleRoom {
			o.queue = nil
		}
		return nil
	}
	o.bytes, o.largest = 0, 0
	signal(o.taken)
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
		case <-o.taken:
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
