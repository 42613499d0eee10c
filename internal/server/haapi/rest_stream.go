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
	ctx, end := context.WithCancel(c.Request().Context())
	defer end()
	out := newOutbox(end)
	ping := message{body: []byte("ping")}
	watch := eventWatch(func(eventType string) bool { return restrict == "" || slices.Contains(types, eventType) },
		func(event wire.Raw) { out.put(message{body: event}) })
	watch.Access, watch.OnStart = d.accessOf(server.PassOf(c)), func() { out.put(ping) }
	subscription := d.home.Subscribe(caller, watch)
	defer subscription.Close()
	d.watchStream(ctx, c, subscription.Refresh, end)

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
			if err := writeEvents(ctx, c, out.take()); err != nil {
				return err
			}
		}
	}
}

func writeEvents(ctx context.Context, c echo.Context, messages []message) error {
	var text []byte
	for i, m := range messages {
		text = append(append(append(text, "data: "...), m.body...), "\n\n"...)
		if len(text) >= coalescedBytes || i == len(messages)-1 {
			if err := writeNow(ctx, c, text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	return nil
}

// eventWatch sends the events that hears accepts, changes of state among them.
func eventWatch(hears func(eventType string) bool, send func(event wire.Raw)) home.Watch {
	watch := home.Watch{Hears: hears, OnEvent: send}
	if hears(wire.StateChanged) {
		watch.OnChange = func(change *wire.Change) { send(change.Event()) }
	}
	return watch
}

// watchStream calls end when the stream's credential stops working or the server stops, until ctx ends.
func (d *door) watchStream(ctx context.Context, c echo.Context, onChange, end func()) {
	stop := server.PassOf(c).Watch(func(policy.Caller) { onChange() }, func(error) { end() })
	go func() {
		defer stop()
		select {
		case <-d.server.Closing():
			end()
		case <-ctx.Done():
		}
	}()
}

// writeNow sends part of a stream. It gives up on a client that has stopped reading, and when ctx ends.
func writeNow(ctx context.Context, c echo.Context, part []byte) error {
	controller := http.NewResponseController(c.Response())
	_ = controller.SetWriteDeadline(writeDeadline(len(part)))
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = controller.SetWriteDeadline(time.Now())
	})
	defer func() {
		if stop() {
			_ = controller.SetWriteDeadline(time.Time{})
		} else {
			<-interrupted // Echo reuses the response once the handler has returned.
		}
	}()
	if _, err := c.Response().Write(part); err != nil {
		return err
	}
	return controller.Flush()
}
