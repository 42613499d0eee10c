package haapi

import (
	"sync"
	"time"
)

const (
	// A client that is this far behind is dropped. One message may be larger.
	maxQueuedBytes    = 32 << 20
	maxQueuedMessages = 100_000
	// While more than this is queued, a socket's next command waits.
	busyBytes = 1 << 20

	// A write may take writeTimeout, and what its size takes at the slowest rate.
	writeTimeout          = 30 * time.Second
	slowestBytesPerSecond = 100 << 10
	heartbeatInterval     = 30 * time.Second
)

func writeDeadline(size int) time.Time {
	return time.Now().Add(writeTimeout + time.Duration(size/slowestBytesPerSecond)*time.Second)
}

// message is something to send. Its body may be shared with other clients.
type message struct {
	kind messageKind
	id   int64
	body []byte
}

type messageKind int

const (
	wholeMessage messageKind = iota
	resultMessage
	eventMessage
)

// outbox queues messages for one client, so that a slow one holds up nobody else.
type outbox struct {
	// ready is signalled when there is something to take, and taken when it has been.
	ready, taken chan struct{}
	drop         func()

	mu         sync.Mutex
	queue      []message
	bytes      int
	overflowed bool
}

// newOutbox calls drop, which must not block, when the client is too far
// behind. Nothing is queued after that, so a client never goes on past a hole.
func newOutbox(drop func()) *outbox {
	return &outbox{ready: make(chan struct{}, 1), taken: make(chan struct{}, 1), drop: drop}
}

// put never blocks.
func (o *outbox) put(m message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.overflowed:
	case o.bytes > maxQueuedBytes || len(o.queue) >= maxQueuedMessages:
		o.queue, o.bytes, o.overflowed = nil, 0, true
		o.drop()
	default:
		o.queue, o.bytes = append(o.queue, m), o.bytes+len(m.body)
		signal(o.ready)
	}
}

// take empties the queue.
func (o *outbox) take() (messages []message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	messages, o.queue, o.bytes = o.queue, nil, 0
	signal(o.taken)
	return messages
}

// waitForRoom returns when little is queued, or done is closed.
func (o *outbox) waitForRoom(done <-chan struct{}) {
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
