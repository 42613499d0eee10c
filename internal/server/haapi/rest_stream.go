package haapi

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"latchkey/internal/home/feed"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

// eventStream is Core's stream of server-sent events. Like a socket, it
// outlasts an outage and then tells what changed.
func (d *door) eventStream(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	if _, err := d.reader.Version(); err != nil {
		return err
	}
	restrict := r.URL.Query().Get("restrict")
	types := strings.Split(restrict, ",")
	ctx, end := context.WithCancelCause(r.Context())
	defer end(nil)
	out := stream.NewOutbox[message](func() { end(stream.TooSlow(0)) })
	ping := message{body: []byte("ping")}
	watch := eventWatch(func(eventType string) bool { return restrict == "" || slices.Contains(types, eventType) },
		func(shared bool, event wire.Raw) { putEvent(out, shared, message{body: event}) })
	watch.Access, watch.OnStart = d.accessOf(server.PassOf(r)), func() { out.Put(ping) }
	leaveView, err := d.reader.CountView(ctx, caller)
	if err != nil {
		return err
	}
	defer leaveView()
	subscription := d.feed.Subscribe(caller, watch)
	defer subscription.Close()
	server.PassOf(r).OnChange(subscription.Refresh)
	return stream.Events[message]{
		Out: out, OnHeartbeat: func() { out.Put(ping) },
		AppendEvent: func(text []byte, m message) []byte {
			return append(append(append(text, "data: "...), m.body...), "\n\n"...)
		},
	}.Run(ctx, w)
}

// eventWatch sends the events that hears accepts, changes of state among them.
func eventWatch(hears func(eventType string) bool, send func(shared bool, event wire.Raw)) feed.Watch {
	watch := feed.Watch{Hears: hears, OnEvent: func(event wire.Raw) { send(true, event) }}
	if hears(wire.StateChanged) {
		watch.OnChange = func(change *wire.Change) { send(change.HasEvent(), change.Event()) }
	}
	return watch
}
