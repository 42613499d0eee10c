//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/test/haclient"
)

// socket is a client that does as little as it can, since it shares the cores with what it measures.
type socket struct {
	conn   *websocket.Conn
	frame  bytes.Buffer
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

// next returns a frame, which lasts until the next call.
func (s *socket) next() ([]byte, error) {
	_, reader, err := s.conn.NextReader()
	if err != nil {
		return nil, err
	}
	s.frame.Reset()
	_, err = s.frame.ReadFrom(reader)
	return s.frame.Bytes(), err
}

// await returns the first frame that holds text. A refusal before it is an error.
func (s *socket) await(text string) ([]byte, error) {
	_ = s.conn.SetReadDeadline(time.Now().Add(haclient.Patience))
	defer func() { _ = s.conn.SetReadDeadline(time.Time{}) }()
	for {
		frame, err := s.next()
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
