package haclient

import (
	"bytes"
	"encoding/json"
)

// Message is one message from the server. An array frame gives several.
type Message struct {
	ID      int64           `json:"id"`
	Type    string          `json:"type"`
	Success bool            `json:"success"`
	Result  json.RawMessage `json:"result"`
	Event   json.RawMessage `json:"event"`
	Error   *Error          `json:"error"`

	// Raw is the message as it came. It may hold what does not fit the fields above.
	Raw json.RawMessage `json:"-"`
	// Seq counts the socket's messages from 1, and so orders those of different queues.
	Seq int `json:"-"`
}

// String gives the message as it came.
func (m Message) String() string { return string(m.Raw) }

// Error is the server's refusal of a command.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Code + ": " + e.Message }

// parseFrame splits a frame into messages. Only broken JSON is an error: Core
// echoes a command's id even when that is not a number.
func parseFrame(frame []byte) ([]Message, error) {
	var whole json.RawMessage
	if err := Decode(frame, &whole); err != nil {
		return nil, err
	}
	parts := []json.RawMessage{whole}
	if bytes.HasPrefix(whole, []byte("[")) {
		parts = nil
		if err := Decode(whole, &parts); err != nil {
			return nil, err
		}
	}
	messages := make([]Message, len(parts))
	for i, part := range parts {
		_ = json.Unmarshal(part, &messages[i]) // It fills every field that has the right type.
		messages[i].Raw = part
	}
	return messages, nil
}
