// Package stream sends messages to a client that stays connected, over a
// WebSocket or as server-sent events. Whoever has a message puts it in the
// client's [Outbox], which never blocks, and one writer sends from there.
//
// A stream lasts as long as its context, which it takes from the gate. A cause that is a
// *Closing, or one of the gate's own, is told to the client.
package stream

import (
	"context"
	"errors"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/problem"
	"latchkey/internal/server"
)

const (
	// BatchBytes is where a write of several messages is cut.
	BatchBytes = 256 << 10

	// A write may take writeTimeout, and what its size takes at the slowest rate.
	writeTimeout          = 30 * time.Second
	slowestBytesPerSecond = 100 << 10
	heartbeatInterval     = 15 * time.Second
	// keepAliveInterval is for a socket that has no heartbeat to send. It is Core's, and within the minute that proxies allow.
	keepAliveInterval = 55 * time.Second
	// closeTimeout is how long an ended stream may take over its last words.
	closeTimeout = 500 * time.Millisecond
)

// WriteDeadline is when a write of this many bytes, begun now, has taken too long.
func WriteDeadline(size int) time.Time {
	return time.Now().Add(writeTimeout + time.Duration(size/slowestBytesPerSecond)*time.Second)
}

// Closing says why a stream ends, in the words of a WebSocket's close frame.
type Closing struct {
	Code   int
	Reason string
	// Patience is extra time for a client that has stopped reading to get as far as the reason.
	Patience time.Duration
}

func (c *Closing) Error() string { return c.Reason }

// TooSlow closes a stream whose outbox has overflowed.
func TooSlow(patience time.Duration) *Closing {
	return &Closing{websocket.CloseTryAgainLater, "The client is too far behind.", patience}
}

// Dismissed closes a stream whose credential does not allow it.
func Dismissed(why error) *Closing {
	return &Closing{Code: websocket.ClosePolicyViolation, Reason: problem.Of(why).Message}
}

// Crowded closes a stream for which there is no room.
func Crowded(why error) *Closing {
	return &Closing{Code: websocket.CloseTryAgainLater, Reason: problem.Of(why).Message}
}

// lastWords returns why an ended stream closes, if the client is to be told, and how long that may take.
func lastWords(ctx context.Context) (*Closing, time.Duration) {
	cause := context.Cause(ctx)
	if why, ok := errors.AsType[*Closing](cause); ok {
		return why, closeTimeout + why.Patience
	}
	if dismissal, ok := errors.AsType[*server.Dismissal](cause); ok {
		return Dismissed(dismissal.Why), closeTimeout
	}
	if errors.Is(cause, server.ErrStopping) {
		return &Closing{Code: websocket.CloseGoingAway, Reason: server.ErrStopping.Message}, closeTimeout
	}
	return nil, closeTimeout
}

// afterLastWords calls giveUp once ctx has ended and the time for last words is over.
func afterLastWords(ctx context.Context, giveUp func()) {
	context.AfterFunc(ctx, func() {
		_, allowed := lastWords(ctx)
		time.AfterFunc(allowed, giveUp)
	})
}

// EndWithServer ends a socket that outlasts its request when the server stops.
func EndWithServer(ctx context.Context, end context.CancelCauseFunc, s *server.Server) {
	forget := context.AfterFunc(s.Serving(), func() { end(server.ErrStopping) })
	context.AfterFunc(ctx, func() { forget() })
}
