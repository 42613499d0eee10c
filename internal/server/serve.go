package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	maxHeaderBytes = 64 << 10
	idleTimeout    = 2 * time.Minute
	// stopTimeout leaves time to flush before a supervisor loses patience, at 10 s.
	stopTimeout = 5 * time.Second
)

// Serve answers requests on the listeners until ctx ends or one fails, and then
// gives those in progress a few seconds to finish. Call it once.
func (s *Server) Serve(ctx context.Context, listeners ...net.Listener) error {
	requests, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	servers, failed := make([]*http.Server, len(listeners)), make(chan error, len(listeners))
	for i, listener := range listeners {
		servers[i] = s.httpServer(requests, listener)
		go func() { failed <- fmt.Errorf("serve on %s: %w", listener.Addr(), servers[i].Serve(listener)) }()
	}

	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	s.stopServing()
	patience, cancel := context.WithTimeout(requests, stopTimeout)
	defer cancel()
	var stopping sync.WaitGroup
	for _, server := range servers {
		stopping.Go(func() {
			if errors.Is(server.Shutdown(patience), context.DeadlineExceeded) {
				_ = server.Close()
			}
		})
	}
	stopping.Wait()
	for s.handling.Load() > 0 && patience.Err() == nil {
		time.Sleep(5 * time.Millisecond)
	}
	if left := s.handling.Load(); left > 0 {
		s.opts.Logger.Warn("stopped before every request had ended", "requests", left)
	}
	return err
}

func (s *Server) httpServer(requests context.Context, listener net.Listener) *http.Server {
	server := &http.Server{
		Handler:           s,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ConnContext:       withMetered,
		ConnState:         s.countIdle,
		ReadHeaderTimeout: s.opts.ReadTimeout / 3,
		// net/http lifts this deadline once a request has been read, so it cuts no stream.
		ReadTimeout:    s.opts.ReadTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(s.opts.Logger.Handler(), slog.LevelWarn),
	}
	if _, ok := listener.(ingressListener); ok {
		s.serveAsIngress(server)
	}
	return server
}
