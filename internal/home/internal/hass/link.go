package hass

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"
)

var errLinkLost = errors.New("the link was lost")

// link is all that is in flight to Core since the last [Client.Abort].
type link struct {
	mu    sync.Mutex
	alive context.Context //nolint:containedctx // It is only a signal.
	lose  context.CancelFunc
}

func (l *link) current() context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.alive == nil || l.alive.Err() != nil {
		l.alive, l.lose = context.WithCancel(context.Background())
	}
	return l.alive
}

// bind returns a context that also ends when the link is lost.
func (l *link) bind(ctx context.Context) (bound context.Context, done func()) {
	bound, end := context.WithCancelCause(ctx)
	forget := context.AfterFunc(l.current(), func() { end(errLinkLost) })
	return bound, func() {
		forget()
		end(nil)
	}
}

// Abort is for when the socket from [Client.Dial] is lost. All else that is on its way
// to Core, or waits for its turn, fails with ErrUnavailable, and every connection is reset.
func (c *Client) Abort() {
	c.http.CloseIdleConnections()
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	if c.link.lose != nil {
		c.link.lose()
	}
	for {
		select {
		case idle := <-c.idleSockets:
			idle.closer.Stop()
			idle.Close()
		default:
			return
		}
	}
}

// dialTCP makes a connection that is reset when it is closed. Otherwise the system would go on
// sending what is left for minutes, and Core would act on it long after the caller was told 503.
func dialTCP(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, address)
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
	return conn, err
}

// reset closes a connection without TLS's farewell, which would wait on a link that is silent.
func reset(conn net.Conn) {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	_ = conn.Close()
}
