package haclient

import (
	"context"
	"fmt"
	"sync"
)

// Queue holds messages in the order they came. It has no bound, so a test that
// ignores one queue never holds up another.
type Queue struct {
	socket *Socket
	filled chan struct{}

	mu       sync.Mutex
	messages []Message
}

func newQueue(socket *Socket) *Queue {
	return &Queue{socket: socket, filled: make(chan struct{}, 1)}
}

// Next takes the oldest message, and waits if there is none. Once the socket
// has closed and the queue is empty, the error wraps [ErrClosed].
func (q *Queue) Next(ctx context.Context) (Message, error) {
	ctx, cancel := withPatience(ctx)
	defer cancel()
	for {
		if message, ok := q.pop(); ok {
			return message, nil
		}
		select {
		case <-q.filled:
		case <-ctx.Done():
			return Message{}, fmt.Errorf("wait for a message: %w", context.Cause(ctx))
		case <-q.socket.closed:
			if message, ok := q.pop(); ok {
				return message, nil
			}
			return Message{}, fmt.Errorf("%w: %w", ErrClosed, q.socket.closeCause)
		}
	}
}

// WaitFor takes messages until one matches, and returns that one.
func (q *Queue) WaitFor(ctx context.Context, match func(Message) bool) (Message, error) {
	ctx, cancel := withPatience(ctx)
	defer cancel()
	for skipped := 0; ; skipped++ {
		message, err := q.Next(ctx)
		if err != nil {
			return Message{}, fmt.Errorf("no match in %d messages: %w", skipped, err)
		}
		if match(message) {
			return message, nil
		}
	}
}

// Drain takes all that is queued, without waiting. Call [Socket.Ping] first to
// collect what the server has sent so far.
func (q *Queue) Drain() []Message {
	q.mu.Lock()
	defer q.mu.Unlock()
	messages := q.messages
	q.messages = nil
	return messages
}

func (q *Queue) push(message Message) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.messages = append(q.messages, message)
	q.wake()
}

func (q *Queue) pop() (Message, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.messages) == 0 {
		return Message{}, false
	}
	message := q.messages[0]
	q.messages = q.messages[1:]
	if len(q.messages) > 0 {
		q.wake()
	}
	return message, true
}

func (q *Queue) wake() {
	select {
	case q.filled <- struct{}{}:
	default:
	}
}
