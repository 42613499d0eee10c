package stream

import (
	"context"
	"net/http"
	"time"

	"latchkey/internal/budget"
)

// EventStreamType is the media type of server-sent events.
const EventStreamType = "text/event-stream"

// Events writes an outbox as server-sent events.
type Events[M Message] struct {
	Out *Outbox[M]
	// AppendEvent encodes a message, with the empty line that ends it.
	AppendEvent func(text []byte, m M) []byte
	// OnHeartbeat should put something in the outbox, to keep proxies open.
	OnHeartbeat func()
	// Farewell, if set, encodes why the stream ends.
	Farewell func(*Closing) []byte
}

// Run writes until ctx ends or the client has gone.
func (e Events[M]) Run(ctx context.Context, w http.ResponseWriter) error {
	w.Header().Set("Content-Type", EventStreamType)
	w.Header().Set("X-Accel-Buffering", "no")
	writing, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	afterLastWords(ctx, giveUp)
	heartbeat := time.NewTicker(heartbeatInterval)
	defer heartbeat.Stop()
	ready := make(chan struct{}, 1)
	unsent := budget.Of(ctx).Beside()
	defer unsent.Close()
	e.Out.attach(unsent, func() { signal(ready) })
	var messages []M
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-heartbeat.C:
			e.OnHeartbeat()
		case <-ready:
			if messages = e.Out.take(messages); len(messages) > 0 {
				signal(ready)
			}
			if err := e.flush(writing, w, messages); err != nil {
				return err
			}
		}
	}
	if why, _ := lastWords(ctx); why != nil && e.Farewell != nil {
		return WriteNow(writing, w, e.Farewell(why))
	}
	return nil
}

func (e Events[M]) flush(ctx context.Context, w http.ResponseWriter, messages []M) error {
	var text []byte
	for i, m := range messages {
		if text = e.AppendEvent(text, m); len(text) >= BatchBytes || i == len(messages)-1 {
			if err := WriteNow(ctx, w, text); err != nil || e.Out.dropped() {
				return err
			}
			text = text[:0]
		}
	}
	return nil
}

// WriteNow sends part of a reply. It gives up on a client that has stopped reading, and when ctx ends.
func WriteNow(ctx context.Context, w http.ResponseWriter, part []byte) error {
	controller := http.NewResponseController(w)
	_ = controller.SetWriteDeadline(WriteDeadline(len(part)))
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = controller.SetWriteDeadline(time.Now())
	})
	defer func() {
		if stop() {
			_ = controller.SetWriteDeadline(time.Time{})
		} else {
			<-interrupted // The connection serves another request once the handler has returned.
		}
	}()
	if _, err := w.Write(part); err != nil {
		return err
	}
	return controller.Flush()
}
