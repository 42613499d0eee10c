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

	writeTimeout      = 30 * time.Second
	heartbeatInterval = 30 * time.Second
)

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

	mu         sync.Mutex
	queue      []message
	bytes      int
	overflowed bool
}

func newOutbox() *outbox {
	return &outbox{ready: make(chan struct{}, 1), taken: make(chan struct{}, 1)}
}

// put never blocks.
func (o *outbox) put(m message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.overflowed = o.overflowed || o.bytes > maxQueuedBytes || len(o.queue) >= maxQueuedMessages; o.overflowed {
		o.queue, o.bytes = nil, 0
	} else {
		o.queue, o.bytes = append(o.queue, m), o.bytes+len(m.body)
	}
	signal(o.ready)
}

// take empties the queue. Once it has overflowed, the client has missed something and must be dropped.
func (o *outbox) take() (messages []message, overflowed bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	messages, o.queue, o.bytes = o.queue, nil, 0
	signal(o.taken)
	return messages, o.overflowed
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
