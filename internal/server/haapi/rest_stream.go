package haapi

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

// eventStream is Core's stream of server-sent events. Like a socket, it
// outlasts an outage and then tells what changed.
func (d *door) eventStream(c echo.Context, caller policy.Caller) error {
	if _, err := d.home.Version(); err != nil {
		return err
	}
	restrict := c.QueryParam("restrict")
	types := strings.Split(restrict, ",")
	out := newOutbox()
	ping := message{body: []byte("ping")}
	watch := eventWatch(func(eventType string) bool { return restrict == "" || slices.Contains(types, eventType) },
		func(event wire.Raw) { out.put(message{body: event}) })
	watch.Access, watch.OnStart = d.accessOf(server.PassOf(c)), func() { out.put(ping) }
	subscription := d.home.Subscribe(caller, watch)
	defer subscription.Close()
	ctx, cancel := d.streamContext(c, subscription.Refresh)
	defer cancel()

	c.Response().Header().Set(echo.HeaderContentType, "text/event-stream")
	c.Response().Header().Set("X-Accel-Buffering", "no")
	heartbeat := time.NewTicker(heartbeatInterval)
	defer heartbeat.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-heartbeat.C:
			out.put(ping)
		case <-out.ready:
			messages, overflowed := out.take()
			if overflowed {
				return nil
			}
			var text []byte
			for _, m := range messages {
				text = append(append(append(text, "data: "...), m.body...), "\n\n"...)
			}
			if err := writeNow(c, text); err != nil {
				return err
			}
		}
	}
}

// eventWatch sends the events that hears accepts, changes of state among them.
func eventWatch(hears func(eventType string) bool, send func(event wire.Raw)) home.Watch {
	watch := home.Watch{Hears: hears, OnEvent: send}
	if hears(wire.StateChanged) {
		watch.OnChange = func(change *wire.Change) { send(change.Event()) }
	}
	return watch
}

// streamContext ends when the client goes, its credential stops working, or the server stops.
func (d *door) streamContext(c echo.Context, onChange func()) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(c.Request().Context())
	stop := server.PassOf(c).Watch(func(policy.Caller) { onChange() }, func(error) { cancel() })
	go func() {
		defer stop()
		select {
		case <-d.server.Closing():
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}

// writeNow sends part of a stream, and gives up on a client that has stopped reading.
func writeNow(c echo.Context, part []byte) error {
	controller := http.NewResponseController(c.Response())
	_ = controller.SetWriteDeadline(time.Now().Add(writeTimeout))
	defer func() { _ = controller.SetWriteDeadline(time.Time{}) }()
	if _, err := c.Response().Write(part); err != nil {
		return err
	}
	return controller.Flush()
}
