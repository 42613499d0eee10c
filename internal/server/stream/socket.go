package stream

import (
	"context"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
)

const maxCloseReason = 123

var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Socket writes an outbox to a WebSocket.
type Socket[M Message] struct {
	Conn *websocket.Conn
	Out  *Outbox[M]
	// AppendFrame encodes one or more of the messages, and returns the rest. An empty frame is not sent.
	AppendFrame func(frame []byte, messages []M) ([]byte, []M)
	// Parts, if set, returns the frame of a message that is too large to copy, in pieces, and nil for any other.
	Parts func(M) [][]byte
	// OnHeartbeat, if set, is called with each ping.
	OnHeartbeat func()
	// Schedule, if set, chooses when to start the goroutine that writes. It must not block.
	Schedule func(write func())
}

// Run writes in the background while read runs, which must return once the
// connection fails. Then it ends the stream and closes the connection.
func (s Socket[M]) Run(ctx context.Context, end context.CancelCauseFunc, read func()) {
	defer s.Start(ctx, end)()
	read()
}

// Start begins to write in the background. Whoever reads the connection calls
// finish after its last read, to end the stream and close the connection.
func (s Socket[M]) Start(ctx context.Context, end context.CancelCauseFunc) (finish func()) {
	// A client that neither reads nor answers the close must not keep the socket open.
	afterLastWords(ctx, func() { _ = s.Conn.Close() })
	w := &writer[M]{Socket: s, ctx: ctx, end: end, frames: budget.Of(ctx).Beside(), done: make(chan struct{})}
	w.heartbeat = time.AfterFunc(math.MaxInt64, w.beat)
	w.heartbeat.Reset(w.pingInterval()) // Only now may beat look at w.heartbeat.
	if s.Schedule == nil {
		s.Schedule = func(write func()) { go write() }
	}
	drain := w.drain
	s.Out.attach(budget.Of(ctx).Beside(), func() { s.Schedule(drain) })
	context.AfterFunc(ctx, w.sayLastWords)
	return func() {
		end(&Closing{Code: websocket.CloseNormalClosure})
		<-w.done
		// Closing with input unread would reset the connection, and the client could lose our last words.
		s.Discard()
		_ = s.Conn.Close()
	}
}

// Discard reads until the client closes, and ignores what it sends.
func (s Socket[M]) Discard() {
	for {
		if _, _, err := s.Conn.NextReader(); err != nil {
			return
		}
	}
}

// writer has a goroutine only while there is something to write, so a quiet socket costs no second stack.
type writer[M Message] struct {
	Socket[M]
	ctx       context.Context
	end       context.CancelCauseFunc
	heartbeat *time.Timer
	// writing is held from taking messages until they are written.
	writing sync.Mutex
	// frames counts a large frame while it is written.
	frames *budget.Tab
	done   chan struct{}
}

func (w *writer[M]) drain() {
	w.writing.Lock()
	defer w.writing.Unlock()
	for messages := []M(nil); w.ctx.Err() == nil; w.write(messages) {
		if messages = w.Out.take(messages); len(messages) == 0 {
			return
		}
	}
}

func (w *writer[M]) write(messages []M) {
	buffer := frameBuffers.Get().(*[]byte)
	for len(messages) > 0 && !w.Out.dropped() {
		var err error
		if parts := w.partsOf(messages[0]); parts != nil {
			err, messages = w.writeParts(parts, messages[0].Size()), messages[1:]
		} else if *buffer, messages = w.AppendFrame((*buffer)[:0], messages); len(*buffer) > 0 {
			err = w.writeFrame(*buffer)
		}
		if err != nil {
			w.end(err)
			break
		}
	}
	if cap(*buffer) <= 4*BatchBytes {
		frameBuffers.Put(buffer)
	}
}

func (w *writer[M]) pingInterval() time.Duration {
	if w.OnHeartbeat == nil {
		return keepAliveInterval
	}
	return heartbeatInterval
}

func (w *writer[M]) writeFrame(frame []byte) error {
	if cap(frame) > freeBytes {
		if err := w.frames.Set(cap(frame)); err != nil {
			return Crowded(err)
		}
		defer func() { _ = w.frames.Set(0) }()
	}
	_ = w.Conn.SetWriteDeadline(WriteDeadline(len(frame)))
	return w.Conn.WriteMessage(websocket.TextMessage, frame)
}

func (w *writer[M]) partsOf(m M) [][]byte {
	if w.Parts == nil {
		return nil
	}
	return w.Parts(m)
}

func (w *writer[M]) writeParts(parts [][]byte, size int) error {
	_ = w.Conn.SetWriteDeadline(WriteDeadline(size))
	frame, err := w.Conn.NextWriter(websocket.TextMessage)
	if err != nil {
		return err
	}
	for _, part := range parts {
		_, _ = frame.Write(part) // Close reports any failed write.
	}
	return frame.Close()
}

func (w *writer[M]) beat() {
	if w.ctx.Err() != nil {
		return
	}
	_ = w.Conn.WriteControl(websocket.PingMessage, nil, WriteDeadline(0))
	if w.OnHeartbeat != nil {
		w.OnHeartbeat()
	}
	w.heartbeat.Reset(w.pingInterval())
}

func (w *writer[M]) sayLastWords() {
	defer close(w.done)
	w.heartbeat.Stop()
	w.writing.Lock()
	defer w.writing.Unlock()
	w.write(w.Out.take(nil))
	if why, allowed := lastWords(w.ctx); why != nil {
		reason := strings.ToValidUTF8(why.Reason[:min(len(why.Reason), maxCloseReason)], "")
		_ = w.Conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(why.Code, reason), time.Now().Add(allowed))
	}
}
