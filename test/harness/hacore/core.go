// Package hacore runs a real Home Assistant Core for tests and benchmarks.
//
// Each Core has the demo integration, a temporary configuration folder and a
// loopback port of its own. Its process and its folder go when the test
// process ends, however that happens. An error carries the end of Core's log.
package hacore

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/port"
)

// Where the home is. The coordinates have enough digits to be searched for.
const (
	Latitude  = 52.373127
	Longitude = 4.890342
	TimeZone  = "Europe/Amsterdam"
)

// startPatience allows for several Cores that start at once on a small, busy machine.
const startPatience = 5 * time.Minute

// Options adds to Core's base configuration.
type Options struct {
	// YAML is loaded as a Home Assistant package, so its lists and maps merge with the base's.
	YAML string
	// Files are written to the configuration folder, by relative path. Any in packages/ is loaded like YAML.
	Files map[string]string
}

// Core is one installation of Home Assistant. Its fields outlast a restart.
type Core struct {
	// URL is such as "http://127.0.0.1:21234".
	URL string
	// Token is the owner's long-lived access token.
	Token string
	// OwnerID is the owner's user id.
	OwnerID string
	// Dir is the configuration folder.
	Dir string
	// Release is such as "2026.12.2".
	Release Release

	python      string
	janitor     *janitor
	releasePort func()

	mu        sync.Mutex
	process   *process
	lastToken string // The name of the newest access token.
}

// Start installs Core if need be, starts it, onboards it, and waits until it is
// running. It fails if Core rejects any of the configuration. The context
// bounds only the start.
func Start(ctx context.Context, options Options) (*Core, error) {
	python, err := install(ctx)
	if err != nil {
		return nil, err
	}
	release, err := releaseOf(ctx, python)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "latchkey-core-")
	if err != nil {
		return nil, err
	}
	janitor, err := startJanitor(dir)
	if err != nil {
		return nil, errors.Join(err, os.Remove(dir))
	}
	number, releasePort, err := port.Reserve()
	if err != nil {
		return nil, errors.Join(err, janitor.finish())
	}
	c := &Core{
		URL: fmt.Sprintf("http://%s:%d", host, number), Dir: dir, Release: release,
		python: python, janitor: janitor, releasePort: releasePort,
	}
	if err = writeConfig(dir, number, release, options); err == nil {
		err = c.boot(ctx, c.onboard, c.waitRunning, c.checkLog, c.keepHTTPSettings)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Client returns a new client that acts as the owner.
func (c *Core) Client() *haclient.Client { return haclient.New(c.URL, c.Token) }

// Stop shuts Core down in good order, so that it saves everything. [Core.Restart] brings it back.
func (c *Core) Stop() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.explain("stop Core", c.process.terminate())
}

// Kill ends Core as a power cut would. Users and tokens survive, but Core
// loses the registry changes of the last ten seconds, devices' ids included.
func (c *Core) Kill() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	err := c.waitTokenSaved()
	c.process.kill()
	return c.explain("kill Core", err)
}

// Restart stops Core if it runs, starts it on the same port and folder, and waits until it is running.
func (c *Core) Restart(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.process.terminate(); err != nil {
		return c.explain("stop Core", err)
	}
	return c.boot(ctx, c.waitRunning)
}

// Close ends Core at once and for good, and removes its folder.
func (c *Core) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.process != nil {
		c.process.kill()
	}
	c.releasePort()
	return c.janitor.finish()
}

// boot launches the process and takes the steps, which are cut short if it exits.
func (c *Core) boot(ctx context.Context, steps ...func(context.Context) error) error {
	process, err := launch(c.python, c.Dir, c.janitor)
	if err != nil {
		return fmt.Errorf("start Core: %w", err)
	}
	c.process = process

	ctx, cancel := context.WithTimeout(ctx, startPatience)
	defer cancel()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	go func() {
		select {
		case <-process.exited:
			abort(fmt.Errorf("the process ended (%s)", process.cmd.ProcessState))
		case <-ctx.Done():
		}
	}()

	for _, step := range steps {
		if err := step(ctx); err != nil {
			process.kill()
			return c.explain("start Core", err)
		}
	}
	return nil
}

func (c *Core) waitRunning(ctx context.Context) error {
	client := c.Client()
	return haclient.Poll(ctx, func() error {
		var status struct{ State string }
		err := client.JSON(ctx, http.MethodGet, "/api/core/state", nil, &status)
		if err == nil && status.State != "RUNNING" {
			return fmt.Errorf("its state is %s", strings.ToLower(status.State))
		}
		return err
	})
}

// keepHTTPSettings confirms the address and port. Some releases between the oldest and
// the current take them from YAML on trial, and go back to every interface after five minutes.
func (c *Core) keepHTTPSettings(ctx context.Context) error {
	socket, err := c.Client().Connect(ctx)
	if err != nil {
		return err
	}
	defer socket.Close()
	var settings struct{ Pending any }
	err = socket.Call(ctx, haclient.Object{"type": "http/config"}, &settings)
	if refusal, ok := errors.AsType[*haclient.Error](err); ok && refusal.Code == "unknown_command" {
		return nil
	}
	if err != nil || settings.Pending == nil {
		return err
	}
	return socket.Call(ctx, haclient.Object{"type": "http/config/promote"}, nil)
}

// PID returns the id of Core's process, which changes with each start.
func (c *Core) PID() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.process.cmd.Process.Pid
}
