// Package gateway wires Latchkey's parts together, so that serve, demo and the
// tests all run the same thing.
package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"sync"

	"latchkey/internal/config"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/store/follow"
)

// Gateway is a whole Latchkey.
type Gateway struct {
	*Data
	mirror  *mirror.Mirror
	server  *server.Server
	lock    io.Closer
	bell    *follow.Bell
	openAPI func() ([]byte, error)
	// ingress is nil unless the Supervisor may call.
	ingress net.Listener
	// port is the one that Run serves clients on.
	port int
	// tasks run for as long as the server does.
	tasks []func(context.Context)
}

// New opens the data directory and claims it against a second server. It does
// not need Core to be up. The caller must Close the gateway.
func New(ctx context.Context, cfg config.Config, logger *slog.Logger, options ...Option) (*Gateway, error) {
	endpoints, err := endpointsOf(cfg)
	if err != nil {
		return nil, err
	}
	data, err := openData(ctx, cfg, logger, options...)
	if err != nil {
		return nil, err
	}
	// An open page also shows tables that have no copy in memory, such as invitations.
	data.db.Announce(func() error {
		data.changed.Raise()
		return nil
	})
	g := &Gateway{Data: data}
	if g.mirror, err = data.newMirror(); err != nil {
		return nil, errors.Join(err, data.Close())
	}
	if g.lock, err = claim(cfg.DataDir); err != nil {
		return nil, errors.Join(err, data.Close())
	}
	if g.bell, err = follow.OpenBell(ctx, data.db, cfg.DataDir, data.reload); err != nil {
		return nil, errors.Join(err, data.Close(), g.lock.Close())
	}
	_ = g.keepClock(ctx) // The stores must follow a clock that has gone back before any request. upkeep reports a failure.
	if err := errors.Join(g.listenForIngress(ctx), g.wire(ctx, endpoints)); err != nil {
		return nil, errors.Join(err, g.Close())
	}
	return g, nil
}

// wire builds on the open stores: the home, then the services, then the doors to both.
func (g *Gateway) wire(ctx context.Context, endpoints []policy.Endpoint) error {
	house, err := g.openHouse(ctx)
	if err != nil {
		return err
	}
	services, err := g.openServices(ctx, house.users)
	if err != nil {
		return err
	}
	return g.openDoors(house, services, endpoints)
}

// Run serves on listener until ctx ends, and returns once all is on record. Call it once.
func (g *Gateway) Run(ctx context.Context, listener net.Listener) error {
	if address, ok := listener.Addr().(*net.TCPAddr); ok {
		g.port = address.Port
	}
	listener = g.server.Metered(listener)
	if g.cfg.TLSCertFile != "" {
		secure, err := server.TLSListener(listener, g.cfg.TLSCertFile, g.cfg.TLSKeyFile, g.logger)
		if err != nil {
			return errors.Join(err, listener.Close())
		}
		listener = secure
	}
	listeners := []net.Listener{listener}
	if g.ingress != nil {
		listeners = append(listeners, server.IngressListener(g.server.Metered(g.ingress)))
	}
	for _, warning := range g.Warnings() {
		g.logger.Warn(warning)
	}
	// Requests need Core while they finish, and all of them write to the log, so
	// the parts stop in that order.
	defer background(ctx, g.Audit.Run, g.Tokens.Run, g.Sessions.Run, g.upkeep, g.followClock)()
	defer background(ctx, append(g.tasks, g.mirror.Run)...)()
	return g.server.Serve(ctx, listeners...)
}

// background runs tasks until stop is called, which waits for them.
func background(ctx context.Context, tasks ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	for _, task := range tasks {
		running.Go(func() { task(ctx) })
	}
	return func() {
		cancel()
		running.Wait()
	}
}

// WaitConnected waits until the running gateway has the whole home from Core.
func (g *Gateway) WaitConnected(ctx context.Context) error {
	if err := g.mirror.WaitConnected(ctx); err != nil {
		return fmt.Errorf("wait for Home Assistant: %w", err)
	}
	return nil
}

// Routes lists the routes of every door.
func (g *Gateway) Routes() []server.Route { return g.server.Routes() }

// Close closes the database and frees the data directory. Run must have returned.
func (g *Gateway) Close() error {
	if g.ingress != nil {
		_ = g.ingress.Close() // Run has closed it already, if it ran.
	}
	return errors.Join(g.Data.Close(), g.bell.Close(), g.lock.Close())
}
