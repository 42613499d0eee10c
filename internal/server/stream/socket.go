package stream

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

const maxCloseReason = 123

var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Socket writes an outbox to a WebSocket.
type Socket[M Message] struct {
	Conn *websocket.Conn
	Out  *Outbox[M]
	// AppendFrame encodes one or more of the messages, and returns the rest. An empty frame is not sent.
	AppendFrame func(frame []byte, messages []M) ([]byte, []M)
	// OnHeartbeat, if set, is called with each ping.
	OnHeartbeat func()
	// Stopping, if set, ends the stream when it is closed.
	Stopping <-chan struct{}
}

// Run writes in the background while read runs, which must return once the
// connection fails. Then it ends the stream and closes the connection.
func (s Socket[M]) Run(ctx context.Context, end context.CancelCauseFunc, read func()) {
	// A client that neither reads nor answers the close must not keep the socket open.
	afterLastWords(ctx, func() { _ = s.Conn.Close() })
	var writing sync.WaitGroup
	writing.Go(func() { s.write(ctx, end) })
	defer func() {
		end(&Closing{Code: websocket.CloseNormalClosure})
		writing.Wait()
		// Closing with input unread would reset the connection, and the client could lose our last words.
		s.Discard()
		_ = s.Conn.Close()
	}()
	read()
}

// Discard reads until the client closes, and ignores what it sends.
func (s Socket[M]) Discard() {
	for {
		if _, _, err := s.Conn.NextReader(); err != nil {
			return
		}
	}
}

func (s Socket[M]) write(ctx context.Context, end context.CancelCauseFunc) {
	heartbeat := time.NewTicker(heartbeatInterval)
	defer heartbeat.Stop()
	for ctx.Err() == nil {
		select {
		case <-s.Out.ready:
			s.flush(end)
		case <-heartbeat.C:
			_ = s.Conn.WriteControl(websocket.PingMessage, nil, WriteDeadline(0))
			if s.OnHeartbeat != nil {
				s.OnHeartbeat()
			}
		case <-s.Stopping:
			end(Stopping())
		case <-ctx.Done():
		}
	}
	s.flush(end)
	if why, allowed := lastWords(ctx); why != nil {
		reason := strings.ToValidUTF8(why.Reason[:min(len(why.Reason), maxCloseReason)], "")
		_ = s.Conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(why.Code, reason), time.Now().Add(allowed))
	}
}

func (s Socket[M]) flush(end context.CancelCauseFunc) {
	buffer := frameBuffers.Get().(*[]byte)
	for messages := s.Out.take(); len(messages) > 0 && !s.Out.dropped(); {
		if *buffer, messages = s.AppendFrame((*buffer)[:0], messages); len(*buffer) == 0 {
			continue
		}
		_ = s.Conn.SetWriteDeadline(WriteDeadline(len(*buffer)))
		if err := s.Conn.WriteMessage(websocket.TextMessage, *buffer); err != nil {
			end(err)
			break
		}
	}
	if cap(*buffer) <= 4*BatchBytes {
		frameBuffers.Put(buffer)
	}
}
