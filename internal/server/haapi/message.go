package haapi

import (
	"strconv"

	"latchkey/internal/server/stream"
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

// Size implements [stream.Message].
func (m message) Size() int { return len(m.body) }

// appendFrame encodes the first message, or an array of several, and returns the rest.
func appendFrame(frame []byte, messages []message, coalesce bool) ([]byte, []message) {
	if !coalesce || len(messages) == 1 || len(messages[0].body) > stream.BatchBytes {
		return messages[0].appendTo(frame), messages[1:]
	}
	separator := byte('[')
	for len(messages) > 0 && len(frame) < stream.BatchBytes && len(messages[0].body) <= stream.BatchBytes {
		frame, messages, separator = messages[0].appendTo(append(frame, separator)), messages[1:], ','
	}
	return append(frame, ']'), messages
}

func (m message) appendTo(frame []byte) []byte {
	if m.kind == wholeMessage {
		return append(frame, m.body...)
	}
	return append(append(m.appendHead(frame), m.body...), '}')
}

func (m message) appendHead(frame []byte) []byte {
	frame = strconv.AppendInt(append(frame, `{"id":`...), m.id, 10)
	if m.kind == eventMessage {
		return append(frame, `,"type":"event","event":`...)
	}
	return append(frame, `,"type":"result","success":true,"result":`...)
}

// parts returns nil for a message that is small enough to copy into a frame.
func (m message) parts() [][]byte {
	if len(m.body) <= 4*stream.BatchBytes || m.kind == wholeMessage {
		return nil
	}
	return [][]byte{m.appendHead(nil), m.body, []byte("}")}
}
