package stream

import "sync"

const (
	// A client that is this far behind is dropped. Its largest message does not
	// count, or the first event behind a large reply would end a healthy client.
	maxQueuedBytes    = 32 << 20
	maxQueuedMessages = 100_000
	// busyBytes is how much may be queued before WaitForRoom waits.
	busyBytes = 1 << 20
)

// Message is something to send. Its bytes may be shared with other clients.
type Message interface {
	// Size is about how many bytes it keeps in memory.
	Size() int
}

// Outbox queues messages for one client, so that a slow one holds up nobody else.
type Outbox[M Message] struct {
	// ready is signalled when there is something to take, and taken when it has been.
	ready, taken chan struct{}
	drop         func()

	mu         sync.Mutex
	queue      []M
	bytes      int
	largest    int
	overflowed bool
}

// NewOutbox calls drop, which must not block, when the client is too far
// behind. Nothing is queued after that, so a client never goes on past a hole.
func NewOutbox[M Message](drop func()) *Outbox[M] {
	return &Outbox[M]{ready: make(chan struct{}, 1), taken: make(chan struct{}, 1), drop: drop}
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
		signal(o.ready)
	}
}

// take empties the queue.
func (o *Outbox[M]) take() (messages []M) {
	o.mu.Lock()
	defer o.mu.Unlock()
	messages, o.queue, o.bytes, o.largest = o.queue, nil, 0, 0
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
