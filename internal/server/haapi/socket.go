package haapi

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"
	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

const (
	authTimeout  = 10 * time.Second
	maxAuthBytes = 16 << 10
	// maxRunning bounds a socket's commands that wait for Core. More wait to be read.
	maxRunning = 256
)

// socket is one client's connection. One goroutine reads and handles its
// commands in order, and another writes what the outbox holds.
type socket struct {
	*door
	conn *websocket.Conn
	out  *outbox
	pass *server.Pass
	// ctx ends with the socket. Its cause is a *closing.
	ctx context.Context //nolint:containedctx // The socket is the request.
	end context.CancelCauseFunc

	coalesce atomic.Bool
	// unsettled is set when a call is sent and when it ends: some of its effects come just after its result.
	unsettled atomic.Bool
	running   chan struct{}
	lastID    int64

	mu            sync.Mutex
	subscriptions map[int64]subscription
}

// closing says why a socket ends, in the words of its close frame.
type closing struct {
	code   int
	reason string
}

func (c *closing) Error() string { return c.reason }

func (d *door) websocket(c echo.Context, _ policy.Caller) error {
	// A refused upgrade is what clients see of Core itself when it is down, and they retry.
	version, err := d.home.Version()
	if err != nil {
		return err
	}
	upgrader := websocket.Upgrader{
		ReadBufferSize: 1 << 10, WriteBufferSize: 1 << 10,
		// No cookie counts here, so another site's page gains nothing by connecting.
		CheckOrigin: func(*http.Request) bool { return true },
		Error:       func(http.ResponseWriter, *http.Request, int, error) {},
	}
	conn, err := upgrader.Upgrade(c.Response(), c.Request(), nil)
	if _, refused := errors.AsType[websocket.HandshakeError](err); refused {
		return policy.Invalidf("This is a WebSocket endpoint.")
	} else if err != nil {
		return nil // The connection is gone, so there is nobody to tell.
	}
	s := &socket{door: d, conn: conn, running: make(chan struct{}, maxRunning), subscriptions: map[int64]subscription{}}
	s.ctx, s.end = context.WithCancelCause(context.Background())
	s.out = newOutbox(func() { s.end(&closing{websocket.CloseTryAgainLater, "The client is too far behind."}) })
	// A client that neither reads nor answers the close must not keep the socket open.
	context.AfterFunc(s.ctx, func() { time.AfterFunc(closeTimeout, func() { _ = conn.Close() }) })
	written := make(chan struct{})
	go func() {
		defer close(written)
		s.write()
	}()
	defer func() {
		s.end(&closing{websocket.CloseNormalClosure, ""})
		s.unsubscribeAll()
		<-written
		s.awaitClose()
	}()

	if s.authenticate(c, version) {
		defer s.pass.Watch(func(policy.Caller) { s.refreshAll() }, s.dismiss)()
		s.read()
	}
	return nil
}

// authenticate runs the handshake. What a client sends before it is asked just waits to be read.
func (s *socket) authenticate(c echo.Context, version string) bool {
	s.send(map[string]any{"type": "auth_required", "ha_version": version})
	s.conn.SetReadLimit(maxAuthBytes)
	_ = s.conn.SetReadDeadline(time.Now().Add(authTimeout))
	_, frame, err := s.conn.ReadMessage()
	if err != nil {
		return false
	}
	_ = s.conn.SetReadDeadline(time.Time{})

	value, _ := wire.DecodeInput(frame)
	auth, _ := value.(map[string]any)
	secret, ok := auth["access_token"].(string)
	if !ok || auth["type"] != "auth" {
		s.send(map[string]any{"type": "auth_invalid", "message": `The first message must have "type": "auth" and an access_token.`})
		return false
	}
	s.pass, err = s.server.Admit(c, socketDoor, secret)
	if failed, ok := errors.AsType[*server.Unauthenticated](err); ok {
		s.send(map[string]any{"type": "auth_invalid", "message": failed.Message})
		return false
	}
	// Clients give up for good on auth_invalid, so a key that is only early or off schedule does not get it.
	if err != nil {
		s.dismiss(err)
		return false
	}
	s.send(map[string]any{"type": "auth_ok", "ha_version": version})
	return true
}

// awaitClose reads on until the client closes too. Closing with input unread
// would reset the connection, and the client could lose our last words.
func (s *socket) awaitClose() {
	defer s.conn.Close()
	for {
		if _, _, err := s.conn.NextReader(); err != nil {
			return
		}
	}
}

// dismiss ends a socket whose credential does not work.
func (s *socket) dismiss(err error) { s.end(&closing{websocket.ClosePolicyViolation, err.Error()}) }

func (s *socket) send(whole map[string]any) { s.out.put(message{body: wire.Marshal(whole)}) }
