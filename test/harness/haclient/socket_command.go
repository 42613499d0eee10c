package haclient

import (
	"context"
	"fmt"
	"maps"
)

// NextID reserves an id for a frame that goes through [Socket.Send].
func (s *Socket) NextID() int64 {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.lastID++
	return s.lastID
}

// Command sends a command under the next id and waits for its result or pong.
// A refusal is not an error here: see the message's Error.
func (s *Socket) Command(ctx context.Context, command Object) (Message, error) {
	return s.roundTrip(ctx, command, nil)
}

// Call is [Socket.Command] for a command that must succeed. It decodes the
// result, unless into is nil. A refusal wraps an [*Error].
func (s *Socket) Call(ctx context.Context, command Object, into any) error {
	reply, err := s.Command(ctx, command)
	if err != nil {
		return err
	}
	if err := refusal(command, reply); err != nil || into == nil {
		return err
	}
	return Decode(reply.Result, into)
}

// Ping waits for a pong. What the server sent before it is then in the queues.
func (s *Socket) Ping(ctx context.Context) error {
	reply, err := s.Command(ctx, Object{"type": "ping"})
	if err == nil && reply.Type != "pong" {
		return fmt.Errorf("ping: got %s", reply)
	}
	return err
}

// Subscription is the queue of one command's events.
type Subscription struct {
	*Queue
	// ID is the id of the command.
	ID int64
	// Reply is the command's result.
	Reply Message
}

// Subscribe sends a command that must succeed, and queues its events. A refusal wraps an [*Error].
func (s *Socket) Subscribe(ctx context.Context, command Object) (*Subscription, error) {
	events := newQueue(s)
	reply, err := s.roundTrip(ctx, command, events)
	if err != nil {
		return nil, err
	}
	if err := refusal(command, reply); err != nil {
		return nil, err
	}
	return &Subscription{Queue: events, ID: reply.ID, Reply: reply}, nil
}

// Unsubscribe asks the server to stop. An event that comes all the same is still queued.
func (s *Subscription) Unsubscribe(ctx context.Context) error {
	return s.socket.Call(ctx, Object{"type": "unsubscribe_events", "subscription": s.ID}, nil)
}

func (s *Socket) roundTrip(ctx context.Context, command Object, events *Queue) (Message, error) {
	replies := newQueue(s)
	if err := s.sendCommand(command, replies, events); err != nil {
		return Message{}, fmt.Errorf("%v: %w", command["type"], err)
	}
	reply, err := replies.Next(ctx)
	if err != nil {
		return Message{}, fmt.Errorf("%v: %w", command["type"], err)
	}
	return reply, nil
}

func (s *Socket) sendCommand(command Object, replies, events *Queue) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.lastID++

	s.mu.Lock()
	s.replies[s.lastID] = replies
	if events != nil {
		s.events[s.lastID] = events
	}
	s.mu.Unlock()

	frame := Object{}
	maps.Copy(frame, command)
	frame["id"] = s.lastID
	return s.write(frame)
}

func refusal(command Object, reply Message) error {
	switch {
	case reply.Error != nil:
		return fmt.Errorf("%v: %w", command["type"], reply.Error)
	case !reply.Success:
		return fmt.Errorf("%v: got %s, want a result", command["type"], reply)
	}
	return nil
}
