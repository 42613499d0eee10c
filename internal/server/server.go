// Package server is Latchkey's HTTP front: one gate that turns a credential into
// a [policy.Caller], and doors that hang their routes behind it.
//
// A door is a protocol with its own shape of errors. A route can be added only
// through a door and only with a [Guard], so none is open by oversight.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/labstack/echo/v4"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/token"
)

// MaxBodyBytes is the largest request body.
const MaxBodyBytes = 2 << 20

const (
	maxHeaderBytes = 64 << 10
	idleTimeout    = 2 * time.Minute
	// stopTimeout leaves time to flush before a supervisor loses patience, at 10 s.
	stopTimeout = 5 * time.Second
)

// Options configure a [Server].
type Options struct {
	Tokens *token.Store
	Audit  *audit.Log
	// Zone returns the home's time zone, or nil while it is unknown. It is called for every request.
	Zone func() *time.Location
	// Connected and Version are shown by /health.
	Connected func() bool
	Version   string
	// TrustedProxies are the only peers whose forwarding headers are believed.
	TrustedProxies []netip.Prefix

	// ReadTimeout is how long a client has to send a request; its headers get a
	// third of that. A reply may take any time. Default: 30 s.
	ReadTimeout time.Duration
	Now         func() time.Time // default: time.Now
	Logger      *slog.Logger     // default: none
}

// Server serves the routes of its doors. Add them all before the first request.
type Server struct {
	opts      Options
	echo      *echo.Echo
	routes    []Route
	fallbacks []fallback
	nothing   *policy.Access // what an anonymous caller holds
	watcher   watcher
	closing   chan struct{}
	// handling counts requests, since net/http forgets those that became sockets.
	handling atomic.Int64
}

// New returns a server with only /health.
func New(opts Options) *Server {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	opts.ReadTimeout = cmp.Or(opts.ReadTimeout, 30*time.Second)
	s := &Server{opts: opts, echo: echo.New(), nothing: policy.Compile(policy.Grant{}), closing: make(chan struct{})}
	s.echo.IPExtractor = func(r *http.Request) string { return s.clientAddress(r).String() }
	s.echo.SchemeExtractor = s.scheme
	s.echo.HTTPErrorHandler = s.renderUnrouted

	root := s.Door("http", renderPlainError)
	root.Fallback("/")
	root.Handle(http.MethodGet, "/health", Unguarded, s.health)
	root.Handle(http.MethodHead, "/health", Unguarded, s.health)
	return s
}

func (s *Server) health(c echo.Context, _ policy.Caller) error {
	core := "disconnected"
	if s.opts.Connected() {
		core = "connected"
	}
	return c.JSON(http.StatusOK, map[string]string{"status": "ok", "version": s.opts.Version, "home_assistant": core})
}

// Closing is closed when the server begins to stop. Streams and sockets must then end.
func (s *Server) Closing() <-chan struct{} { return s.closing }

// Serve answers requests on listener until ctx ends, and then gives those in
// progress a few seconds to finish. Call it once.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	requests, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	server := &http.Server{
		Handler:           s,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ReadHeaderTimeout: s.opts.ReadTimeout / 3,
		// net/http lifts this deadline once a request has been read, so it cuts no stream.
		ReadTimeout:    s.opts.ReadTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(s.opts.Logger.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()

	var err error
	select {
	case err = <-failed:
		err = fmt.Errorf("serve on %s: %w", listener.Addr(), err)
	case <-ctx.Done():
	}
	close(s.closing)
	patience, cancel := context.WithTimeout(requests, stopTimeout)
	defer cancel()
	if errors.Is(server.Shutdown(patience), context.DeadlineExceeded) {
		_ = server.Close()
	}
	for s.handling.Load() > 0 && patience.Err() == nil {
		time.Sleep(5 * time.Millisecond)
	}
	if left := s.handling.Load(); left > 0 {
		s.opts.Logger.Warn("stopped before every request had ended", "requests", left)
	}
	return err
}
