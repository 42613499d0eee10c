//go:build !quick

package parity

import (
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type restCase struct {
	// request is a method and a path.
	request string
	body    any
	// status is what Core must answer, so that a case cannot quietly test something else.
	status int
	exchange
}

func ownWords() exchange { return exchange{reworded: true} }

func adjusted(adjust func(body any) any) exchange {
	return exchange{adjust: func(reply any) any {
		reply.(object)["body"] = adjust(reply.(object)["body"])
		return reply
	}}
}

func isoTime(fromNow time.Duration) string { return time.Now().Add(fromNow).UTC().Format(time.RFC3339) }

func readCases() []restCase {
	start, end := isoTime(-time.Hour), url.QueryEscape(isoTime(time.Hour))
	history := "GET /api/history/period/" + start + "?end_time=" + end + "&filter_entity_id="
	several := fixture.Marker + "," + fixture.Person + "," + fixture.Camera + "," + fixture.MarkerSensor
	return []restCase{
		{request: "GET /api/", status: 200},
		{request: "GET /api/config", status: 200},
		{request: "GET /api/components", status: 200},
		{request: "GET /api/core/state", status: 200},
		{request: "GET /api/nothing_here", status: 404},
		{request: "PUT /api/states", status: 405},

		{request: "GET /api/states", status: 200},
		{request: "GET /api/states/" + fixture.Camera, status: 200},
		{request: "GET /api/states/LIGHT.Bed_Light", status: 200},
		{request: "GET /api/states/light%2Ebed_light", status: 200},
		{request: "GET /api/states/light.missing", status: 404},
		{request: "GET /api/states/nonsense", status: 404},

		{request: "GET /api/events", status: 200},
		{request: "GET /api/prometheus", status: 200},
		{request: "GET /api/services", status: 200, exchange: adjusted(func(list any) any {
			return slices.DeleteFunc(list.([]any), func(row any) bool {
				return len(callableOnly(object{row.(object)["domain"].(string): row.(object)["services"]}).(object)) == 0
			})
		})},

		{request: "POST /api/template", body: object{"template": stateTemplate}, status: 200},
		{request: "POST /api/template", body: object{"template": listTemplate, "variables": object{}}, status: 200},
		{request: "POST /api/template", body: object{"template": "{{ a + 1 }}", "variables": object{"a": 1}}, status: 200},
		{request: "POST /api/template", body: object{"template": brokenTemplate}, status: 400},
		{request: "POST /api/template", body: object{"template": badTemplate}, status: 400},
		{request: "POST /api/template", body: "{", status: 400, exchange: ownWords()},
		{request: "POST /api/template", body: "[]", status: 400, exchange: ownWords()},

		{request: history + several, status: 200},
		{request: history + several + "&minimal_response&no_attributes", status: 200},
		{request: history + several + "&skip_initial_state&significant_changes_only=0", status: 200},
		{request: history + "light.missing", status: 200},
		{request: "GET /api/history/period?filter_entity_id=" + fixture.Marker, status: 200},
		{request: "GET /api/history/period", status: 400, exchange: ownWords()},
		{request: history + "nonsense", status: 400, exchange: ownWords()},
		{request: "GET /api/history/period/soon?filter_entity_id=" + fixture.Marker, status: 400, exchange: ownWords()},
		{request: "GET /api/history/period?end_time=soon&filter_entity_id=" + fixture.Marker, status: 400},

		{request: "GET /api/logbook", status: 200},
		{request: "GET /api/logbook/" + start + "?end_time=" + end, status: 200},
		{request: "GET /api/logbook/" + start + "?period=2&entity=" + several, status: 200},
		{request: "GET /api/logbook/" + start + "?entity=light.missing", status: 200},
		{request: "GET /api/logbook/soon", status: 400, exchange: ownWords()},
		{request: "GET /api/logbook?end_time=soon", status: 400},

		{request: "GET /api/calendars", status: 200},
		{request: "GET /api/calendars/" + fixture.Calendar + "?start=" + start + "&end=" + isoTime(48*time.Hour), status: 200},
		{request: "GET /api/calendars/" + fixture.Calendar, status: 400},
		{request: "GET /api/calendars/calendar.missing?start=" + start + "&end=" + end, status: 400},

		{request: "GET /api/camera_proxy/camera.missing", status: 404},
		{request: "GET /api/camera_proxy/" + fixture.Marker, status: 404},
		{request: "GET /api/camera_proxy_stream/camera.missing", status: 404},
		{request: "GET /api/camera_proxy_stream/" + fixture.Camera + "?interval=0.1", status: 400},
		{request: "GET /api/image_proxy/" + fixture.Image, status: 200},
		{request: "GET /api/image_proxy/image.missing", status: 404},
		{request: "GET /api/image_proxy_stream/image.missing", status: 404},
		{request: "GET /api/media_player_proxy/" + fixture.MediaPlayer, status: 200},
		{request: "GET /api/media_player_proxy/media_player.missing", status: 404},
	}
}

func changeCases() []restCase {
	const record, services = "/api/states/sensor.written", "POST /api/services/"
	absent := exchange{reset: requesting(http.MethodDelete, record, nil)}
	present := exchange{reset: requesting(http.MethodPost, record, object{"state": "before", "attributes": object{"old": 1}})}
	lights := object{"entity_id": []string{fixture.KitchenLight, fixture.CeilingLight, fixture.BedLight}}
	lightsOff := exchange{reset: calling("light", "turn_off", lights)}
	once := exchange{reset: noReset}
	return []restCase{
		{"POST " + record, `{"state": "é", "attributes": {"a": 1.0, "b": [18446744073709551615, null], "c": "<&>"}}`, 201, absent},
		{"POST " + record, `{"state": 21.50, "force_update": true, "entity_id": "ignored"}`, 200, present},
		{"POST " + record, `{"state": true, "attributes": [["a", 1]]}`, 200, present},
		{"POST " + record, object{"state": strings.Repeat("x", 256)}, 400, present},
		{"POST " + record, `{"attributes": {}}`, 400, ownWords()},
		{"POST " + record, `{"state": `, 400, ownWords()},
		{"POST " + record, `[]`, 400, ownWords()},
		{"POST " + record, nil, 400, ownWords()},
		{"POST /api/states/nonsense", object{"state": "on"}, 400, ownWords()},
		{"DELETE " + record, nil, 200, present},
		{"DELETE " + record, nil, 404, absent},

		{services + "light/turn_on", object{"entity_id": fixture.BedLight, "brightness": 77}, 200, lightsOff},
		{services + "LIGHT/Turn_On", object{"entity_id": "Light.Bed_Light"}, 200, lightsOff},
		{services + "light/turn_on", object{"entity_id": fixture.LightGroup}, 200, lightsOff},
		{services + "light/turn_on", object{"label_id": fixture.EntityLabel}, 200, lightsOff},
		{services + "light/turn_on", object{"entity_id": "light.missing"}, 200, lightsOff},
		{services + "light/turn_on", object{"area_id": "nowhere"}, 200, lightsOff},
		{services + "input_text/set_value", object{"entity_id": fixture.InputText, "value": "{{ 1 }}"}, 200, exchange{
			reset: calling("input_text", "set_value", object{"entity_id": fixture.InputText, "value": "plain"}),
		}},
		{services + "light/turn_off", lights, 200, lightsOff},
		{services + "homeassistant/toggle", object{"entity_id": fixture.BedLight}, 200, lightsOff},
		{services + "notify/household", object{"message": "Hello"}, 200, once},
		{services + "todo/get_items?return_response", object{"entity_id": fixture.TodoList}, 200, once},
		{services + "weather/get_forecasts?return_response=0", object{"entity_id": "weather.demo_weather_south", "type": "weekly"}, 400, once},
		{services + "todo/get_items", object{"entity_id": fixture.TodoList}, 400, ownWords()},
		{services + "light/turn_on?return_response", lights, 400, ownWords()},
		{services + "light/explode", lights, 400, once},
		{services + "light/turn_on", object{"entity_id": fixture.BedLight, "brightness": "much"}, 400, once},
		{services + "cover/set_cover_position", object{"entity_id": fixture.KitchenWindow, "position": 5}, byRelease(400, 500), once},
		{services + "text/set_value", object{"entity_id": fixture.MarkerText, "value": "123"}, byRelease(400, 500), once},
		{services + "script/break_down", nil, 500, once},
		{services + "script/crash", nil, 500, once},
		{services + "script/call_missing", nil, 400, once},
		{services + "light/turn_on", "{", 400, ownWords()},

		{"POST /api/events/" + customEvent, object{"floor": 1}, 200, once},
		{"POST /api/events/" + customEvent, nil, 200, once},
		{"POST /api/events/" + customEvent, "[]", 400, ownWords()},
		{"POST /api/events/" + customEvent, "{", 400, ownWords()},
	}
}

// streamRequests are compared in stream_test.go, and the socket in the files after it.
var streamRequests = []string{
	"GET " + cameraPath, "GET " + cameraStreamPath, "GET " + imageStreamPath, "GET " + eventStreamPath, "GET /api/websocket",
}

func TestREST(t *testing.T) {
	p := newPair(t)
	socket := p.latchkey.MustConnect(t)
	for _, c := range slices.Concat(readCases(), changeCases()) {
		t.Run(c.request, func(t *testing.T) {
			method, path, _ := strings.Cut(c.request, " ")
			p.compare(t, c.exchange, func(client *haclient.Client) any {
				if c.reset != nil {
					catchUp(t, socket)
				}
				resp, err := client.Do(t.Context(), method, path, c.body)
				verify.NoError(t, err)
				if resp.Status != c.status {
					t.Errorf("got %.300s, want status %d", resp, c.status)
				}
				return summary(t, path, resp)
			})
		})
	}
}

// processSample matches a figure about Core's own process, which no two scrapes share.
var processSample = regexp.MustCompile(`(?m)^((?:process|python)_\S+) .*`)

func summary(t *testing.T, path string, resp *haclient.Response) object {
	t.Helper()
	contentType, _, _ := mime.ParseMediaType(resp.Header.Get("Content-Type"))
	reply := object{"status": resp.Status, "type": contentType, "location": resp.Header.Get("Location")}
	key := "body"
	if path == "/api/components" {
		key = "components" // which is compared as a set
	}
	switch {
	case contentType == "application/json":
		reply[key] = decode(t, resp.Body)
	case resp.Status >= http.StatusBadRequest:
		// An error in plain text says no more than its status, and Core's is sometimes empty.
		reply["type"] = "plain"
	case path == "/api/prometheus":
		reply[key] = processSample.ReplaceAllString(string(resp.Body), "$1")
	default:
		reply[key] = string(resp.Body)
	}
	return reply
}

func TestEveryRouteHasACaseThatSucceeds(t *testing.T) {
	requests := slices.Clone(streamRequests)
	for _, c := range slices.Concat(readCases(), changeCases()) {
		if c.status < http.StatusBadRequest {
			requests = append(requests, c.request)
		}
	}
	checked := 0
	for _, route := range newPair(t).gateway.Routes() {
		if route.Door != "rest" && route.Door != "websocket" {
			continue
		}
		checked++
		pattern := regexp.MustCompile("^" + route.Method + " " + regexp.MustCompile(`:\w+`).ReplaceAllString(route.Path, `[^/?]+`) + `(\?|$)`)
		if !slices.ContainsFunc(requests, pattern.MatchString) {
			t.Errorf("%s %s has no case", route.Method, route.Path)
		}
	}
	if checked == 0 {
		t.Error("found no routes")
	}
}

func TestBadTokenOverREST(t *testing.T) {
	p := newPair(t)
	for _, secret := range []string{"", "wrong"} {
		var replies []any
		for _, address := range []string{home.URL, p.gateway.URL} {
			resp, err := haclient.New(address, secret).Get(t.Context(), "/api/states")
			verify.NoError(t, err)
			replies = append(replies, resp.String())
		}
		same(t, "the reply to token "+secret, replies[0], replies[1])
	}
}

// Core does each of these for an administrator.
func TestRESTRefusals(t *testing.T) {
	p := newPair(t)
	for _, c := range []restCase{
		{request: "POST /api/services/persistent_notification/create", body: object{"message": "Hello"}, status: 403},
		{request: "POST /api/events/unlisted", status: 403},
		{request: "POST /api/template", body: object{"template": "{{ state_translated('sun.sun') }}"}, status: 400},
		{request: "POST /api/states/lock.made_up", body: object{"state": "locked"}, status: 403},
		{request: "GET /api/error_log", status: 404},
		{request: "GET /api/config/automation/config/follow_lamp", status: 404},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		resp, err := p.latchkey.Do(t.Context(), method, path, c.body)
		verify.NoError(t, err)
		var refusal struct{ Message string }
		if resp.Status != c.status || c.status == 403 && (resp.Decode(&refusal) != nil || refusal.Message == "") {
			t.Errorf("%s with %v: got %s, want %d", c.request, c.body, resp, c.status)
		}
		if resp, err = p.core.Do(t.Context(), method, path, c.body); err != nil || resp.Status >= 300 {
			t.Errorf("%s at Core: got %v, %v; want success", c.request, resp, err)
		}
	}
}
