package demo

import (
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

const (
	// maxBacklog is the number of waiting bytes at which a client is dropped.
	// Core gives up far sooner, but cannot make bursts as fast as a test can.
	maxBacklog = 256 << 20
	// coalescedSize is the size past which no more messages join a frame.
	coalescedSize = 256 << 10
	closeTimeout  = time.Second
)

// message is head, body and a closing brace. Sockets share the body.
type message struct {
	head, body []byte
	// alone keeps the message out of an array.
	alone bool
}

func (m message) size() int { return len(m.head) + len(m.body) + 1 }

// outbox queues a socket's messages, so that a slow client delays nobody else.
type outbox struct {
	conn    *websocket.Conn
	wake    chan struct{}
	drained chan struct{}

	mu       sync.Mutex
	queue    []message
	backlog  int
	coalesce bool
}

func newOutbox(conn *websocket.Conn) *outbox {
	return &outbox{conn: conn, wake: make(chan struct{}, 1), drained: make(chan struct{})}
}

func (o *outbox) push(m message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.backlog > maxBacklog {
		_ = o.conn.Close()
		return
	}
	m.alone = m.alone || !o.coalesce
	o.queue = append(o.queue, m)
	o.backlog += m.size()
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

func (o *outbox) setCoalescing(coalesce bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.coalesce = coalesce
}

func (o *outbox) take() []message {
	o.mu.Lock()
	defer o.mu.Unlock()
	queue := o.queue
	o.queue, o.backlog = nil, 0
	return queue
}

// finish gives the queued messages a moment to leave. Nothing may push after it.
func (o *outbox) finish() {
	close(o.wake)
	select {
	case <-o.drained:
	case <-time.After(closeTimeout):
	}
}

// drain writes messages until finish is called or the connection fails.
func (o *outbox) drain() {
	defer close(o.drained)
	for range o.wake {
		for queue := o.take(); len(queue) > 0; {
			count := frameLength(queue)
			if o.write(queue[:count]) != nil {
				_ = o.conn.Close()
				return
			}
			queue = queue[count:]
		}
	}
	_ = o.conn.WriteControl(websocket.CloseMessage,
		websocket.FormatCloseMessage(websocket.CloseNormalClosure, ""), time.Now().Add(closeTimeout))
}

// frameLength says how many of the first messages go in one frame.
func frameLength(queue []message) int {
	count, size := 1, queue[0].size()
	for !queue[0].alone && count < len(queue) && !queue[count].alone && size < coalescedSize {
		size += queue[count].size()
		count++
	}
	return count
}

func (o *outbox) write(messages []message) error {
	frame, err := o.conn.NextWriter(websocket.TextMessage)
	if err != nil {
		return err
	}
	// A failed write is remembered, and Close reports it.
	put := func(part []byte) { _, _ = frame.Write(part) }
	punctuation := []byte("[,}]")
	for i, m := range messages {
		if i > 0 {
			put(punctuation[1:2])
		} else if len(messages) > 1 {
			put(punctuation[:1])
		}
		put(m.head)
		put(m.body)
		put(punctuation[2:3])
	}
	if len(messages) > 1 {
		put(punctuation[3:])
	}
	return frame.Close()
}
