package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"

	"latchkey/addon"
	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/logging"
	"latchkey/internal/gateway/memory"
)

type serveCommand struct{ config.Flags }

func (c *serveCommand) Run(ctx context.Context) (err error) {
	cfg, err := addon.Load(c.Flags, os.Getenv, "ha_url", "ha_token")
	if err != nil {
		return err
	}
	logger := logging.New(os.Stderr, cfg.LogLevel, cfg.LogFormat)
	memory.Limit(int64(cfg.MemoryBudget))
	// Starting is short, and is let finish, so that a signal always means a clean stop.
	g, err := gateway.New(context.WithoutCancel(ctx), cfg, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.Close()) }()
	listener, err := listen(ctx, cfg.Listen)
	if err != nil {
		return err
	}

	logger.Info("serving", "address", listener.Addr().String(), "tls", cfg.TLSCertFile != "", "version", gateway.Version(),
		"auth_strategy", cfg.AuthStrategy, "data_dir", cfg.DataDir, "ha_url", cfg.HAURL)
	if address := g.IngressAddress(); address != "" {
		logger.Info("listening for ingress", "on", address, "peers", cfg.IngressPeers)
	}
	defer logger.Info("stopped")
	return g.Run(ctx, listener)
}

func listen(ctx context.Context, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(context.WithoutCancel(ctx), "tcp", address)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return nil, fmt.Errorf("%s is already in use: stop the program that has it, or choose another port with --listen", address)
	case err != nil:
		return nil, fmt.Errorf("cannot listen on %s (%w): choose another address with --listen, such as 127.0.0.1:8124", address, err)
	}
	return listener, nil
}
