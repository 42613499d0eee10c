package hass

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/wire"
)

// maxStatesBytes admits the state list of a very large home.
const maxStatesBytes = 256 << 20

// Dial opens a socket and signs in. The error matches ErrUnavailable, and
// ErrTokenRefused too when that is the cause.
func (c *Client) Dial(ctx context.Context) (*Socket, error) { return c.dial(ctx, maxStatesBytes) }

func (c *Client) dial(ctx context.Context, readLimit int64) (*Socket, error) {
	conn, response, err := c.dialer.DialContext(ctx, c.options.SocketURL, nil)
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
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	defer stop()
	version, err := signIn(conn, c.options.Token)
	if err != nil {
		_ = conn.Close()
		return nil, unavailable(ctx, err)
	}
	return newSocket(conn, version, &c.batch), nil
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
