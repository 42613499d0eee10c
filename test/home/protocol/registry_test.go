//go:build !quick

package protocol

import (
	"fmt"
	"slices"
	"testing"
)

func TestAreasFloorsAndLabels(t *testing.T) {
	onBoth(t, func(s *session) {
		for kind, members := range map[string]string{
			"area": `"icon":"mdi:sofa","aliases":["Den"]`, "floor": `"level":3`, "label": `"color":"red","description":"Text"`,
		} {
			prefix := `{"type":"config/` + kind + `_registry/`
			s.note(kind+" created", s.masked(s.result(`%screate","name":"Sun Room!"}`, prefix)))
			rename := fmt.Sprintf(`%supdate","%s_id":"sun_room","name":"Other",%s}`, prefix, kind, members)
			s.want(kind+" update", s.trace(rename), []string{kind + " update " + kind + "_id=sun_room", "result"})
			s.note(kind+" update that changes nothing", s.trace(rename))
			s.want(kind+" with a used id", s.trace(prefix+`create","name":"Sun room"}`), []string{kind + " create " + kind + "_id=sun_room_2", "result"})
			rows := s.result(`%slist"}`, prefix).([]any)
			s.note(kind+" rows", s.masked(rows[len(rows)-2:]))
			for _, id := range []string{"sun_room", "sun_room_2"} {
				s.note(kind+" deleted", s.result(`%sdelete","%s_id":%q}`, prefix, kind, id))
			}
		}
	})
}

// inOrder gives the trace of an event that has effects. The oldest Core sends the effects first.
func inOrder(cause string, effects ...string) []string {
	return byRelease(slices.Concat(effects, []string{cause, "result"}), slices.Concat([]string{cause}, effects, []string{"result"}))
}

func TestOrderOfRegistryEvents(t *testing.T) {
	const entity, light = `{"type":"config/entity_registry/update","entity_id":`, "light.kitchen_lights"
	onBoth(t, func(s *session) {
		s.create("floor", `"name":"Roof"`)
		s.create("label", `"name":"Spare"`)
		s.create("area", `"name":"Loft","floor_id":"roof","labels":["spare"]`)
		s.callWith("light.turn_off", `"entity_id":"all"`)
		device := `{"type":"config/device_registry/update","device_id":"` + s.deviceOf(light) + `",`
		for _, tc := range []struct {
			command string
			want    []string
		}{
			{device + `"area_id":"loft","labels":["spare"]}`, []string{"device update changes=map[area_id:<nil> labels:[]] device_id=(id)", "result"}},
			{device + `"area_id":"loft"}`, []string{"result"}},
			{entity + `"light.kitchen_lights","name":"Spots"}`, inOrder(
				"entity update changes=map[name:<nil>] entity_id=light.kitchen_lights", "light.kitchen_lights off",
			)},
			{entity + `"light.kitchen_lights","area_id":"loft","labels":["spare"]}`, []string{
				"entity update changes=map[area_id:<nil> labels:[]] entity_id=light.kitchen_lights", "result",
			}},
			{entity + `"light.kitchen_lights","new_entity_id":"light.spots"}`, inOrder(
				"entity update changes=map[entity_id:light.kitchen_lights] entity_id=light.spots old_entity_id=light.kitchen_lights",
				"light.kitchen_lights removed", "light.spots added",
			)},
			{entity + `"light.spots","new_entity_id":"light.kitchen_lights","name":"Beams"}`, inOrder(
				"entity update changes=map[entity_id:light.spots name:Spots] entity_id=light.kitchen_lights old_entity_id=light.spots",
				"light.spots removed", "light.kitchen_lights added",
			)},
			{`{"type":"config/floor_registry/delete","floor_id":"roof"}`, inOrder("floor remove floor_id=roof", "area update area_id=loft")},
			{`{"type":"config/label_registry/delete","label_id":"spare"}`, inOrder(
				"label remove label_id=spare", "area update area_id=loft", "device update changes=map[labels:[spare]] device_id=(id)",
				"entity update changes=map[labels:[spare]] entity_id=light.kitchen_lights",
			)},
			{`{"type":"config/area_registry/delete","area_id":"loft"}`, []string{
				"device update changes=map[area_id:loft] device_id=(id)",
				"entity update changes=map[area_id:loft] entity_id=light.kitchen_lights", "area remove area_id=loft", "result",
			}},
			{entity + `"light.kitchen_lights","name":null}`, inOrder(
				"entity update changes=map[name:Beams] entity_id=light.kitchen_lights", "light.kitchen_lights off",
			)},
			{entity + `"sensor.outside_temperature","disabled_by":"user"}`, inOrder(
				"entity update changes=map[disabled_by:<nil>] entity_id=sensor.outside_temperature", "sensor.outside_temperature removed",
			)},
			{`{"type":"config/entity_registry/remove","entity_id":"binary_sensor.basement_floor_wet"}`, inOrder(
				"entity remove entity_id=binary_sensor.basement_floor_wet", "binary_sensor.basement_floor_wet removed",
			)},
		} {
			s.want(tc.command, s.trace(tc.command, light, "light.spots", "sensor.outside_temperature", "binary_sensor.basement_floor_wet"), tc.want)
		}
		states := s.result(`{"type":"get_states"}`).([]any)
		s.want("the last state after a rename", at(states[len(states)-1], "entity_id"), light)
		s.note("update", shape(s.result(entity+`"light.kitchen_lights","area_id":null}`)))
		s.note("device update", shape(s.result("%s", device+`"area_id":null}`)))
	})
}

func TestWhatMayHaveAnArea(t *testing.T) {
	refused := byRelease("", "invalid_info")
	onBoth(t, func(s *session) {
		defer s.create("area", `"name":"Shed"`)()
		// The cover goes by its device's name.
		const entity = `"config/entity_registry/update","entity_id":"cover.hall_window",`
		device := `"config/device_registry/update","device_id":"` + s.deviceOf("cover.hall_window") + `",`
		for i, tc := range []struct{ command, want string }{
			{entity + `"area_id":"shed"`, refused},
			{entity + `"area_id":"shed","name":"Hatch"`, ""},
			{entity + `"name":null`, refused},
			{entity + `"area_id":"nowhere"`, refused},
			{entity + `"area_id":null,"name":null`, ""},
			{device + `"area_id":"nowhere"`, refused},
			{device + `"area_id":"shed"`, ""},
		} {
			reply := s.send(`{"type":%s}`, tc.command)
			s.want(tc.command, codeOf(reply), tc.want)
			s.note(fmt.Sprint("step ", i), at(s.decode(reply.Raw), "error"))
		}
		labels := byRelease([]any{"unheard_of"}, []any{})
		s.want("an entity's unknown label", at(s.result(`{"type":%s"labels":["unheard_of"]}`, entity), "entity_entry", "labels"), labels)
		s.want("a device's unknown label", at(s.result(`{"type":%s"labels":["unheard_of"]}`, device), "labels"), labels)
	})
}

func TestScriptKeepsItsServiceThroughARename(t *testing.T) {
	onBoth(t, func(s *session) {
		s.editEntry("script.morning_coffee", `"new_entity_id":"script.espresso"`)
		s.must(s.client.WaitState(t.Context(), "script.espresso", "off"))
		s.want("old name", codeOf(s.send("%s", call("script.morning_coffee", `"service_data":{}`))), "")
		s.want("new name", codeOf(s.send("%s", call("script.espresso", `"service_data":{}`))), "not_found")
		s.editEntry("script.espresso", `"new_entity_id":"script.morning_coffee"`)
		s.must(s.client.WaitState(t.Context(), "script.morning_coffee", "off"))
	})
}
