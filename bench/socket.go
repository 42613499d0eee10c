//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/test/harness/haclient"
)

// socket is a client that does as little as it can, since it shares the cores with what it measures.
type socket struct {
	conn   *websocket.Conn
	lastID int
}

func dial(ctx context.Context, at endpoint) (*socket, error) {
	conn, response, err := new(websocket.Dialer).DialContext(ctx, "ws"+strings.TrimPrefix(at.url, "http")+"/api/websocket", nil)
	if err != nil {
		return nil, err
	}
	_ = response.Body.Close()
	s := &socket{conn: conn}
	if err = conn.WriteJSON(haclient.Object{"type": "auth", "access_token": at.token}); err == nil {
		_, err = s.await(`"auth_ok"`)
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return s, nil
}

// frames are shared, or a thousand buffers would each have to grow during a burst.
var frames = sync.Pool{New: func() any { return bytes.NewBuffer(make([]byte, 0, 128<<10)) }}

// next passes the next frame to use, which must not keep it.
func (s *socket) next(use func(frame []byte)) error {
	_, reader, err := s.conn.NextReader()
	if err != nil {
		return err
	}
	frame := frames.Get().(*bytes.Buffer)
	defer frames.Put(frame)
	frame.Reset()
	if _, err = frame.ReadFrom(reader); err == nil {
		use(frame.Bytes())
	}
	return err
}

// await returns the first frame that holds text. A refusal before it is an error.
func (s *socket) await(text string) ([]byte, error) {
	_ = s.conn.SetReadDeadline(time.Now().Add(haclient.Patience))
	defer func() { _ = s.conn.SetReadDeadline(time.Time{}) }()
	for {
		var frame []byte
		err := s.next(func(shared []byte) { frame = bytes.Clone(shared) })
		switch {
		case err != nil:
			return nil, fmt.Errorf("wait for %s: %w", text, err)
		case bytes.Contains(frame, []byte(`"success":false`)):
			return nil, fmt.Errorf("a command was refused: %s", frame)
		case bytes.Contains(frame, []byte(text)):
			return frame, nil
		}
	}
}

// send takes a command's members, without its id.
func (s *socket) send(members string) error {
	s.lastID++
	return s.conn.WriteMessage(websocket.TextMessage, fmt.Appendf(nil, `{"id":%d,%s}`, s.lastID, members))
}

// call sends a command and waits for its success.
func (s *socket) call(members string) error {
	err := s.send(members)
	if err == nil {
		_, err = s.await(fmt.Sprintf(`{"id":%d,"type":"result","success":true`, s.lastID))
	}
	return err
}
