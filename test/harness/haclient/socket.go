package haclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"
)

var (
	// ErrClosed ends a wait on a socket that has closed.
	ErrClosed = errors.New("socket closed")
	// ErrAuthInvalid means that the server answered the token with auth_invalid.
	ErrAuthInvalid = errors.New("auth_invalid")
)

// Socket is one WebSocket connection.
type Socket struct {
	// Inbox gets every message that no command or subscription waits for: the
	// handshake after [Client.Dial], and the answers to [Socket.Send].
	Inbox *Queue

	conn       *websocket.Conn
	received   *record
	closed     chan struct{}
	closeCause error // Set before closed is closed.

	writing sync.Mutex // Held from choosing an id until it is sent, since ids must arrive in order.
	lastID  int64

	mu      sync.Mutex
	frames  [][]byte
	seq     int
	replies map[int64]*Queue
	events  map[int64]*Queue
}

// Dial opens /api/websocket and sends nothing, for tests of the handshake.
func (c *Client) Dial(ctx context.Context) (*Socket, error) {
	ctx, cancel := withPatience(ctx)
	defer cancel()
	address := "ws" + strings.TrimPrefix(c.url, "http") + "/api/websocket"
	conn, resp, err := new(websocket.Dialer).DialContext(ctx, address, nil)
	if resp != nil {
		c.received.addResponse(resp)
		body, _ := io.ReadAll(resp.Body) // The dialer has already read it into memory.
		resp.Body.Close()
		if err != nil {
			err = fmt.Errorf("%w: %s %s", err, resp.Status, body)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("dial %s: %w", address, err)
	}
	s := &Socket{
		conn:     conn,
		received: &c.received,
		closed:   make(chan struct{}),
		replies:  map[int64]*Queue{},
		events:   map[int64]*Queue{},
	}
	s.Inbox = newQueue(s)
	go func() {
		s.closeCause = s.readFrames()
		conn.Close()
		close(s.closed)
	}()
	return s, nil
}

// Connect opens a socket and signs in with the client's token.
func (c *Client) Connect(ctx context.Context) (*Socket, error) {
	s, err := c.Dial(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.authenticate(ctx, c.token); err != nil {
		s.Close()
		return nil, fmt.Errorf("authenticate: %w", err)
	}
	return s, nil
}

func (s *Socket) authenticate(ctx context.Context, token string) error {
	if err := s.expect(ctx, "auth_required"); err != nil {
		return err
	}
	if err := s.Send(Object{"type": "auth", "access_token": token}); err != nil {
		return err
	}
	return s.expect(ctx, "auth_ok")
}

func (s *Socket) expect(ctx context.Context, messageType string) error {
	message, err := s.Inbox.Next(ctx)
	switch {
	case err != nil:
		return err
	case message.Type == "auth_invalid":
		return fmt.Errorf("%w: %s", ErrAuthInvalid, message)
	case message.Type != messageType:
		return fmt.Errorf("got %s, want %s", message, messageType)
	}
	return nil
}

// Send writes one text frame and adds no id. A string or []byte goes as it is, and any other value as JSON.
func (s *Socket) Send(frame any) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.write(frame)
}

func (s *Socket) write(frame any) error {
	data, err := encode(frame)
	if err != nil {
		return err
	}
	if err := s.conn.SetWriteDeadline(time.Now().Add(Patience)); err != nil {
		return err
	}
	if err := s.conn.WriteMessage(websocket.TextMessage, data); err != nil {
		return fmt.Errorf("%w: %w", ErrClosed, err)
	}
	return nil
}

// Frames returns every frame received so far, with array frames left whole.
func (s *Socket) Frames() [][]byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.frames)
}

// WaitClosed waits for the connection to end. It returns the code of the
// server's close frame, or [websocket.CloseAbnormalClosure] if none came.
func (s *Socket) WaitClosed(ctx context.Context) (code int, err error) {
	ctx, cancel := withPatience(ctx)
	defer cancel()
	select {
	case <-ctx.Done():
		return 0, fmt.Errorf("socket is still open: %w", context.Cause(ctx))
	case <-s.closed:
	}
	if closeFrame, ok := errors.AsType[*websocket.CloseError](s.closeCause); ok {
		return closeFrame.Code, nil
	}
	if errors.Is(s.closeCause, errBadFrame) {
		return 0, s.closeCause
	}
	return websocket.CloseAbnormalClosure, nil
}

// Close ends the connection. It may be called more than once.
func (s *Socket) Close() {
	goodbye := websocket.FormatCloseMessage(websocket.CloseNormalClosure, "")
	_ = s.conn.WriteControl(websocket.CloseMessage, goodbye, time.Now().Add(time.Second)) // The server may be gone.
	s.conn.Close()
	<-s.closed
}

var errBadFrame = errors.New("the server sent a frame that is not JSON")

func (s *Socket) readFrames() error {
	for {
		_, frame, err := s.conn.ReadMessage()
		if closeFrame, ok := errors.AsType[*websocket.CloseError](err); ok {
			s.received.add([]byte(closeFrame.Text))
		}
		if err != nil {
			return err
		}
		s.received.add(frame)
		messages, err := parseFrame(frame)
		s.deliver(frame, messages)
		if err != nil {
			return fmt.Errorf("%w: %w", errBadFrame, err)
		}
	}
}

func (s *Socket) deliver(frame []byte, messages []Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.frames = append(s.frames, frame)
	for _, message := range messages {
		s.seq++
		message.Seq = s.seq
		queue := s.events[message.ID]
		if message.Type != "event" {
			queue = s.replies[message.ID]
			delete(s.replies, message.ID)
		}
		if queue == nil {
			queue = s.Inbox
		}
		queue.push(message)
	}
}
