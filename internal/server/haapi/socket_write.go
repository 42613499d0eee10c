package haapi

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

const (
	// coalescedBytes is where a frame of several messages is cut.
	coalescedBytes = 256 << 10
	// closeTimeout is how long an ended socket may take over its last words.
	closeTimeout   = 500 * time.Millisecond
	maxCloseReason = 123
)

var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

func (s *socket) write() {
	heartbeat := time.NewTicker(heartbeatInterval)
	defer heartbeat.Stop()
	for s.ctx.Err() == nil {
		select {
		case <-s.out.ready:
			s.flush()
		case <-heartbeat.C:
			_ = s.conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(writeTimeout))
		case <-s.server.Closing():
			s.end(&closing{websocket.CloseGoingAway, "Latchkey is stopping."})
		case <-s.ctx.Done():
		}
	}
	s.flush()
	if why, ok := errors.AsType[*closing](context.Cause(s.ctx)); ok {
		reason := strings.ToValidUTF8(why.reason[:min(len(why.reason), maxCloseReason)], "")
		_ = s.conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(why.code, reason), time.Now().Add(closeTimeout))
	}
}

func (s *socket) flush() {
	messages := s.out.take()
	buffer := frameBuffers.Get().(*[]byte)
	for len(messages) > 0 {
		*buffer, messages = appendFrame((*buffer)[:0], messages, s.coalesce.Load())
		_ = s.conn.SetWriteDeadline(writeDeadline(len(*buffer)))
		if err := s.conn.WriteMessage(websocket.TextMessage, *buffer); err != nil {
			s.end(err)
			break
		}
	}
	if cap(*buffer) <= 4*coalescedBytes {
		frameBuffers.Put(buffer)
	}
}

// appendFrame encodes the first message, or an array of several, and returns the rest.
func appendFrame(frame []byte, messages []message, coalesce bool) ([]byte, []message) {
	if !coalesce || len(messages) == 1 || len(messages[0].body) > coalescedBytes {
		return messages[0].appendTo(frame), messages[1:]
	}
	separator := byte('[')
	for len(messages) > 0 && len(frame) < coalescedBytes && len(messages[0].body) <= coalescedBytes {
		frame, messages, separator = messages[0].appendTo(append(frame, separator)), messages[1:], ','
	}
	return append(frame, ']'), messages
}

func (m message) appendTo(frame []byte) []byte {
	if m.kind == wholeMessage {
		return append(frame, m.body...)
	}
	frame = strconv.AppendInt(append(frame, `{"id":`...), m.id, 10)
	if m.kind == eventMessage {
		frame = append(frame, `,"type":"event","event":`...)
	} else {
		frame = append(frame, `,"type":"result","success":true,"result":`...)
	}
	return append(append(frame, m.body...), '}')
}
