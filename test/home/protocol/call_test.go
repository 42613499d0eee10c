//go:build !quick

package protocol

import (
	"slices"
	"strings"
	"testing"
)

func TestCallErrors(t *testing.T) {
	refused := byRelease(500, 400)
	onBoth(t, func(s *session) {
		for _, tc := range []struct {
			service, data string
			respond       bool
			code          string
			status        int
		}{
			{"light.dance", `"entity_id":"light.hall"`, false, "not_found", 400},
			{"nothing.turn_on", ``, false, "not_found", 400},
			{"LIGHT.Turn_Off", `"entity_id":"light.hall"`, false, "", 200},
			{"light.turn_on", ``, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"light.missing"`, false, "", 200},
			{"light.turn_on", `"entity_id":"light.hall","sparkle":1`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"light.hall","brightness_pct":101`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"light.hall","brightness":"dim"`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"light.hall","brightness":1,"brightness_pct":1`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"light.hall","rgb_color":[1,2]`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":["all"]`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":null`, false, "", 200},
			{"light.turn_on", `"entity_id":""`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"{{ 'light.hall' }}"`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"0123456789abcdef0123456789abcdef"`, false, "invalid_format", 400},
			{"light.turn_on", `"area_id":[1]`, false, "invalid_format", 400},
			{"light.turn_on", `"entity_id":"light.hall","exclude":{"area_id":"hall"}`, false, byRelease("invalid_format", ""), byRelease(400, 200)},
			{"light.turn_on", `"entity_id":"light.hall"`, true, "service_validation_error", 400},
			{"homeassistant.turn_off", `"entity_id":"all"`, false, "invalid_format", 400},
			{"homeassistant.turn_off", `"area_id":"nowhere"`, false, "", 200},
			{"homeassistant.turn_off", ``, false, "", 200},
			{"homeassistant.turn_on", `"entity_id":"switch.coffee_maker","brightness":1`, false, "invalid_format", 400},
			{"cover.set_cover_position", `"entity_id":"cover.hall_window"`, false, "invalid_format", 400},
			{"lock.open", `"entity_id":"lock.kitchen_door"`, false, "service_validation_error", refused},
			{"climate.set_temperature", `"entity_id":"climate.hvac","temperature":99`, false, "service_validation_error", refused},
			{"climate.set_fan_mode", `"entity_id":"climate.hvac","fan_mode":"gale"`, false, "service_validation_error", refused},
			{"climate.set_hvac_mode", `"entity_id":"climate.hvac","hvac_mode":"heat_cool"`, false, "service_validation_error", refused},
			{"fan.set_preset_mode", `"entity_id":"fan.living_room_fan","preset_mode":"gale"`, false, "service_validation_error", refused},
			{"number.set_value", `"entity_id":"number.volume","value":1000`, false, "service_validation_error", refused},
			{"input_number.set_value", `"entity_id":"input_number.night_brightness","value":1000`, false, "invalid_format", 400},
			{"select.select_option", `"entity_id":"select.speed","option":"walk"`, false, "service_validation_error", refused},
			{"todo.remove_item", `"entity_id":"todo.shopping_list","item":"Nothing"`, false, "service_validation_error", refused},
			{"todo.get_items", `"entity_id":"todo.shopping_list"`, false, "service_validation_error", 400},
			{"todo.get_items", `"entity_id":"todo.missing"`, true, "home_assistant_error", 500},
		} {
			label, path, rest := tc.service+" "+tc.data, "/api/services/"+strings.Replace(tc.service, ".", "/", 1), ""
			if tc.respond {
				path, rest = path+"?return_response", `,"return_response":true`
			}
			reply := s.send("%s", call(tc.service, `"service_data":{`+tc.data+`}`+rest))
			s.want(label, codeOf(reply), tc.code)
			s.note(label, at(s.decode(reply.Raw), "error", "translation_key"))
			response := s.request("POST", path, "{"+tc.data+"}")
			s.want(label+" over REST", response.Status, tc.status)
			s.note(label+" over REST", string(response.Body))
		}
	})
}

func TestOrderOfEventsAroundCalls(t *testing.T) {
	watched := strings.Fields(`light.bed_light light.kitchen_lights light.both lock.openable_lock
		switch.coffee_maker light.kitchen_counter script.morning_coffee light.hall automation.hall_light_on_motion`)
	onBoth(t, func(s *session) {
		s.callWith("light.turn_off", `"entity_id":"all"`)
		s.callWith("switch.turn_off", `"entity_id":"all"`)
		for _, tc := range []struct {
			service, entity string
			want            []string
		}{
			{"light.turn_on", "light.kitchen_lights", []string{"call light.turn_on", "light.kitchen_lights on", "result"}},
			{"light.turn_on", "light.kitchen_lights", []string{"call light.turn_on", "result"}},
			{"homeassistant.toggle", "light.kitchen_lights", []string{"call homeassistant.toggle", "call light.toggle", "light.kitchen_lights off", "result"}},
			{"light.turn_on", "light.bed_light", byRelease(
				[]string{"call light.turn_on", "light.bed_light on", "result", "light.both on"},
				[]string{"call light.turn_on", "light.bed_light on", "light.both on", "result"},
			)},
			{"lock.unlock", "lock.openable_lock", []string{"call lock.unlock", "lock.openable_lock unlocking", "lock.openable_lock unlocked", "result"}},
			{"lock.open", "lock.kitchen_door", []string{"call lock.open", "result service_validation_error"}},
			{"lock.open", "nonsense", []string{"result invalid_format"}},
			{"script.morning_coffee", "light.ignored", []string{
				"call script.morning_coffee", "script_started", "script.morning_coffee on", "call switch.turn_on", "switch.coffee_maker on",
				"call light.turn_on", "light.kitchen_counter on", "script.morning_coffee off", "result",
			}},
			{"automation.trigger", "automation.hall_light_on_motion", []string{
				"call automation.trigger", "automation_triggered (other context)", "automation.hall_light_on_motion on (other context)",
				"call light.turn_on (other context)", "light.hall on (other context)", "automation.hall_light_on_motion on (other context)", "result",
			}},
		} {
			s.want(tc.service+" "+tc.entity, s.trace(call(tc.service, `"target":{"entity_id":"`+tc.entity+`"}`), watched...), tc.want)
		}

		moving := s.trace(call("cover.open_cover", `"target":{"entity_id":"cover.hall_window"}`), "cover.hall_window")
		s.want("a cover's first step", moving[:3], []string{"call cover.open_cover", "cover.hall_window opening", "result"})

		calls := s.subscribe(`{"type":"subscribe_events","event_type":"call_service"}`)
		s.note("result", s.masked(s.result("%s", call("light.turn_off", `"target":{"entity_id":"light.HALL","area_id":"nowhere"},"service_data":{"transition":"2"}`))))
		s.note("event", s.masked(s.events(calls)))
	})
}

func TestEntitiesObey(t *testing.T) {
	onBoth(t, func(s *session) {
		for _, tc := range []struct{ service, entity, data, state, attribute string }{
			{"light.turn_on", "light.bed_light", `,"brightness_pct":50`, "on", "brightness"},
			{"light.turn_on", "light.bed_light", `,"brightness_step":-28`, "on", "brightness"},
			{"light.turn_on", "light.bed_light", `,"brightness":999`, "on", "brightness"},
			{"light.turn_on", "light.bed_light", `,"rgb_color":[0,0,255]`, "on", "hs_color"},
			{"light.turn_on", "light.bed_light", `,"hs_color":[120,50]`, "on", "rgb_color"},
			{"light.turn_on", "light.bed_light", `,"color_temp_kelvin":3000`, "on", "color_mode"},
			{"light.turn_on", "light.bed_light", `,"brightness":0`, "off", "brightness"},
			{"light.toggle", "light.bed_light", ``, "on", "brightness"},
			{"climate.set_temperature", "climate.hvac", `,"temperature":22.5,"hvac_mode":"heat"`, "heat", "hvac_modes"},
			{"climate.set_fan_mode", "climate.hvac", `,"fan_mode":"on_low"`, "heat", "fan_mode"},
			{"climate.turn_off", "climate.hvac", ``, "off", ""},
			{"fan.set_percentage", "fan.living_room_fan", `,"percentage":33`, "on", "percentage"},
			{"fan.oscillate", "fan.living_room_fan", `,"oscillating":"yes"`, "on", "oscillating"},
			{"fan.toggle", "fan.living_room_fan", ``, "off", "percentage"},
			{"siren.turn_off", "siren.siren", ``, "off", ""},
			{"media_player.volume_set", "$player", `,"volume_level":0.5`, "playing", "volume_level"},
			{"media_player.volume_up", "$player", ``, "playing", "volume_level"},
			{"media_player.media_play_pause", "$player", ``, "paused", ""},
			{"media_player.media_play", "$player", ``, "playing", ""},
			{"input_boolean.turn_off", "input_boolean.guest_mode", ``, "off", ""},
			{"input_boolean.toggle", "input_boolean.guest_mode", ``, "on", ""},
			{"input_number.set_value", "input_number.night_brightness", `,"value":"40"`, "40.0", ""},
			{"input_number.increment", "input_number.night_brightness", ``, "45.0", ""},
			{"input_select.select_previous", "input_select.house_mode", ``, "Holiday", ""},
			{"input_text.set_value", "input_text.welcome_message", `,"value":7`, "7", ""},
			{"input_button.press", "input_button.dinner_bell", ``, "(time)", ""},
			{"todo.add_item", "todo.shopping_list", `,"item":"Tea"`, "1", ""},
			{"todo.update_item", "todo.shopping_list", `,"item":"Tea","status":"completed"`, "0", ""},
		} {
			s.callWith(tc.service, `"entity_id":"`+tc.entity+`"`+tc.data)
			state := s.state(tc.entity)
			s.want(tc.service+tc.data, s.masked(state.State), tc.state)
			s.note(tc.service+tc.data, state.Attributes[tc.attribute])
		}
	})
}

func TestScenes(t *testing.T) {
	onBoth(t, func(s *session) {
		states := func() []string {
			return []string{s.state("light.kitchen_lights").State, s.state("switch.decorative_lights").State}
		}
		s.callWith("scene.apply", `"entities":{"light.kitchen_lights":{"state":"on","brightness":9},"switch.decorative_lights":"off"}`)
		s.want("applied", states(), []string{"on", "off"})
		s.callWith("scene.create", `"scene_id":"before","snapshot_entities":["light.kitchen_lights","switch.decorative_lights"]`)
		s.callWith("homeassistant.toggle", `"entity_id":["light.kitchen_lights","switch.decorative_lights"]`)
		s.want("toggled", states(), []string{"off", "on"})
		s.callWith("scene.turn_on", `"entity_id":"scene.before"`)
		s.want("restored", states(), []string{"on", "off"})
		s.note("scene", s.state("scene.before").Attributes)
	})
}

func TestResponses(t *testing.T) {
	onBoth(t, func(s *session) {
		respond := func(service, entity, data string) any {
			result := s.result("%s", call(service, `"return_response":true,"service_data":{"entity_id":"`+entity+`"`+data+`}`))
			return at(s.masked(result), "response", entity)
		}
		s.callWith("todo.add_item", `"entity_id":"todo.shopping_list","item":"Bread"`)
		s.note("items", respond("todo.get_items", "todo.shopping_list", `,"status":"needs_action"`))
		s.callWith("todo.remove_item", `"entity_id":"todo.shopping_list","item":"Bread"`)
		s.note("forecast", shape(respond("weather.get_forecasts", "$weather", `,"type":"daily"`)))
		event := at(respond("calendar.get_events", "$calendar", `,"duration":{"days":7}`), "events").([]any)[0]
		s.note("event", shape(object{"start": at(event, "start"), "end": at(event, "end"), "summary": at(event, "summary")}))
		s.note("over REST", s.decode(s.request("POST", "/api/services/todo/get_items?return_response=no",
			`{"entity_id":"todo.shopping_list","status":"needs_action"}`).Body))
	})
}

// Core offers more services and fields than the simulated home, which must invent none.
func TestServiceDescriptions(t *testing.T) {
	catalogs := map[string]object{}
	onBoth(t, func(s *session) { catalogs[s.name] = s.result(`{"type":"get_services"}`).(object) })
	ownedByTheHouse := []string{"script.good_night", "notify.mobile_app_owner_phone"}
	for domain, services := range catalogs[simulated.name] {
		for name, got := range services.(object) {
			id, want := domain+"."+name, at(catalogs[realCore.name], domain, name)
			if slices.Contains(ownedByTheHouse, id) {
				continue
			}
			if want == nil {
				t.Errorf("Core has no %s", id)
				continue
			}
			for _, key := range []string{"target", "response"} {
				compare(t, id+" "+key, at(want, key), at(got, key))
			}
			compare(t, id+" keys", keysOf(want), keysOf(got))
			paths := [][]string{{"fields"}}
			for _, section := range keysOf(at(got, "fields")) {
				paths = append(paths, []string{"fields", section, "fields"})
				compare(t, id+" folds "+section, at(want, "fields", section, "collapsed") == true, at(got, "fields", section, "collapsed") == true)
			}
			for _, path := range paths {
				for _, field := range keysOf(at(got, path...)) {
					if at(want, append(path, field)...) == nil {
						t.Errorf("Core's %s has no %s in %v", id, field, path)
					}
				}
			}
		}
	}
}
