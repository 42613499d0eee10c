package haapi

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

const (
	authTimeout  = 10 * time.Second
	maxAuthBytes = 16 << 10
	// maxRunning bounds a socket's commands that wait for Core. More wait to be read.
	maxRunning = 256
	// socketBytes is what a socket adds to the memory of its connection.
	socketBytes = 12 << 10
)

// socket is one client's connection. One goroutine reads and handles its
// commands in order, and all that it sends goes through the outbox.
type socket struct {
	*door
	conn       *websocket.Conn
	out        *stream.Outbox[message]
	pass       *server.Pass
	connection server.Claim
	// ctx ends with the socket. Its cause says why.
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

// websocket returns once the caller is known, and leaves the socket running.
func (d *door) websocket(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	// A refused upgrade is what clients see of Core itself when it is down, and they retry.
	version, err := d.reader.Version()
	if err != nil {
		return err
	}
	s := &socket{door: d, running: make(chan struct{}, maxRunning), subscriptions: map[int64]subscription{}}
	s.ctx, s.end = context.WithCancelCause(budget.With(context.Background(), budget.Of(r.Context()).Beside()))
	leaveLobby, err := d.server.AwaitAuth(r, func(why error) { s.end(stream.Crowded(why)) })
	if err != nil {
		return err
	}
	defer leaveLobby()
	s.conn, err = upgrader.Upgrade(w, r, nil)
	if _, refused := errors.AsType[websocket.HandshakeError](err); refused {
		return policy.Invalidf("This is a WebSocket endpoint.")
	} else if err != nil {
		return nil // The connection is gone, so there is nobody to tell.
	}
	s.out = stream.NewOutbox[message](func() { s.end(stream.TooSlow(0)) })
	stream.EndWithServer(s.ctx, s.end, d.server)
	finish := stream.Socket[message]{
		Conn: s.conn, Out: s.out, Schedule: d.feed.AfterBatch, Parts: message.parts,
		AppendFrame: func(frame []byte, messages []message) ([]byte, []message) {
			return appendFrame(frame, messages, s.coalesce.Load())
		},
	}.Start(s.ctx, s.end)

	budget.Of(s.ctx).Hold().OnGiveWay(func(why error) { s.end(stream.Crowded(why)) })

	admitted := false
	defer func() {
		if !admitted {
			finish()
		}
	}()
	if admitted = s.authenticate(r, version); admitted {
		leaveLobby()
		s.send(map[string]any{"type": "auth_ok", "ha_version": version})
		d.server.Detach(func() { s.serve(finish) })
	}
	return nil
}

var upgrader = websocket.Upgrader{
	ReadBufferSize: 512, WriteBufferSize: 4 << 10, WriteBufferPool: new(sync.Pool),
	// The gate judges the origin: another site's page gets in only with a token of its own.
	CheckOrigin: func(*http.Request) bool { return true },
	Error:       func(http.ResponseWriter, *http.Request, int, error) {},
}

func (s *socket) serve(finish func()) {
	defer s.connection.Release()
	defer finish()
	defer s.unsubscribeAll()
	defer s.end(&stream.Closing{Code: websocket.CloseNormalClosure})
	s.pass.OnChange(s.refreshAll)
	s.read()
}

// authenticate runs the handshake. What a client sends before it is asked just waits to be read.
func (s *socket) authenticate(r *http.Request, version string) bool {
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
	s.pass, err = s.server.Admit(s.ctx, s.end, r, socketDoor, secret)
	if problem.Is(err, problem.Unauthenticated) {
		s.send(map[string]any{"type": "auth_invalid", "message": problem.Of(err).Message})
		return false
	}
	// Clients give up for good on auth_invalid, so a key that is only early or off schedule does not get it.
	if err != nil {
		s.dismiss(err)
		return false
	}
	s.pass.Adopt(budget.Of(s.ctx))
	if err = budget.Of(s.ctx).Add(socketBytes); err == nil {
		s.connection, err = s.pass.Claim(server.Connections)
	}
	if err != nil {
		s.pass.NoteGivingWay(err)
		s.end(stream.Crowded(err))
		return false
	}
	return true
}

// dismiss ends a socket whose credential does not work.
func (s *socket) dismiss(err error) { s.end(stream.Dismissed(err)) }

func (s *socket) send(whole map[string]any) {
	body := wire.Marshal(whole)
	s.out.PutOwn(message{body: body}, cap(body))
}
