package hass

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/problem"
	"latchkey/internal/wire"
)

const (
	pingInterval = 5 * time.Second
	// silenceLimit is how long a socket may hang before it counts as lost.
	silenceLimit = 20 * time.Second
	// maxCommandBytes is below the 4 MiB at which Core closes the socket.
	maxCommandBytes = 3 << 20
)

// Command is a WebSocket command without its id. Its values are JSON's own types.
type Command map[string]any

// Error is Core's refusal of a command.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"message"`

	TranslationKey          string   `json:"translation_key,omitempty"`
	TranslationPlaceholders wire.Raw `json:"translation_placeholders,omitempty"`
	TranslationDomain       string   `json:"translation_domain,omitempty"`
}

func (e *Error) Error() string { return e.Code + ": " + e.Message }

// Problem implements [problem.Teller], for a door that does not speak Core's protocol.
func (e *Error) Problem() *problem.Error {
	return Refused(e.Message, e.Code == "invalid_format" || e.Code == "invalid_info" || e.Code == "service_validation_error")
}

// Refused quotes Core, which has found fault with the input, or else has failed.
func Refused(message string, inputAtFault bool) *problem.Error {
	message = strings.TrimSuffix(message, ".") + "."
	if inputAtFault {
		return problem.New(problem.Invalid, "home_assistant_refused", "Home Assistant refused it: "+message)
	}
	return problem.New(problem.Upstream, "home_assistant_failed", "Home Assistant failed: "+message)
}

// Socket is one signed-in connection. Nothing is ever sent twice: once it is
// lost, all that was waiting fails with ErrUnavailable.
type Socket struct {
	// Version is Core's release.
	Version string

	conn *websocket.Conn
	done chan struct{}
	// payer, if set, pays for the frames that arrive until it is closed. account does while each is handled.
	payer, account atomic.Pointer[budget.Tab]
	// handling counts the frame that is being handled. Only the reader uses it.
	handling *budget.Tab

	// sending keeps ids rising in the order in which they are written.
	sending sync.Mutex
	lastID  int64

	mu          sync.Mutex
	err         error
	waiting     map[int64]*Pending
	subscribers map[int64]func(wire.Raw)
}

// Pending is a command that has been sent.
type Pending struct {
	ID int64

	socket   *Socket
	onResult func(wire.Raw)
	answered chan struct{}
	result   wire.Raw
	err      error
}

// Handlers run on the goroutine that reads the socket, in Core's order, and
// must not wait for the socket.
type Handlers struct {
	OnResult, OnEvent func(wire.Raw)
}

func newSocket(conn *websocket.Conn, version string, frames *batch, readLimit int) *Socket {
	s := &Socket{
		Version: version, conn: conn, done: make(chan struct{}),
		waiting: map[int64]*Pending{}, subscribers: map[int64]func(wire.Raw){},
	}
	go s.read(frames, readLimit)
	go s.keepAlive()
	return s
}

// Command sends a command and waits for its result.
func (s *Socket) Command(ctx context.Context, command Command) (wire.Raw, error) {
	return s.Send(command, Handlers{}).Wait(ctx)
}

// Send writes a command. Core starts commands in the order of these calls.
func (s *Socket) Send(command Command, handlers Handlers) *Pending {
	p := &Pending{socket: s, onResult: handlers.OnResult, answered: make(chan struct{})}
	body := wire.Marshal(command)
	if len(body) > maxCommandBytes {
		p.answer(nil, ErrTooLarge)
		return p
	}
	s.sending.Lock()
	defer s.sending.Unlock()
	s.lastID++
	p.ID = s.lastID
	s.mu.Lock()
	s.waiting[p.ID] = p
	if handlers.OnEvent != nil {
		s.subscribers[p.ID] = handlers.OnEvent
	}
	s.mu.Unlock()

	frame := strconv.AppendInt(append(make([]byte, 0, len(body)+32), `{"id":`...), p.ID, 10)
	_ = s.conn.SetWriteDeadline(time.Now().Add(silenceLimit))
	if err := s.conn.WriteMessage(websocket.TextMessage, append(append(frame, ','), body[1:]...)); err != nil {
		s.fail(err)
	}
	return p
}

// Wait returns the command's result. Core's refusal is an *Error.
func (p *Pending) Wait(ctx context.Context) (wire.Raw, error) {
	select {
	case <-p.answered:
		return p.result, p.err
	case <-p.socket.done:
	case <-ctx.Done():
	}
	select {
	case <-p.answered:
		return p.result, p.err
	default:
	}
	p.socket.mu.Lock()
	defer p.socket.mu.Unlock()
	delete(p.socket.waiting, p.ID)
	if p.socket.err != nil {
		return nil, p.socket.err
	}
	return nil, unavailable(ctx, ctx.Err())
}

func (p *Pending) answer(result wire.Raw, err error) {
	p.result, p.err = result, err
	close(p.answered)
}

// On reports whether p was sent on that socket.
func (p *Pending) On(socket *Socket) bool { return p.socket == socket }

// Unsubscribe ends the subscription that p began.
func (p *Pending) Unsubscribe() {
	p.socket.mu.Lock()
	delete(p.socket.subscribers, p.ID)
	p.socket.mu.Unlock()
	p.socket.Send(Command{"type": "unsubscribe_events", "subscription": p.ID}, Handlers{})
}

// Done is closed when the socket is lost and its last handler has returned.
func (s *Socket) Done() <-chan struct{} { return s.done }

// Err says why the socket was lost, or is nil.
func (s *Socket) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}

// Close drops the connection.
func (s *Socket) Close() { s.fail(errors.New("the socket was closed")) }

func (s *Socket) fail(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = unavailable(context.Background(), cause)
		reset(s.conn.NetConn())
	}
}

func (s *Socket) keepAlive() {
	ticker := time.NewTicker(pingInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.Send(Command{"type": "ping"}, Handlers{})
		case <-s.done:
			return
		}
	}
}
