//go:build !quick

package resilience

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func waitGone(t *testing.T, client *haclient.Client, id string) {
	t.Helper()
	verify.Eventually(t, func() error {
		reply, err := client.Get(t.Context(), "/api/states/"+id)
		if err != nil {
			return err
		}
		return verify.Equal("the status for "+id, reply.Status, http.StatusNotFound)
	})
}

func TestChangesThatCoreCannotSendAreFound(t *testing.T) {
	o := newOwner(t)
	const healed, removed, broken, born = "sensor.x_healed", "sensor.x_removed", "sensor.x_broken", "sensor.x_born"
	for _, id := range []string{healed, removed, broken} {
		o.moody("write", object{"id": id, "state": "before"})
	}
	o.moody("write", object{"id": born, "state": "bad", "huge": true})
	g := gatewaytest.Start(t, core.URL, core.Token)
	client := clientOf(t, g, policy.Grant{Read: []string{"sensor.x_*"}})
	socket := client.MustConnect(t)
	watch := func(id string) *haclient.Subscription {
		return socket.MustSubscribe(t, object{"type": "subscribe_entities", "entity_ids": []string{id}})
	}
	ofHealed, ofRemoved := watch(healed), watch(removed)

	for _, id := range []string{healed, removed, broken} {
		o.moody("write", object{"id": id, "state": "bad", "huge": true})
	}
	o.moody("write", object{"id": healed, "state": "healed"})
	o.moody("write", object{"id": born, "state": "healed"})
	o.moody("remove", object{"id": removed})
	hear(t, ofHealed, `"s":"healed"`)
	hear(t, ofRemoved, `"r":`)
	verify.NoError(t, client.WaitState(t.Context(), healed, "healed"), client.WaitState(t.Context(), born, "healed"))
	waitGone(t, client, removed)
	waitGone(t, client, broken)
	waitForLog(t, g, "did not send")

	o.moody("write", object{"id": broken, "state": "healed"})
	verify.NoError(t, client.WaitState(t.Context(), broken, "healed"))
}

// An administrator's false removal is one way to be wrong with no sign of it anywhere.
func TestAStateThatIsWrongWithNoSignIsFound(t *testing.T) {
	o := newOwner(t)
	client := clientOf(t, gatewaytest.Start(t, core.URL, core.Token), everything)
	entities := client.MustConnect(t).MustSubscribe(t, object{"type": "subscribe_entities", "entity_ids": []string{fixture.FrontDoor}})
	truth, err := client.State(t.Context(), fixture.FrontDoor)
	verify.NoError(t, err)
	o.do("fire_event", object{"event_type": "state_changed", "event_data": object{"entity_id": truth.EntityID, "old_state": truth, "new_state": nil}})
	hear(t, entities, `"r":`)
	hear(t, entities, `{"a":`, truth.State)
}

func TestAnEntryThatCoreCannotEncodeStopsNothing(t *testing.T) {
	o := newOwner(t)
	running := gatewaytest.Start(t, core.URL, core.Token)
	o.moody("register", object{"name": "unspeakable"})
	defer o.do("config/entity_registry/remove", object{"entity_id": "cover.unspeakable"})
	o.moody("write", object{"id": "cover.unspeakable", "state": "closed"})
	defer o.moody("remove", object{"id": "cover.unspeakable"})
	for _, g := range []*gatewaytest.Gateway{running, gatewaytest.Start(t, core.URL, core.Token)} {
		client := clientOf(t, g, policy.Grant{Control: []string{"*"}})
		verify.NoError(t, client.WaitState(t.Context(), "cover.unspeakable", "closed"))
		verify.NoError(t, client.CallService(t.Context(), "cover", "stop_cover", object{"entity_id": fixture.HallWindow}))
		// Nothing can say that it is not a garage door.
		reply, err := client.Post(t.Context(), "/api/services/cover/open_cover", object{"entity_id": "cover.unspeakable"})
		verify.NoError(t, err, verify.Equal("the answer", reply.Status, http.StatusForbidden))
		verify.Same(t, "the link was lost", strings.Contains(g.Log(), "not connected"), false)
	}
}

// waitForStatus waits until check accepts what Status says of Core.
func waitForStatus(t *testing.T, g *gatewaytest.Gateway, check func(api.CoreStatus) error) {
	t.Helper()
	admin := haclient.New(g.URL, g.Issue(t, token.Spec{Grant: everything, Scopes: policy.AllScopes}).Wire)
	verify.Eventually(t, func() error {
		var status api.Status
		err := admin.JSON(t.Context(), http.MethodGet, "/api/v1/status", nil, &status)
		return errors.Join(err, check(status.HomeAssistant))
	})
}

func missing(want string) func(api.CoreStatus) error {
	return func(status api.CoreStatus) error {
		parts := ""
		for _, lack := range status.Missing {
			parts += lack.Part
		}
		return errors.Join(verify.Equal("connected", status.Connected, true), verify.Equal("what is missing", parts, want))
	}
}

func TestServicesThatCoreCannotListStopNothingElse(t *testing.T) {
	o := newOwner(t)
	running := gatewaytest.Start(t, core.URL, core.Token)
	o.moody("describe", object{"huge": true})
	defer o.moody("describe", object{"huge": false})
	started := gatewaytest.Start(t, core.URL, core.Token)
	toggle := object{"entity_id": fixture.BedLight}

	waitForStatus(t, running, missing("services"))
	verify.NoError(t, clientOf(t, running, everything).CallService(t.Context(), "light", "toggle", toggle))
	verify.Same(t, "the link was lost", strings.Contains(running.Log(), "not connected"), false)

	waitForStatus(t, started, missing("services"))
	client := clientOf(t, started, everything)
	socket := client.MustConnect(t)
	events := socket.MustSubscribe(t, object{"type": "subscribe_events"})
	o.moody("write", object{"id": "sensor.meanwhile", "state": "alive"})
	hear(t, events, "sensor.meanwhile")
	verify.NoError(t, client.WaitState(t.Context(), "sensor.meanwhile", "alive"), socket.Call(t.Context(), object{"type": "get_services"}, nil))
	reply, err := client.Post(t.Context(), "/api/services/light/toggle", toggle)
	if verify.NoError(t, err); reply.Status != http.StatusServiceUnavailable || !strings.Contains(string(reply.Body), "list its services") {
		t.Errorf("a call got %s, want 503 and the cause", reply)
	}

	o.moody("describe", object{"huge": false})
	hear(t, events, "service_registered", `"light"`, `"toggle"`)
	waitForStatus(t, started, missing(""))
	waitForStatus(t, running, missing(""))
	verify.NoError(t, client.CallService(t.Context(), "light", "toggle", toggle))
}

func TestAWrongAddressSaysWhatToTry(t *testing.T) {
	verify.NoError(t, startCore())
	closed := httptest.NewServer(nil)
	closed.Close()
	secure := httptest.NewTLSServer(proxyToCore(t))
	t.Cleanup(secure.Close)
	for address, want := range map[string]string{
		closed.URL: "try ha_url http://127.0.0.1 or http://127.0.0.1:8123",
		strings.Replace(core.URL, "http:", "https:", 1):   "Try ha_url " + core.URL,
		strings.Replace(secure.URL, "https:", "http:", 1): "try ha_url " + secure.URL,
		secure.URL:              "ha_ca_file",
		core.URL + "/elsewhere": "with no path",
	} {
		g := gatewaytest.Launch(t, address, core.Token)
		waitForLog(t, g, want)
		waitForStatus(t, g, func(status api.CoreStatus) error {
			return verify.Equal("Status has "+want, status.Problem != nil && strings.Contains(*status.Problem, want), true)
		})
		g.Stop()
	}
}

func TestAFollowedSubscriptionWaitsForItsEntity(t *testing.T) {
	o := newOwner(t)
	o.moody("load", object{"loaded": true})
	client := clientOf(t, gatewaytest.Start(t, core.URL, core.Token), policy.Grant{Read: []string{"weather.*", "todo.*"}})
	socket := client.MustConnect(t)
	forecastOf := func(id string) *haclient.Subscription {
		return socket.MustSubscribe(t, object{"type": "weather/subscribe_forecast", "entity_id": id, "forecast_type": "daily"})
	}
	forecast, prompt := forecastOf("weather.late"), forecastOf("weather.demo_weather_south")
	items := socket.MustSubscribe(t, object{"type": "todo/item/subscribe", "entity_id": "todo.late"})
	hear(t, forecast, "hail")
	hear(t, items, "Hurry")
	hear(t, prompt, "forecast")

	verify.NoError(t, core.Stop())
	verify.NoError(t, core.Restart(t.Context()))
	hear(t, prompt, "forecast")
	o = newOwner(t)
	forecast.Drain()
	items.Drain()
	o.moody("load", object{"loaded": true})
	hear(t, forecast, "hail")
	hear(t, items, "Hurry")

	// A reload makes the entities anew, and this time with no forecasts.
	o.moody("load", object{"loaded": false})
	o.moody("load", object{"loaded": true, "forecasts": false})
	hear(t, items, "Hurry")
	verify.Eventually(t, func() error {
		return verify.Equal("an error for the forecast", strings.Contains(string(client.Received()), "forecast_not_supported"), true)
	})
}
