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
	"latchkey/internal/server/stream"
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
	out  *stream.Outbox[message]
	pass *server.Pass
	// A socket counts as unauthenticated until leaveLobby, and from then on as its caller's connection.
	leaveLobby func()
	connection server.Claim
	// ctx ends with the socket. Its cause is a *stream.Closing.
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

func (d *door) websocket(c echo.Context, _ policy.Caller) error {
	// A refused upgrade is what clients see of Core itself when it is down, and they retry.
	version, err := d.home.Version()
	if err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(context.Background())
	defer end(nil)
	leaveLobby, err := d.server.AwaitAuth(c, func(why error) { end(stream.Crowded(why)) })
	if err != nil {
		return err
	}
	defer leaveLobby()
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
	s.ctx, s.end, s.leaveLobby = ctx, end, leaveLobby
	defer s.connection.Release()
	s.out = stream.NewOutbox[message](func() { s.end(stream.TooSlow(0)) })
	stream.Socket[message]{
		Conn: conn, Out: s.out, Stopping: d.server.Closing(),
		AppendFrame: func(frame []byte, messages []message) ([]byte, []message) {
			return appendFrame(frame, messages, s.coalesce.Load())
		},
	}.Run(s.ctx, s.end, func() { s.serve(c, version) })
	return nil
}

func (s *socket) serve(c echo.Context, version string) {
	defer s.unsubscribeAll()
	defer s.end(&stream.Closing{Code: websocket.CloseNormalClosure})
	if s.authenticate(c, version) {
		defer s.pass.Watch(func(policy.Caller) { s.refreshAll() }, s.dismiss)()
		s.read()
	}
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
	if s.connection, err = s.pass.Claim(server.Connections); err != nil {
		s.end(stream.Crowded(err))
		return false
	}
	s.leaveLobby()
	s.send(map[string]any{"type": "auth_ok", "ha_version": version})
	return true
}

// dismiss ends a socket whose credential does not work.
func (s *socket) dismiss(err error) { s.end(stream.Dismissed(err)) }

func (s *socket) send(whole map[string]any) { s.out.Put(message{body: wire.Marshal(whole)}) }
