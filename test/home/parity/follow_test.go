//go:build !quick

package parity

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// itemsOf gathers what a stream has sent under key, however it was split into events.
func itemsOf(events []any, key string) (items []any) {
	for _, event := range events {
		switch content := event.(object)[key].(type) {
		case []any:
			items = append(items, content...)
		case object:
			rows, _ := content[fixture.InputText].([]any)
			items = append(items, rows...)
		}
	}
	return items
}

func TestFollowedSubscriptions(t *testing.T) {
	p := newPair(t)
	core, latchkey := p.core.MustConnect(t), p.latchkey.MustConnect(t)
	text, start := []string{fixture.InputText}, isoTime(-time.Hour)
	write := func(value string) func(*testing.T) {
		return calling("input_text", "set_value", object{"entity_id": fixture.InputText, "value": value})
	}
	for _, c := range []struct {
		command object
		key     string
		change  func(*testing.T)
		// until is in the last event that is awaited.
		until string
	}{
		{object{"type": "history/stream", "start_time": start, "entity_ids": text}, "states", write("for history"), "for history"},
		{object{"type": "logbook/event_stream", "start_time": start, "entity_ids": text}, "events", write("for the logbook"), "for the logbook"},
		{
			object{"type": "todo/item/subscribe", "entity_id": fixture.TodoList},
			"items",
			calling("todo", "add_item", object{"entity_id": fixture.TodoList, "item": "Followed"}), "Followed",
		},
		{object{"type": "weather/subscribe_forecast", "entity_id": weather, "forecast_type": "daily"}, "forecast", noReset, "rainy"},
	} {
		t.Run(c.command["type"].(string), func(t *testing.T) {
			var (
				subscriptions []*haclient.Subscription
				firsts        []any
			)
			for _, socket := range []*haclient.Socket{core, latchkey} {
				subscription, err := socket.Subscribe(t.Context(), c.command)
				verify.NoError(t, err)
				subscriptions = append(subscriptions, subscription)
				firsts = append(firsts, decode(t, next(t, subscription.Queue).Event))
			}
			c.change(t)
			var lasts []any
			for i, subscription := range subscriptions {
				events := []any{firsts[i]}
				for !strings.Contains(fmt.Sprint(events), c.until) {
					events = append(events, decode(t, next(t, subscription.Queue).Event))
				}
				verify.NoError(t, subscription.Unsubscribe(t.Context()))
				items := itemsOf(events, c.key)
				last := items[slices.IndexFunc(items, func(item any) bool { return strings.Contains(fmt.Sprint(item), c.until) })].(object)
				// The demo dates a forecast as it is asked for.
				delete(last, "datetime")
				lasts = append(lasts, last)
			}
			same(t, "the item", redacted(lasts[0]), lasts[1])
		})
	}
}

func TestFollowingIsLimited(t *testing.T) {
	socket, command := newPair(t).latchkey.MustConnect(t), object{"type": "todo/item/subscribe", "entity_id": fixture.TodoList}
	var last *haclient.Subscription
	for range 64 {
		var err error
		last, err = socket.Subscribe(t.Context(), command)
		verify.NoError(t, err)
	}
	for _, want := range []string{"not_allowed", ""} {
		reply, err := socket.Command(t.Context(), command)
		if verify.NoError(t, err); codeOf(reply) != want {
			t.Fatalf("got %s, want the code %q", reply, want)
		}
		if want != "" {
			verify.NoError(t, last.Unsubscribe(t.Context()))
		}
	}
}

// cuttable passes connections on to Core, and drops them all at cut.
func cuttable(t *testing.T) (address string, cut func()) {
	t.Helper()
	target, err := url.Parse(home.URL)
	verify.NoError(t, err)
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }}
	var connections sync.Map
	server := httptest.NewUnstartedServer(proxy)
	server.Config.ConnState = func(conn net.Conn, _ http.ConnState) { connections.Store(conn, true) }
	server.Start()
	t.Cleanup(server.Close)
	return server.URL, func() {
		for conn := range connections.Range {
			_ = conn.(net.Conn).Close()
		}
	}
}

func TestHistoryStreamGoesOnAfterAnOutage(t *testing.T) {
	address, cut := cuttable(t)
	g := gatewaytest.Start(t, address, home.Token)
	socket := haclient.New(g.URL, g.Token(t, everything)).MustConnect(t)
	write := func(value string) {
		calling("input_text", "set_value", object{"entity_id": fixture.InputText, "value": value})(t)
	}
	stream, err := socket.Subscribe(t.Context(), object{"type": "history/stream", "start_time": isoTime(-time.Hour), "entity_ids": []string{fixture.InputText}})
	verify.NoError(t, err)
	var heard []any
	hear := func(value string) {
		for !slices.Contains(heard, any(value)) {
			for _, row := range itemsOf([]any{decode(t, next(t, stream.Queue).Event)}, "states") {
				heard = append(heard, row.(object)["s"])
			}
		}
	}
	write("before")
	hear("before")
	cut()
	write("during")
	hear("during")
	write("after")
	hear("after")
	same(t, "states", []any{"before", "during", "after"}, heard[slices.Index(heard, any("before")):])
}
