//go:build !quick

package resilience

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/wire"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// witnessed starts a gateway in front of real Core. Its check shows that another
// client still works, and that the gateway has never had to connect again.
func witnessed(t *testing.T) (client *haclient.Client, check func(*testing.T)) {
	t.Helper()
	verify.NoError(t, startCore())
	g := gatewaytest.Start(t, core.URL, core.Token)
	witness := clientOf(t, g, everything).MustConnect(t)
	changes := witness.MustSubscribe(t, object{"type": "subscribe_entities", "entity_ids": fixture.InputBoolean})
	return clientOf(t, g, everything), func(t *testing.T) {
		t.Helper()
		verify.NoError(t, witness.Call(t.Context(), object{
			"type": "call_service", "domain": "input_boolean", "service": "toggle", "target": object{"entity_id": fixture.InputBoolean},
		}, nil))
		hear(t, changes, `"+"`)
		verify.NoError(t, verify.Equal("lines about the link to Core", strings.Count(g.Log(), "connected to Home Assistant"), 1))
	}
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

// badValues would close Core's socket, or mean something else to it.
func badValues() []struct{ name, value, says string } {
	return []struct{ name, value, says string }{
		{"1e999", "1e999", "out of range"},
		{"a huge integer", strings.Repeat("9", 400), "out of range"},
		{"NaN", "NaN", "invalid character"},
		{"a lone surrogate", `"\ud800"`, "surrogate"},
		{"bad UTF-8", "\"\xff\"", "UTF-8"},
		{"a repeated key", `{"a": 1, "a": 2}`, "duplicate"},
		{"a missing value", ``, "at byte"},
		{"depth", nested(1100), "nested"},
		{"great depth", nested(500_000), "nested"},
		{"many values", "[" + strings.Repeat("0,", wire.MaxInputValues) + "0]", "values"},
		{"size", `"` + strings.Repeat("x", wire.MaxInputBytes) + `"`, "MiB"},
	}
}

func TestBadJSONOverREST(t *testing.T) {
	client, check := witnessed(t)
	for _, bad := range badValues() {
		t.Run(bad.name, func(t *testing.T) {
			for path, body := range map[string]string{
				"/api/services/light/turn_on": `{"entity_id": "light.bed_light", "effect": %s}`,
				"/api/states/sensor.bad":      `{"state": "on", "attributes": {"a": %s}}`,
				"/api/events/" + customEvent:  `{"a": %s}`,
				"/api/template":               `{"template": %s}`,
			} {
				want := cmp.Or(map[string]int{"size": http.StatusRequestEntityTooLarge}[bad.name], http.StatusBadRequest)
				request, err := client.NewRequest(t.Context(), http.MethodPost, path, fmt.Sprintf(body, bad.value))
				verify.NoError(t, err)
				resp, err := client.Send(request)
				verify.NoError(t, err)
				var refusal struct{ Message string }
				if resp.Status != want || resp.Decode(&refusal) != nil || !strings.Contains(refusal.Message, bad.says) {
					t.Errorf("%s: got %.200s, want %d with %q", path, resp, want, bad.says)
				}
			}
			check(t)
		})
	}
}

func TestWrongTypesOverREST(t *testing.T) {
	client, check := witnessed(t)
	for _, c := range []struct{ path, body, says string }{
		{"/api/services/light/turn_on", `[]`, "object"},
		{"/api/services/light/turn_on", `{} {}`, "after"},
		{"/api/services/light/turn_on", ` `, "too soon"},
		{"/api/services/light/turn_on", `{"entity_id": 5}`, "entity_id"},
		{"/api/states/sensor.bad", `{"state": {}}`, "state"},
		{"/api/states/sensor.bad", `{"state": 1, "attributes": [1]}`, "attributes"},
		{"/api/states/sensor.bad", `{"state": 1, "force_update": "yes"}`, "force_update"},
		{"/api/events/" + customEvent, `"text"`, "object"},
		{"/api/template", `{}`, "template"},
		{"/api/template", `{"template": "", "variables": 1}`, "variables"},
	} {
		resp, err := client.Post(t.Context(), c.path, c.body)
		verify.NoError(t, err)
		var refusal struct{ Message string }
		if resp.Status != http.StatusBadRequest || resp.Decode(&refusal) != nil || !strings.Contains(refusal.Message, c.says) {
			t.Errorf("%s with %s: got %s, want 400 with %q", c.path, c.body, resp, c.says)
		}
	}
	check(t)
}

func expectRefusal(t *testing.T, socket *haclient.Socket, id int64, code, says string) {
	t.Helper()
	reply, err := socket.Inbox.Next(t.Context())
	verify.NoError(t, err)
	if reply.ID != id || reply.Type != "result" || reply.Error == nil || reply.Error.Code != code || !strings.Contains(reply.Error.Message, says) {
		t.Errorf("got %.300s, want %s with %q for id %d", reply, code, says, id)
	}
}

func TestBadJSONOnASocketIsAnswered(t *testing.T) {
	client, check := witnessed(t)
	socket := client.MustConnect(t)
	for _, bad := range badValues() {
		t.Run(bad.name, func(t *testing.T) {
			for _, frame := range []string{
				`{"id": %d, "type": "call_service", "domain": "light", "service": "turn_on", "service_data": {"entity_id": "all", "effect": %s}}`,
				`{"id": %d, "type": "fire_event", "event_type": "` + customEvent + `", "event_data": {"a": %s}}`,
			} {
				id := socket.NextID()
				verify.NoError(t, socket.Send(fmt.Sprintf(frame, id, bad.value)))
				expectRefusal(t, socket, id, "invalid_format", bad.says)
			}
			verify.NoError(t, socket.Ping(t.Context()))
			check(t)
		})
	}
}

func TestWrongCommandsAreAnswered(t *testing.T) {
	client, check := witnessed(t)
	socket := client.MustConnect(t)
	for _, c := range []struct{ frame, code, says string }{
		{`{"id": %d, "type": "supervisor/api"}`, "unknown_command", "not offer"},
		{`{"id": %d, "type": ["ping"]}`, "invalid_format", "type"},
		{`{"id": %d, "type": "ping", "type": "get_states"}`, "invalid_format", "duplicate"},
		{`{"type": "fire_event", "event_type": "\udc00", "id": %d}`, "invalid_format", "surrogate"},
		{`[{"type": "ping", "x": 1e999, "id": %d}]`, "invalid_format", "out of range"},
		{`{"id": %d, "type": "get_states", "all": true}`, "invalid_format", `"all"`},
		{`{"id": %d, "type": "call_service", "domain": 1, "service": "x"}`, "invalid_format", "domain must be a string"},
		{`{"id": %d, "type": "subscribe_entities", "entity_ids": [1]}`, "invalid_format", "entity_ids"},
		{`{"id": %d, "type": "logbook/get_events"}`, "invalid_format", "start_time"},
		// Each of these characters doubles in size on its way to Core.
		{`{"id": %d, "type": "fire_event", "event_type": "` + customEvent + `", "event_data": {"a": "` + strings.Repeat("\u2028", 690_000) + `"}}`, "home_assistant_error", "too large"},
	} {
		id := socket.NextID()
		verify.NoError(t, socket.Send(fmt.Sprintf(c.frame, id)))
		expectRefusal(t, socket, id, c.code, c.says)
	}
	check(t)
}

func TestAFrameWithoutAnIDClosesOnlyItsOwnSocket(t *testing.T) {
	client, check := witnessed(t)
	for _, c := range []struct {
		name, frame string
		code        int
	}{
		{"not JSON", "hello", websocket.CloseInvalidFramePayloadData},
		{"empty", "", websocket.CloseInvalidFramePayloadData},
		{"a broken array", `[{"id": 1, "type": "ping"},`, websocket.CloseInvalidFramePayloadData},
		{"depth", nested(500_000), websocket.CloseInvalidFramePayloadData},
		{"size", `{"a": "` + strings.Repeat("x", 5<<20) + `", "id": 1}`, websocket.CloseMessageTooBig},
	} {
		t.Run(c.name, func(t *testing.T) {
			socket := client.MustConnect(t)
			// The gateway may hang up on a slow sender before the last byte.
			if err := socket.Send(c.frame); !errors.Is(err, haclient.ErrClosed) {
				verify.NoError(t, err)
			}
			expectRefusal(t, socket, 0, "invalid_format", "")
			code, err := socket.WaitClosed(t.Context())
			verify.NoError(t, err, verify.Equal("the close code", code, c.code))
			check(t)
		})
	}
}

func TestCoreTakesAllThatIsWithinTheLimits(t *testing.T) {
	client, check := witnessed(t)
	socket := client.MustConnect(t)
	events := socket.MustSubscribe(t, object{"type": "subscribe_events", "event_type": customEvent})
	for _, value := range []string{
		nested(wire.MaxInputDepth - 1), "1.7976931348623157e308", "1e-999", strings.Repeat("9", 300), "-0",
		`"\u0000\ud83d\ude00\uffff"`, `"` + strings.Repeat("<", wire.MaxInputBytes-100) + `"`,
	} {
		verify.NoError(t, client.JSON(t.Context(), http.MethodPost, "/api/events/"+customEvent, `{"a": `+value+`}`, nil))
		hear(t, events, `{"a":`)
	}
	check(t)
}
