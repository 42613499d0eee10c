//go:build !quick

package resilience

import (
	"errors"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"testing"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

func proxyToCore(t *testing.T) http.Handler {
	t.Helper()
	verify.NoError(t, startCore())
	return proxyTo(t, core.URL)
}

func proxyTo(t *testing.T, address string) http.Handler {
	t.Helper()
	target, err := url.Parse(address)
	verify.NoError(t, err)
	return &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }, ErrorLog: log.New(t.Output(), "", 0)}
}

// cuttableProxy passes requests to Core, and cut drops the sockets that it holds.
func cuttableProxy(t *testing.T) (address string, cut func()) {
	t.Helper()
	var sockets sync.Map
	server := httptest.NewUnstartedServer(proxyToCore(t))
	server.Config.ConnState = func(conn net.Conn, state http.ConnState) {
		if state == http.StateHijacked {
			sockets.Store(conn, true)
		}
	}
	server.Start()
	t.Cleanup(server.Close)
	return server.URL, func() {
		for conn := range sockets.Range {
			conn.(net.Conn).Close()
		}
	}
}

func TestAnOrdinaryUsersTokenIsLoggedAndLeftAlone(t *testing.T) {
	proxy := proxyToCore(t)
	checkTokenTrouble(t, proxy, core.ResidentToken, "not an administrator")
}

func TestAFalseStateChangedIsIgnored(t *testing.T) {
	verify.NoError(t, startCore())
	client := clientOf(t, gatewaytest.Start(t, core.URL, core.Token), everything)
	events := client.MustConnect(t).MustSubscribe(t, object{"type": "subscribe_events"})
	owner := core.Client()
	admin := owner.MustConnect(t)
	truth, err := owner.State(t.Context(), fixture.FrontDoor)
	verify.NoError(t, err)
	lie := truth
	lie.State = "jammed"

	verify.NoError(t, owner.JSON(t.Context(), http.MethodPost, "/api/events/state_changed",
		object{"entity_id": lie.EntityID, "old_state": truth, "new_state": lie}, nil))
	for _, data := range []object{
		{},
		{"entity_id": lie.EntityID},
		{"entity_id": lie.EntityID, "new_state": nil},
		{"entity_id": lie.EntityID, "new_state": "jammed"},
		{"entity_id": lie.EntityID, "old_state": truth, "new_state": lie},
	} {
		verify.NoError(t, admin.Call(t.Context(), object{"type": "fire_event", "event_type": "state_changed", "event_data": data}, nil))
	}
	verify.NoError(t, admin.Call(t.Context(), object{"type": "fire_event", "event_type": customEvent}, nil))
	for last := false; !last; {
		message, err := events.Next(t.Context())
		verify.NoError(t, err)
		what := gist(t, message.Event)[0]
		if last = what == customEvent; strings.HasPrefix(what, lie.EntityID) {
			t.Errorf("a client was told %s", what)
		}
	}
	state, err := client.State(t.Context(), lie.EntityID)
	verify.NoError(t, err, verify.Equal("the state", state.State, truth.State))
}

func TestCoreRestarts(t *testing.T) {
	verify.NoError(t, startCore())
	g := gatewaytest.Start(t, core.URL, core.Token)
	const template = "{{ states('" + fixture.KitchenLight + "') }}"
	client := clientOf(t, g, policy.Grant{Control: []string{"area:kitchen & light.*"}, Set: []string{"sensor.passing"}, Templates: []string{template}})
	// The demo light is on after each start, and a written state is gone.
	verify.NoError(t, client.CallService(t.Context(), "light", "turn_off", object{"entity_id": fixture.KitchenLight}))
	verify.NoError(t, client.JSON(t.Context(), http.MethodPost, "/api/states/sensor.passing", object{"state": 1}, nil))
	socket, sse := client.MustConnect(t), openStream(t, client, "/api/stream")
	entities := socket.MustSubscribe(t, object{"type": "subscribe_entities"})
	rendered := socket.MustSubscribe(t, object{"type": "render_template", "template": template})
	hear(t, entities, "sensor.passing")
	hear(t, rendered, `"off"`)

	verify.NoError(t, core.Stop())
	waitForHealth(t, g, "disconnected")
	checkUnavailable(t, g, clientOf(t, g, everything))
	late := gatewaytest.Launch(t, core.URL, core.Token)
	opened := socket.MustSubscribe(t, object{"type": "subscribe_entities"})
	verify.NoError(t, core.Restart(t.Context()))

	hear(t, entities, `"r":["sensor.passing"]`)
	hear(t, entities, fixture.KitchenLight, `"s":"on"`)
	hear(t, opened, `{"a":`, fixture.KitchenLight, fixture.CeilingLight)
	hear(t, rendered, `"on"`)
	sse.eventsUntil(t, fixture.KitchenLight)
	verify.NoError(t, client.CallService(t.Context(), "light", "turn_off", object{"entity_id": fixture.KitchenLight}))
	hear(t, entities, fixture.KitchenLight, `"s":"off"`)
	verify.NoError(t, verify.Equal("a trace of the marker", fixture.Leak(client.Received()), ""))
	verify.NoError(t, clientOf(t, late, everything).WaitState(t.Context(), fixture.KitchenLight, "off"))
}

func TestACallCutShortIsNotSentAgain(t *testing.T) {
	proxy, cut := cuttableProxy(t)
	g := gatewaytest.Start(t, proxy, core.Token)
	owner := core.Client()
	verify.NoError(t, owner.JSON(t.Context(), http.MethodPost, "/api/config/script/config/count_and_wait", object{"mode": "parallel", "sequence": []object{
		{"action": "counter.increment", "target": object{"entity_id": "counter.visits"}}, {"delay": 600},
	}}, nil))
	client := clientOf(t, g, everything)
	verify.NoError(t, owner.CallService(t.Context(), "counter", "reset", object{"entity_id": "counter.visits"}))
	socket := client.MustConnect(t)
	verify.Eventually(t, func() error {
		var services map[string]object
		err := socket.Call(t.Context(), object{"type": "get_services"}, &services)
		return errors.Join(err, verify.Equal("the script is offered", services["script"]["count_and_wait"] != nil, true))
	})

	verify.NoError(t, socket.Send(object{"id": socket.NextID(), "type": "call_service", "domain": "script", "service": "count_and_wait"}))
	verify.NoError(t, owner.WaitState(t.Context(), "counter.visits", "1"))
	cut()
	reply, err := socket.Inbox.Next(t.Context())
	if verify.NoError(t, err); reply.Error == nil || reply.Error.Code != "home_assistant_error" {
		t.Errorf("got %s, want home_assistant_error", reply)
	}
	verify.Eventually(t, func() error {
		return client.CallService(t.Context(), "script", "turn_off", object{"entity_id": "script.count_and_wait"})
	})
	count, err := owner.State(t.Context(), "counter.visits")
	verify.NoError(t, err, verify.Equal("runs of the script", count.State, "1"))
}
