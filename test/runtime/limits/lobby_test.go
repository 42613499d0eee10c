package limits

import (
	"errors"
	"net"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/verify"
)

const (
	perAddress, inAll        = 1024, 2048
	addressIsFull, allIsFull = "An address may have 1024 sockets waiting", "At most 2048 sockets may be waiting"
)

// unhurried is a listener whose connections have an hour more to send what is asked of them.
type unhurried struct{ net.Listener }

func (l unhurried) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return unhurriedConn{conn}, nil
}

type unhurriedConn struct{ net.Conn }

// SetReadDeadline leaves a deadline in the past alone: that is how a read is interrupted.
func (c unhurriedConn) SetReadDeadline(deadline time.Time) error {
	if deadline.After(time.Now()) {
		deadline = deadline.Add(time.Hour)
	}
	return c.Conn.SetReadDeadline(deadline)
}

func TestUnauthenticatedSockets(t *testing.T) {
	// A socket has ten seconds to authenticate, and a busy machine can take longer to open them all.
	c, listener := newCore(t), unhurried{gatewaytest.Listen(t)}
	g := gatewaytest.StartOn(t, listener, time.Now, c.url, c.token)
	p := &program{host: listener.Addr().String(), dataDir: g.DataDir}
	p.admin = p.token(t)

	verify.NoError(t, fillLobby(t, p))
	p.wantAudited(t, addressIsFull)
	p.wantAudited(t, allIsFull)
	verify.Eventually(t, func() error { return errorOf(p.peer(t, 2, p.admin).connect()) })
}

func fillLobby(t *testing.T, p *program) error {
	t.Helper()
	first, second, third := p.peer(t, 2, ""), p.peer(t, 3, ""), p.peer(t, 4, p.admin)
	waiting := times(t, perAddress, first.upgrade)
	if err := tooMany(errorOf(first.upgrade()), addressIsFull); err != nil {
		return err
	}
	// One that authenticates makes room for one more.
	if err := errors.Join(waiting[1].authenticate(p.admin), errorOf(first.upgrade())); err != nil {
		return err
	}
	times(t, inAll-perAddress, second.upgrade)

	newcomer, err := third.upgrade()
	if err != nil {
		return err
	}
	return errors.Join(
		crowded(waiting[0].expect("the oldest is closed"), allIsFull),
		// This one takes a place from the second address. Then none has more than the first, which is refused.
		errorOf(third.upgrade()),
		tooMany(errorOf(first.upgrade()), allIsFull),
		newcomer.authenticate(p.admin),
		waiting[2].authenticate(p.admin),
	)
}

func TestIdleConnections(t *testing.T) {
	p := start(t, newCore(t))
	ask := func() (net.Conn, error) { return p.peer(t, 2, "").stream("/health") }
	idle := times(t, 4096, ask)

	// A connection counts as idle only just after its reply has left.
	verify.Eventually(t, func() error { return verify.Equal("served", errorOf(ask()) == nil, false) })
	verify.NoError(t, errorOf(p.peer(t, 3, p.admin).connect()))
	p.wantAudited(t, "A caller may have 4096 idle connections")

	idle[0].Close()
	verify.Eventually(t, func() error { return errorOf(ask()) })
}
