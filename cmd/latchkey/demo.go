package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/logging"
	"latchkey/internal/gateway/memory"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

const maxDemoEntities = 200_000

type demoCommand struct {
	Listen   string `default:"127.0.0.1:8124" placeholder:"ADDRESS" help:"Address and port to serve on (default: ${default})."`
	Entities int    `placeholder:"N" help:"Grow the home to this many entities, for load."`
}

// Validate is called by kong.
func (c *demoCommand) Validate() error {
	if c.Entities < 0 || c.Entities > maxDemoEntities {
		return fmt.Errorf("--entities must be from 0 to %d", maxDemoEntities)
	}
	if _, err := strconv.ParseUint(c.Listen, 10, 16); err == nil {
		c.Listen = "127.0.0.1:" + c.Listen
	}
	return nil
}

func (c *demoCommand) Run(ctx context.Context) (err error) {
	listener, err := listen(ctx, c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	dataDir, err := os.MkdirTemp("", "latchkey-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dataDir)) }()

	house := demo.New(demo.Options{Entities: c.Entities})
	houseURL, stopHouse, err := serveHouse(ctx, house)
	if err != nil {
		return err
	}
	defer stopHouse()
	cfg, err := gateway.DefaultConfig(dataDir, houseURL, house.Token())
	if err != nil {
		return err
	}
	memory.Limit(int64(cfg.MemoryBudget))
	cfg.Registration = string(enroll.ByInvitation)
	if !listener.Addr().(*net.TCPAddr).IP.IsUnspecified() {
		cfg.PublicURL = urlOf(listener)
	}
	g, err := gateway.New(context.WithoutCancel(ctx), cfg, logging.New(os.Stderr, slog.LevelWarn, cfg.LogFormat), gateway.AsDemo())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.Close()) }()

	tasks, running := errgroup.WithContext(ctx)
	tasks.Go(func() error { return g.Run(running, listener) })
	tasks.Go(func() error {
		err := welcome(running, g, urlOf(listener))
		if ctx.Err() != nil {
			return nil //nolint:nilerr // A signal before the welcome is no failure.
		}
		return err
	})
	return tasks.Wait()
}

// serveHouse runs the simulated home on loopback. It outlives ctx, so that the
// gateway does not see Core vanish as it stops.
func serveHouse(ctx context.Context, house *demo.Home) (url string, stop func(), err error) {
	listener, err := listen(ctx, "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	server := &http.Server{Handler: house, ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }()
	go house.Run(ctx)
	return urlOf(listener), func() {
		cancel()
		_ = server.Close()
	}, nil
}

func urlOf(listener net.Listener) string {
	address := *listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + address.String()
}

const welcomeText = `Latchkey is running in front of a simulated home. Nothing is kept; stop it with Ctrl-C.

Open the panel, signed in: %[1]s/login#demo=%[4]s:%[5]s

URL:           %[1]s
Kitchen token: %[2]s
Owner token:   %[3]s

Sign in as %[4]s, an admin, with the password %[5]s
Sign in as %[6]s, who has the tenant %[8]s and nothing else, with the password %[7]s

The kitchen token sees and switches the kitchen lights, and nothing else exists for it:

  curl -H "Authorization: Bearer %[2]s" %[1]s/api/states
  curl -H "Authorization: Bearer %[2]s" -d '{"area_id": "kitchen"}' %[1]s/api/services/light/toggle

The owner token has the whole home and every scope. Use it to make tokens and to read the audit log:

  curl -H "Authorization: Bearer %[3]s" %[1]s/api/v1/audit
`

func welcome(ctx context.Context, g *gateway.Gateway, url string) error {
	if err := g.WaitConnected(ctx); err != nil {
		return err
	}
	kitchen, err := g.Tokens.Create(ctx, gateway.Operator(), token.Spec{
		Name: "Kitchen lights", Grant: policy.Grant{Control: []string{"area:kitchen & light.*"}},
	})
	if err != nil {
		return err
	}
	wholeHome := []string{policy.WholeHome}
	owner, err := g.Tokens.Create(ctx, gateway.Operator(), token.Spec{
		Name: "Owner", Grant: policy.Grant{Control: wholeHome, Set: wholeHome}, Scopes: policy.AllScopes,
	})
	if err != nil {
		return err
	}
	people, err := addPeople(ctx, g)
	if err != nil {
		return err
	}
	_, err = fmt.Printf(welcomeText, url, kitchen.Wire, owner.Wire,
		people.owner.Username, people.owner.password, people.lodger.Username, people.lodger.password, people.tenant)
	return err
}
