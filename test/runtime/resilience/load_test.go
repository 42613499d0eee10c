package resilience

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gorilla/websocket"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestCoreServesOneSubscriptionHoweverManyClients(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var all []*haclient.Subscription
	for i := range 20 {
		client := clientOf(t, r.Gateway, policy.Grant{Read: []string{lamp, fmt.Sprint("sensor.own_", i)}, Templates: everything.Templates})
		openStream(t, client, "/api/stream")
		socket := client.MustConnect(t)
		all = append(all,
			socket.MustSubscribe(t, object{"type": "subscribe_entities"}),
			socket.MustSubscribe(t, object{"type": "subscribe_events"}),
			socket.MustSubscribe(t, object{"type": "render_template", "template": lampTemplate}))
	}
	r.home.SetState(lamp, "on", nil)
	for _, subscription := range all {
		hear(t, subscription, `"on"`)
	}
	verify.NoError(t, verify.Equal("sockets at Core", r.home.Sockets(), 1))
	verify.NoError(t, verify.Equal("subscriptions at Core, one to events and one to the template", r.home.Subscriptions(), 2))
}

func TestBulkRepliesDoNotDelayEvents(t *testing.T) {
	t.Parallel()
	h := newHome()
	var holding atomic.Bool
	var held atomic.Int32
	released := make(chan struct{})
	// Once the gateway has its socket for events, Core answers nothing else until it is released.
	g := gatewaytest.Start(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if holding.Load() {
			held.Add(1)
			<-released
		}
		h.ServeHTTP(w, r)
	})), h.Token())
	release := sync.OnceFunc(func() { close(released) })
	defer release()
	client := clientOf(t, g, everything)
	socket := client.MustConnect(t)
	entities := socket.MustSubscribe(t, object{"type": "subscribe_entities"})

	holding.Store(true)
	answers := make(chan error, 3)
	for _, path := range []string{"/api/history/period?filter_entity_id=" + lamp, "/api/camera_proxy/" + camera} {
		go func() { answers <- client.JSON(t.Context(), http.MethodGet, path, nil, nil) }()
	}
	go func() {
		answers <- socket.Call(t.Context(), object{"type": "logbook/get_events", "start_time": "2026-01-01T00:00:00Z"}, nil)
	}()
	verify.Eventually(t, func() error { return verify.Equal("requests held at Core", int(held.Load()), cap(answers)) })

	verify.NoError(t, socket.Call(t.Context(), object{"type": "call_service", "domain": "light", "service": "turn_on", "target": object{"entity_id": lamp}}, nil))
	hear(t, entities, `"s":"on"`)
	verify.NoError(t, verify.Equal("bulk replies so far", len(answers), 0))
	release()
	for range cap(answers) {
		verify.NoError(t, <-answers)
	}
}

// dialDeaf signs in and subscribes, and reads nothing after the last result.
func dialDeaf(t *testing.T, r rig, subscriptions int) *websocket.Conn {
	t.Helper()
	conn, resp, err := new(websocket.Dialer).DialContext(t.Context(), "ws"+strings.TrimPrefix(r.URL, "http")+"/api/websocket", nil)
	verify.NoError(t, err)
	resp.Body.Close()
	t.Cleanup(func() { conn.Close() })
	verify.NoError(t, conn.WriteJSON(object{"type": "auth", "access_token": r.Token(t, everything)}))
	for id := range subscriptions {
		verify.NoError(t, conn.WriteJSON(object{"id": id + 1, "type": "subscribe_events"}))
	}
	for range subscriptions + len([]string{"auth_required", "auth_ok"}) {
		_, _, err := conn.ReadMessage()
		verify.NoError(t, err)
	}
	return conn
}

func TestASocketThatStopsReadingIsDroppedAndOthersLoseNothing(t *testing.T) {
	r, clients := newWatchedRig(t)
	events := clientOf(t, r.Gateway, everything).MustConnect(t).MustSubscribe(t, object{"type": "subscribe_events"})
	const subscriptions, changes = 100, 150
	dialDeaf(t, r, subscriptions)
	verify.Eventually(t, func() error { return verify.Equal("sockets", clients.open(), 2) })

	// That makes 120 MB for the deaf client.
	for i := range changes {
		r.home.FireEvent(customEvent, object{"number": strconv.Itoa(i), "padding": strings.Repeat("x", 8<<10)})
		event, err := events.Next(t.Context())
		verify.NoError(t, err, verify.Equal("the next event is in order", strings.Contains(string(event.Event), fmt.Sprintf(`"%d"`, i)), true))
	}
	verify.Eventually(t, func() error { return verify.Equal("sockets", clients.open(), 1) })
	verify.NoError(t, events.Unsubscribe(t.Context()))
}

func TestAStreamThatStopsReadingStillEndsWithItsToken(t *testing.T) {
	r, clients := newWatchedRig(t)
	issued := r.Issue(t, token.Spec{Grant: everything})
	deaf := openStream(t, haclient.New(r.URL, issued.Wire), "/api/stream")
	verify.Eventually(t, func() error {
		r.home.FireEvent(customEvent, object{"padding": strings.Repeat("x", 256<<10)})
		return verify.Equal("writes that wait for the client", clients.stuck(), 1)
	})
	r.Revoke(t, issued.Token.KeyID)
	verify.Eventually(t, func() error {
		return errors.Join(verify.Equal("streams", clients.open(), 0), verify.Equal("goroutines of clients", clients.goroutines(t), 0))
	})
	if _, err := io.Copy(io.Discard, deaf); deaf.ctx.Err() != nil {
		t.Errorf("the connection stayed open: %v", err)
	}
}

func TestClosedClientsLeaveNothingBehind(t *testing.T) {
	r, clients := newWatchedRig(t)
	client := clientOf(t, r.Gateway, everything)

	var closers []func()
	for range 5 {
		socket, rude := client.MustConnect(t), dialDeaf(t, r, 1)
		socket.MustSubscribe(t, object{"type": "subscribe_entities", "entity_ids": lamp})
		socket.MustSubscribe(t, object{"type": "subscribe_events"})
		socket.MustSubscribe(t, object{"type": "render_template", "template": lampTemplate})
		silent, err := client.Dial(t.Context())
		verify.NoError(t, err)
		// It has only one frame: a connection that was being opened for the next would be kept for reuse.
		pictures := openStream(t, client, "/api/camera_proxy_stream/"+camera+"?interval=3600")
		closers = append(closers, socket.Close, silent.Close, func() { rude.Close() },
			openStream(t, client, "/api/stream").close, pictures.close)
	}
	// Whatever still pointed at a client, such as a subscription, would keep its connection in memory.
	verify.NoError(t,
		verify.Equal("connections in memory", clients.inMemory(), len(closers)),
		verify.Equal("each has a goroutine", clients.goroutines(t) >= len(closers), true))

	for _, closeOne := range closers {
		closeOne()
	}
	verify.Eventually(t, func() error {
		return errors.Join(
			verify.Equal("goroutines of clients", clients.goroutines(t), 0),
			verify.Equal("subscriptions at Core", r.home.Subscriptions(), 1),
			verify.Equal("connections in memory", clients.inMemory(), 0),
		)
	})
}
