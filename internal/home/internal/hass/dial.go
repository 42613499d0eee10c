package hass

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptrace"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/wire"
)

// maxStatesBytes admits the state list of a very large home.
const maxStatesBytes = 256 << 20

// Dial opens a socket and signs in. The error matches ErrUnavailable, and
// ErrTokenRefused too when that is the cause.
func (c *Client) Dial(ctx context.Context) (*Socket, error) { return c.dial(ctx, maxStatesBytes) }

// DialAside opens a further socket, which is lost with the link. Each frame is counted
// beside tab until its handlers have returned, or for as long as they [Socket.Keep] it.
func (c *Client) DialAside(ctx context.Context, tab *budget.Tab) (*Socket, error) {
	link := c.link.current()
	ctx, done := c.link.bind(ctx)
	defer done()
	socket, err := c.dial(ctx, maxReplyBytes)
	if err != nil {
		return nil, err
	}
	socket.account.Store(tab)
	forget := context.AfterFunc(link, func() { socket.fail(errLinkLost) })
	go func() {
		<-socket.done
		forget()
	}()
	return socket, nil
}

func (c *Client) dial(ctx context.Context, readLimit int64) (*Socket, error) {
	// The library heeds only a context's deadline once it is connected.
	stop := func() bool { return true }
	defer func() { stop() }()
	traced := httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(got httptrace.GotConnInfo) {
		stop = context.AfterFunc(ctx, func() { reset(got.Conn) })
	}})
	conn, response, err := c.dialer.DialContext(traced, c.options.SocketURL, nil)
	if response != nil {
		_ = response.Body.Close()
		if err != nil {
			err = fmt.Errorf("%s answered %s", c.options.SocketURL, response.Status)
			// Some servers answer 400 to plain HTTP on their port for HTTPS.
			if response.StatusCode != http.StatusBadRequest {
				err = strangerError{err}
			}
		}
	}
	if err != nil {
		return nil, unavailable(ctx, err)
	}
	conn.SetReadLimit(readLimit)
	version, err := signIn(conn, c.options.Token)
	if err != nil {
		_ = conn.Close()
		return nil, unavailable(ctx, err)
	}
	return newSocket(conn, version, &c.batch, int(readLimit)), nil
}

func signIn(conn *websocket.Conn, token string) (version string, err error) {
	var reply struct {
		Type    string `json:"type"`
		Version string `json:"ha_version"`
	}
	_ = conn.SetReadDeadline(time.Now().Add(dialTimeout))
	if err := conn.ReadJSON(&reply); err != nil {
		return "", err
	}
	if reply.Type != "auth_required" {
		return "", strangerError{fmt.Errorf("the server greeted with %q, so it is not Home Assistant", reply.Type)}
	}
	if err := conn.WriteMessage(websocket.TextMessage, wire.Marshal(Command{"type": "auth", "access_token": token})); err != nil {
		return "", err
	}
	if err := conn.ReadJSON(&reply); err != nil {
		return "", err
	}
	if reply.Type != "auth_ok" {
		return "", ErrTokenRefused
	}
	return reply.Version, nil
}
