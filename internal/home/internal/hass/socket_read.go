package hass

import (
	"cmp"
	"io"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/wire"
)

func (s *Socket) read(frames *batch, limit int) {
	defer close(s.done)
	for {
		frame, err := s.nextFrame(limit)
		switch {
		case err != nil:
			s.handling.Close()
			s.fail(err)
			return
		case wire.Raw(frame).Kind() != '[':
			s.dispatch(frame)
		default:
			frames.begin()
			for message := range wire.Items(frame) {
				s.dispatch(message)
			}
			frames.end()
		}
		s.Keep().Close()
	}
}

// Keep hands a handler the tab that counts its frame, to close when it has done with it.
func (s *Socket) Keep() (tab *budget.Tab) {
	tab, s.handling = s.handling, nil
	return tab
}

func (s *Socket) nextFrame(limit int) ([]byte, error) {
	_ = s.conn.SetReadDeadline(time.Now().Add(silenceLimit))
	_, frame, err := s.conn.NextReader()
	if err != nil {
		return nil, err
	}
	s.handling = s.account.Load().Beside()
	tab := cmp.Or(s.payer.Load(), s.handling)
	if tab == nil && limit > maxReplyBytes {
		return io.ReadAll(patientReader{s.conn, frame}) // Room for the mirror's limit is never needed.
	}
	return tab.ReadAll(patientReader{s.conn, frame}, -1, limit)
}

// patientReader puts off the deadline while bytes come, since a large message on a slow link is not silence.
type patientReader struct {
	conn  *websocket.Conn
	frame io.Reader
}

func (r patientReader) Read(p []byte) (int, error) {
	_ = r.conn.SetReadDeadline(time.Now().Add(silenceLimit))
	return r.frame.Read(p)
}

func (s *Socket) dispatch(message wire.Raw) {
	var (
		id      int64
		kind    string
		payload = wire.Null()
		refusal *Error
	)
	for key, value := range wire.Members(message) {
		switch key {
		case "id":
			_ = wire.Unmarshal(value, &id) // a message without one matches nothing
		case "type":
			kind = wire.Text(value)
		case "result", "event":
			payload = value
		case "error":
			refusal = &Error{Code: "unknown_error"}
			_ = wire.Unmarshal(value, refusal) // what could be read is still the best account
		}
	}

	s.mu.Lock()
	onEvent, pending := s.subscribers[id], s.waiting[id]
	if kind != "event" {
		delete(s.waiting, id)
	}
	// Core also reports an event that it could not encode as an error under the subscription's id.
	if refusal != nil && pending != nil {
		delete(s.subscribers, id)
	}
	s.mu.Unlock()

	switch {
	case kind == "event":
		if onEvent != nil {
			onEvent(payload)
		}
	case pending == nil:
	case refusal != nil:
		pending.answer(nil, refusal)
	default:
		if pending.onResult != nil {
			pending.onResult(payload)
		}
		pending.answer(payload, nil)
	}
}
