//go:build !quick

package access

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestAnEmptyGrantGivesNothing(t *testing.T) {
	key := onCore(t).key(t, "")
	for _, list := range []string{"get_states", "config/entity_registry/list", "config/device_registry/list", "config/area_registry/list", "recorder/list_statistic_ids"} {
		verify.SameInAnyOrder(t, list, key.do(t, list, ""), "[]")
	}
	verify.SameInAnyOrder(t, "the logbook", string(key.request(t, "GET /api/logbook").Body), "[]")
	key.reaches(t, fixture.KitchenLight, false)
	if services := key.do(t, "get_services", ""); !strings.HasPrefix(services, `{"homeassistant":{`) {
		t.Errorf("clients need one service to start, and got %.100s", services)
	}
}

func TestSet(t *testing.T) {
	s := onCore(t)
	const garden, anything = "set sensor.garden_*; deny sensor.garden_gate; control light.*", "set whole_home"
	for _, tc := range []struct {
		grant, method, id, attributes string
		want                          int
	}{
		{garden, "POST", "sensor.garden_soil", `{"unit":"%"}`, 201},
		{garden, "POST", "SENSOR.Garden_Soil", `[["unit","pH"]]`, 200},
		{"read sensor.*", "DELETE", "sensor.garden_soil", "", 403},
		{garden, "DELETE", "sensor.garden_soil", "", 200},
		{garden, "POST", "sensor.garden_gate", `{}`, 403},
		{garden, "POST", fixture.KitchenLight, `{}`, 403},
		{garden, "DELETE", fixture.Thermometer, "", 404},
		{anything, "POST", fixture.FrontDoor, `{}`, 403},
		{anything, "POST", "lock.made_up", `{}`, 403},
		{anything, "POST", fixture.GarageDoor, `{}`, 403},
		{anything, "DELETE", fixture.GarageDoor, "", 403},
		{anything, "POST", fixture.WrappedSwitch, `{}`, 403},
		{anything, "POST", fixture.PlainLightGroup, `{}`, 403},
		{anything, "DELETE", fixture.MarkerGroup, "", 403},
		{anything, "POST", "group.made_up", `{}`, 403},
		{anything, "POST", fixture.KitchenWindow, `{"device_class":"garage"}`, 403},
		{anything, "POST", fixture.KitchenLight, `[["entity_id",["light.bed_light"]]]`, 403},
		{anything, "POST", fixture.KitchenLight, `{"is_hue_group":true}`, 403},
	} {
		path, body := " /api/states/"+tc.id, ""
		if tc.method == http.MethodPost {
			body = ` {"state":"written","attributes":` + tc.attributes + `}`
		}
		before := s.owner.request(t, "GET"+path).String()
		reply := s.key(t, tc.grant).request(t, tc.method+path+body)
		if changed := s.owner.request(t, "GET"+path).String() != before; reply.Status != tc.want || changed != (tc.want < 300) {
			t.Errorf("%+v gave %s; changed at Core: %v", tc, reply, changed)
		}
	}
}

func TestEventsAndFire(t *testing.T) {
	s := onCore(t)
	atCore := s.owner.subscribe(t, `"type":"subscribe_events"`)
	hearer, firer := s.listen(t, "read light.bed_light; events ring, over"), s.listen(t, "fire ring, knock, over; events over")
	for _, tc := range []struct {
		by    *listener
		event string
		fires bool
	}{
		{hearer, "ring", false},
		{firer, "other", false},
		{firer, "RING", false},
		{firer, "state_changed", false},
		{firer, "knock", true},
		{firer, "ring", true},
		{firer, "over", true},
	} {
		const data = `{"lamp":"light.bed_light","door":"lock.front_door"}`
		reply := tc.by.command(t, "fire_event", fmt.Sprintf(`"event_type":%q,"event_data":%s`, tc.event, data))
		response := tc.by.request(t, "POST /api/events/"+tc.event+" "+data)
		verify.NoError(t, s.owner.socket.Ping(t.Context()))
		fired := 0
		for _, message := range atCore.Drain() {
			fired += strings.Count(string(message.Event), `"door":"lock.front_door"`)
		}
		if reply.Success != tc.fires || (response.Status == http.StatusOK) != tc.fires || (fired == 2) != tc.fires || fired == 1 {
			t.Errorf("%s gave %s and %s, and fired %d times", tc.event, reply, response, fired)
		}
	}
	hearer.expect(t, "ring", "over")
	firer.expect(t, "over")
	hearer.neverReceived(t, `"event_type":"knock"`, fixture.FrontDoor)
	firer.neverReceived(t, `"event_type":"ring"`, `"event_type":"knock"`)
	if !strings.Contains(string(hearer.Received()), `"lamp":"light.bed_light"`) {
		t.Error("the event lost an entity that its hearer may read")
	}
}

func TestTemplates(t *testing.T) {
	s := onCore(t)
	const approved = "{{ states('text.zqxmarker_note') | length }}"
	unknown := fmt.Sprint(len("unknown"))
	for _, tc := range []struct{ grant, text, variables, want string }{
		{"templates " + approved, approved, `{}`, fmt.Sprint(len(fixture.MarkerState))},
		{"templates " + approved, approved + " ", `{}`, unknown},
		{"templates " + approved, approved, `{"a":1}`, unknown},
		{"control whole_home", approved, `{}`, fmt.Sprint(len(fixture.MarkerState))},
	} {
		key, fields := s.key(t, tc.grant), fmt.Sprintf(`"template":%q,"variables":%s`, tc.text, tc.variables)
		response := key.request(t, "POST /api/template {"+fields+"}")
		event, err := key.subscribe(t, `"type":"render_template",`+fields).Next(t.Context())
		verify.NoError(t, err)
		if string(response.Body) != tc.want || !strings.Contains(string(event.Event), `"result":`+tc.want) {
			t.Errorf("%+v gave %s and %s", tc, response, event)
		}
	}
}

func TestATemplateSeesNoMoreWhenItLeavesTheGrant(t *testing.T) {
	s := onCore(t)
	const grant = "templates {{ states('input_select.house_mode') }}"
	mode := func(option string) {
		s.owner.mustCall(t, `input_select.select_option "entity_id":%q,"option":%q`, fixture.InputSelect, option)
	}
	mode("home")
	keeps, loses := s.key(t, grant), s.key(t, grant)
	command := fmt.Sprintf(`"type":"render_template","template":%q`, strings.TrimPrefix(grant, "templates "))
	kept := keeps.subscribe(t, command)
	loses.subscribe(t, command)
	s.Regrant(t, loses.keyID, policy.Grant{})
	mode("night")
	_, err := kept.WaitFor(t.Context(), func(m haclient.Message) bool { return strings.Contains(string(m.Event), "night") })
	verify.NoError(t, err)
	s.settle(t)
	verify.NoError(t, loses.socket.Ping(t.Context()))
	loses.neverReceived(t, "night")
}

func TestScopes(t *testing.T) {
	s := onCore(t)
	grant := grants.Of("control whole_home; set sensor.scoped; fire ring; services notify.household; templates {{ 1 }}")
	const read, write = policy.DevicesRead, policy.DevicesWrite
	keys := map[policy.Scopes]*client{}
	for _, scopes := range []policy.Scopes{read, write, policy.AllScopes &^ (read | write)} {
		keys[scopes] = s.keyFor(t, token.Spec{Grant: grant, Scopes: scopes})
	}
	for needed, lines := range map[policy.Scopes]string{
		read: `
			GET /api/states/light.bed_light
			GET /api/history/period?filter_entity_id=light.bed_light
			GET /api/camera_proxy/camera.demo_camera
			GET /api/stream
			POST /api/template {"template":"{{ 1 }}"}
			POST /api/services/todo/get_items?return_response {"entity_id":"todo.groceries"}
			get_states
			subscribe_events
			config/area_registry/list`,
		write: `
			POST /api/services/light/toggle {"entity_id":"light.bed_light"}
			POST /api/services/notify/household {"message":"Hello"}
			POST /api/states/sensor.scoped {"state":"1"}
			POST /api/events/ring
			call_service "domain":"light","service":"toggle","target":{"entity_id":"light.bed_light"}
			fire_event "event_type":"ring"`,
	} {
		for _, line := range linesOf(lines) {
			for scopes, key := range keys {
				reply := key.ask(t, line)
				succeeded := strings.HasPrefix(reply, "20") || strings.Contains(reply, `"success":true`)
				if succeeded != (scopes == needed) || !succeeded && !strings.Contains(reply, needed.String()) {
					t.Errorf("with %s, %s gave %.200s", scopes, line, reply)
				}
			}
		}
	}
	keys[write].neverReceived(t, `"friendly_name":"Bed Light"`)
}
