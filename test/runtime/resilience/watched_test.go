package resilience

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/verify"
)

// watched is a listener that tells what a gateway still holds of its clients.
type watched struct {
	net.Listener
	label string

	mu       sync.Mutex
	accepted []weak.Pointer[watchedConn]
}

func newWatchedRig(t *testing.T) (rig, *watched) {
	t.Helper()
	h, clock, w := newHome(), gatewaytest.NewClock(), &watched{Listener: gatewaytest.Listen(t), label: rand.Text()}
	// A connection to Core that is kept for reuse would count among the goroutines of the client that caused it.
	url := serve(t, http.HandlerFunc(func(reply http.ResponseWriter, r *http.Request) {
		reply.Header().Set("Connection", "close")
		h.ServeHTTP(reply, r)
	}))
	return rig{gatewaytest.StartOn(t, w, clock.Now, url, h.Token()), h, clock}, w
}

func (w *watched) Accept() (net.Conn, error) {
	conn, err := w.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &watchedConn{Conn: conn, local: *conn.LocalAddr().(*net.TCPAddr), label: w.label}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.accepted = append(w.accepted, weak.Make(c))
	return c, nil
}

func (w *watched) count(matches func(*watchedConn) bool) (count int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, pointer := range w.accepted {
		if c := pointer.Value(); c != nil && matches(c) {
			count++
		}
	}
	return count
}

// open counts the connections that the gateway has not closed.
func (w *watched) open() int {
	return w.count(func(c *watchedConn) bool { return !c.closed.Load() })
}

// stuck counts the connections with a write that has waited for a while.
func (w *watched) stuck() int {
	return w.count(func(c *watchedConn) bool {
		began := c.writeBegan.Load()
		return began != nil && time.Since(*began) > 100*time.Millisecond
	})
}

// inMemory counts the connections that something still points at, or at one of their requests.
func (w *watched) inMemory() int {
	runtime.GC()
	return w.count(func(*watchedConn) bool { return true })
}

// goroutines counts those that have read from a client, and all that they have started.
func (w *watched) goroutines(t *testing.T) (count int) {
	t.Helper()
	var profile strings.Builder
	verify.NoError(t, pprof.Lookup("goroutine").WriteTo(&profile, 1))
	_, groups, _ := strings.Cut(profile.String(), "\n")
	for group := range strings.SplitSeq(groups, "\n\n") {
		if strings.Contains(group, w.label) {
			var alike int
			_, err := fmt.Sscan(group, &alike)
			verify.NoError(t, err)
			count += alike
		}
	}
	return count
}

type watchedConn struct {
	net.Conn
	local      net.TCPAddr
	label      string
	closed     atomic.Bool
	writeBegan atomic.Pointer[time.Time]
}

// LocalAddr points into c. The server puts it in each request's context, which thus keeps c in memory.
func (c *watchedConn) LocalAddr() net.Addr { return &c.local }

// Read labels its goroutine. Those that it starts inherit the label.
func (c *watchedConn) Read(p []byte) (int, error) {
	pprof.SetGoroutineLabels(pprof.WithLabels(context.Background(), pprof.Labels("client", c.label)))
	return c.Conn.Read(p)
}

func (c *watchedConn) Write(p []byte) (int, error) {
	c.writeBegan.Store(new(time.Now()))
	defer c.writeBegan.Store(nil)
	return c.Conn.Write(p)
}

func (c *watchedConn) Close() error {
	c.closed.Store(true)
	return c.Conn.Close()
}
