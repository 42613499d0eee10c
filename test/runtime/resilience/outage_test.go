package resilience

import (
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/server/haapi"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// checkUnavailable asks every route of Home Assistant's API, each with a request that would otherwise work.
func checkUnavailable(t *testing.T, g *gatewaytest.Gateway, client *haclient.Client) {
	t.Helper()
	fill := strings.NewReplacer(
		"states/:id", "states/"+lamp, ":domain/:service", "light/turn_on", ":type", customEvent, ":start", "2026-01-01T00:00:00Z",
		"calendars/:id", "calendars/calendar.bins", "image_proxy/:id", "image_proxy/image.porch",
		"image_proxy_stream/:id", "image_proxy_stream/image.porch", "player_proxy/:id", "player_proxy/media_player.radio", ":id", camera,
	)
	bodies := map[string]any{
		"/api/states/:id": object{"state": "on"}, "/api/template": object{"template": lampTemplate},
		"/api/services/:domain/:service": object{"entity_id": lamp},
	}
	asked := 0
	for _, route := range g.Routes() {
		if route.Door != "rest" && route.Door != "websocket" {
			continue
		}
		asked++
		resp, err := client.Do(t.Context(), route.Method, fill.Replace(route.Path)+"?filter_entity_id="+lamp, bodies[route.Path])
		verify.NoError(t, err)
		var body struct{ Message string }
		if resp.Status != http.StatusServiceUnavailable || resp.Header.Get("Retry-After") == "" ||
			resp.Decode(&body) != nil || !strings.Contains(body.Message, "not reachable") {
			t.Errorf("%s %s: got %s with Retry-After %q", route.Method, route.Path, resp, resp.Header.Get("Retry-After"))
		}
	}
	if asked == 0 {
		t.Error("found no routes")
	}
	if _, err := client.Connect(t.Context()); err == nil || errors.Is(err, haclient.ErrAuthInvalid) || !strings.Contains(err.Error(), "503") {
		t.Errorf("a new socket: got %v, want a 503 and no auth_invalid", err)
	}
}

func TestStartBeforeCore(t *testing.T) {
	t.Parallel()
	h := newHome()
	h.Down()
	h.SetStarting(true)
	g := gatewaytest.Launch(t, serve(t, h), h.Token())
	client := clientOf(t, g, everything)

	waitForLog(t, g, "502 Bad Gateway")
	waitForHealth(t, g, "disconnected")
	checkUnavailable(t, g, client)

	h.Up()
	waitForLog(t, g, "finish starting")
	checkUnavailable(t, g, client)

	put(h, "light.late", "on", "kitchen")
	h.SetStarting(false)
	verify.NoError(t, client.WaitState(t.Context(), "light.late", "on"))
}

func TestNothingStaleIsServed(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	client := clientOf(t, r.Gateway, everything)
	socket := client.MustConnect(t)
	r.down(t)
	checkUnavailable(t, r.Gateway, client)

	period := object{"start_time": "2026-01-01T00:00:00Z"}
	fields := map[string]object{
		"call_service":                       {"domain": "light", "service": "turn_on", "target": object{"entity_id": lamp}},
		"fire_event":                         {"event_type": customEvent},
		"config/entity_registry/get":         {"entity_id": lamp},
		"config/entity_registry/get_entries": {"entity_ids": []string{lamp}},
		"history/history_during_period":      {"start_time": period["start_time"], "entity_ids": []string{lamp}},
		"logbook/get_events":                 period,
		"recorder/statistics_during_period":  {"start_time": period["start_time"], "statistic_ids": []string{lamp}, "period": "hour"},
		"recorder/statistic_during_period":   {"statistic_id": lamp},

		"config/category_registry/list":         {"scope": "automation"},
		"frontend/get_icons":                    {"category": "entity"},
		"frontend/get_translations":             {"category": "entity", "language": "en"},
		"manifest/get":                          {"integration": "light"},
		"number/device_class_convertible_units": {"device_class": "temperature"},
		"sensor/device_class_convertible_units": {"device_class": "temperature"},
		"todo/item/list":                        {"entity_id": "todo.shopping"},

		"config/device_registry/list_linked_devices":      {"device_id": "hub"},
		"config/entity_registry/get_automatic_entity_ids": {"entity_ids": []string{lamp}},
		"search/related":    {"item_type": "entity", "item_id": lamp},
		"slugify":           {"text": "Lamp"},
		"tts/engine/get":    {"engine_id": "tts.voice"},
		"tts/engine/voices": {"engine_id": "tts.voice", "language": "en"},
		"energy/fossil_energy_consumption": {
			"start_time": period["start_time"], "end_time": period["start_time"], "period": "hour",
			"energy_statistic_ids": []string{lamp}, "co2_statistic_id": lamp,
		},
	}
	for name := range strings.FieldsSeq("explain_target extract_from_target get_services_for_target") {
		fields[name] = object{"target": object{"entity_id": lamp}}
	}
	for name := range strings.FieldsSeq("assist_satellite/get_configuration camera/get_prefs recorder/entity_options/get " +
		"timer_list/item/list update/release_notes vacuum/get_segments wake_word/info") {
		domain, _, _ := strings.Cut(name, "/")
		fields[name] = object{"entity_id": domain + ".any"}
	}
	// These are about the connection, wait for Core's return, or are always empty, as is each that ends in /subscribe.
	const needNoCore = " ping supported_features auth/current_user subscribe_events subscribe_entities render_template unsubscribe_events " +
		"history/stream logbook/event_stream " +
		"weather/subscribe_forecast get_panels camera/capabilities persistent_notification/get " +
		"frontend/get_user_data frontend/subscribe_user_data frontend/get_system_data frontend/subscribe_system_data "
	for _, name := range haapi.Commands() {
		if strings.Contains(needNoCore, " "+name+" ") || strings.HasSuffix(name, "/subscribe") {
			continue
		}
		if fields[name] == nil {
			fields[name] = object{}
		}
		fields[name]["type"] = name
		reply, err := socket.Command(t.Context(), fields[name])
		if verify.NoError(t, err); reply.Error == nil || reply.Error.Code != "home_assistant_error" {
			t.Errorf("%s: got %s, want home_assistant_error", name, reply)
		}
	}
	verify.NoError(t, socket.Ping(t.Context()))

	r.home.SetState(lamp, "unavailable", nil)
	r.up(t)
	state, err := client.State(t.Context(), lamp)
	verify.NoError(t, err, verify.Equal("the first read after the gap", state.State, "unavailable"))
	verify.NoError(t, verify.Equal("calls kept for later", len(r.home.Calls()), 0))
}

func TestARefusedTokenIsLoggedAndLeftAlone(t *testing.T) {
	t.Parallel()
	checkTokenTrouble(t, newHome(), "not-the-right-one", "refused ha_token")
}

func checkTokenTrouble(t *testing.T, core http.Handler, token, cause string) {
	t.Helper()
	var tries atomic.Int32
	g := gatewaytest.Launch(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		tries.Add(1)
		core.ServeHTTP(w, r)
	})), token)
	waitForLog(t, g, cause)
	waitForLog(t, g, `level=ERROR msg="set ha_token`)
	checkUnavailable(t, g, clientOf(t, g, everything))
	time.Sleep(time.Second) // Any other fault is tried again twice in this time.
	verify.NoError(t, verify.Equal("requests of Core", tries.Load(), 1))
	verify.NoError(t, verify.Equal("the token is in the log", strings.Contains(g.Log(), token), false))
}
