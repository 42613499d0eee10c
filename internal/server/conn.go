package server

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"latchkey/internal/budget"
	"latchkey/internal/identity/ration"
)

const (
	// connBytes is a connection's goroutine and buffers, and tlsBytes what TLS adds to those.
	connBytes, tlsBytes = 20 << 10, 32 << 10
	// Past freeHeadBytes, a head is counted as if it were all short lines, which take many times their text.
	freeHeadBytes, headFactor = 1 << 10, 20
	// lastWordsTimeout is how long a connection that gives way has to say so.
	lastWordsTimeout = time.Second
)

// Metered counts a listener's connections toward [Options.Memory]. It goes beneath [TLSListener] and [IngressListener].
func (s *Server) Metered(listener net.Listener) net.Listener {
	return meteredListener{listener, s.memory}
}

type meteredListener struct {
	net.Listener
	memory *budget.Pool
}

func (l meteredListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &meteredConn{Conn: conn, peer: budget.Owner{Network: ration.NetworkOf(parseAddress(conn.RemoteAddr().String())), Stranger: true}}
		c.tab = l.memory.Hold(c.peer)
		if c.head = c.tab.Beside(); c.tab.Reserve(connBytes) != nil {
			_ = c.Close()
			continue
		}
		c.tab.Hold().OnGiveWay(c.giveWay)
		return c, nil
	}
}

// meteredConn has the hold on memory of all that happens on a connection. That counts
// for its peer until the gate has named a caller, and then for the latest one.
type meteredConn struct {
	net.Conn
	peer      budget.Owner
	tab, head *budget.Tab
	// While idle, what is read is the head of a request, and only net/http's goroutine reads.
	idle      atomic.Bool
	headBytes int
}

func (c *meteredConn) Read(p []byte) (int, error) {
	if err := c.tab.Hold().Err(); err != nil {
		return 0, &net.OpError{Op: "read", Err: err}
	}
	n, err := c.Conn.Read(p)
	if !c.idle.Load() {
		return n, err
	}
	if c.headBytes += n; c.headBytes > freeHeadBytes {
		c.tab.Hold().Transfer(c.peer)
		if err := c.head.Set(headFactor * (c.headBytes - freeHeadBytes)); err != nil {
			return 0, &net.OpError{Op: "read", Err: err}
		}
	}
	return n, err
}

// giveWay fails the read that is always pending, which ends a request's context too.
func (c *meteredConn) giveWay(error) {
	_ = c.SetReadDeadline(time.Now())
	time.AfterFunc(lastWordsTimeout, func() { _ = c.Close() })
}

func (c *meteredConn) Close() error {
	defer c.tab.Hold().Close()
	return c.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c *meteredConn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return nil
}

func (c *meteredConn) enter(state http.ConnState) {
	if c == nil {
		return
	}
	if state == http.StateIdle {
		c.forgetHead()
	}
	idle := state == http.StateNew || state == http.StateIdle
	c.idle.Store(idle)
	c.tab.Hold().SetIdle(idle)
}

// forgetHead reports whether the head was large enough to be counted.
func (c *meteredConn) forgetHead() (counted bool) {
	if counted, c.headBytes = c.headBytes > freeHeadBytes, 0; counted {
		_ = c.head.Set(0)
	}
	return counted
}

// meteredOf returns nil for a connection that is not metered.
func meteredOf(conn net.Conn) *meteredConn {
	switch outer := conn.(type) {
	case *tls.Conn:
		conn = outer.NetConn()
	case *ingressConn:
		conn = outer.Conn
	}
	metered, _ := conn.(*meteredConn)
	return metered
}

type meteredKey struct{}

func withMetered(ctx context.Context, conn net.Conn) context.Context {
	metered := meteredOf(conn)
	if _, secure := conn.(*tls.Conn); secure && metered != nil && metered.tab.Add(tlsBytes) != nil {
		_ = metered.Close()
	}
	return context.WithValue(ctx, meteredKey{}, metered)
}
