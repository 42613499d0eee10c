package limits

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/test/harness/haclient"
)

// peer is a client at the loopback address 127.0.0.<host>. It keeps no goroutine
// for a connection, and its errors give the server's words.
type peer struct {
	t       *testing.T
	program *program
	host    byte
	token   string
}

func (p *program) peer(t *testing.T, host byte, token string) peer { return peer{t, p, host, token} }

func (p peer) dial(string, string) (net.Conn, error) {
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, p.host)}}
	conn, err := dialer.DialContext(p.t.Context(), "tcp", p.program.host)
	if err == nil {
		p.t.Cleanup(func() { conn.Close() })
	}
	return conn, err
}

func refusal(resp *http.Response) error {
	body, _ := io.ReadAll(resp.Body)
	return fmt.Errorf("%d, Retry-After %s: %s", resp.StatusCode, resp.Header.Get("Retry-After"), body)
}

// tooMany checks that err is a refusal over HTTP that states the limit.
func tooMany(err error, limit string) error {
	return errors.Join(holds(err, "429, Retry-After 5"), holds(err, limit))
}

// begin sends the head of a request, and waits for a first reply with the given status.
func (p peer) begin(route, headers string, status int) (net.Conn, error) {
	conn, err := p.dial("", "")
	if err != nil {
		return nil, err
	}
	if p.token != "" {
		headers += "Authorization: Bearer " + p.token + "\r\n"
	}
	_ = conn.SetDeadline(time.Now().Add(haclient.Patience))
	fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: %s\r\n%s\r\n", route, p.program.host, headers)
	resp, err := http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // The connection is closed instead.
	if err == nil && resp.StatusCode != status {
		err = refusal(resp)
	}
	return conn, err
}

func (p peer) stream(path string) (net.Conn, error) { return p.begin("GET "+path, "", http.StatusOK) }

// slowPost returns once a handler is waiting for the body, which never comes.
func (p peer) slowPost(path string, length int) (net.Conn, error) {
	return p.begin("POST "+path, fmt.Sprintf("Expect: 100-continue\r\nContent-Length: %d\r\n", length), http.StatusContinue)
}

type socket struct{ *websocket.Conn }

// upgrade opens Home Assistant's socket, and does not authenticate.
func (p peer) upgrade() (socket, error) {
	dialer := websocket.Dialer{NetDial: p.dial, HandshakeTimeout: haclient.Patience}
	conn, resp, err := dialer.Dial("ws://"+p.program.host+"/api/websocket", nil) //nolint:bodyclose // It is in memory.
	if errors.Is(err, websocket.ErrBadHandshake) {
		err = refusal(resp)
	}
	if err != nil {
		return socket{}, err
	}
	return socket{conn}, socket{conn}.expect("auth_required")
}

func (p peer) connect() (socket, error) {
	s, err := p.upgrade()
	if err != nil {
		return s, err
	}
	return s, s.authenticate(p.token)
}

func (s socket) authenticate(token string) error {
	return s.ask(object{"type": "auth", "access_token": token}, "auth_ok")
}

func (s socket) ask(message object, want string) error {
	return errors.Join(s.WriteJSON(message), s.expect(want))
}

// expect checks the next message.
func (s socket) expect(want string) error {
	_ = s.SetReadDeadline(time.Now().Add(haclient.Patience))
	_, frame, err := s.ReadMessage()
	if err != nil {
		return err
	}
	return holds(string(frame), want)
}

// times opens count of something, and returns them all.
func times[T any](t *testing.T, count int, open func() (T, error)) []T {
	t.Helper()
	opened := make([]T, count)
	for i := range opened {
		var err error
		if opened[i], err = open(); err != nil {
			t.Fatalf("number %d of %d: %v", i+1, count, err)
		}
	}
	return opened
}

func errorOf[T any](_ T, err error) error { return err }
