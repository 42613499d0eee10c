//go:build !quick

package protocol

import (
	"strings"
	"testing"
)

func (s *session) deviceOf(id string) string {
	s.t.Helper()
	return at(s.result(`{"type":"config/entity_registry/get","entity_id":%q}`, id), "device_id").(string)
}

func (s *session) editEntry(id, members string) {
	s.t.Helper()
	s.result(`{"type":"config/entity_registry/update","entity_id":%q,%s}`, id, members)
}

// create makes an area, a floor or a label for the length of the visit.
func (s *session) create(kind, members string) (remove func()) {
	s.t.Helper()
	id := at(s.result(`{"type":"config/%s_registry/create",%s}`, kind, members), kind+"_id")
	return func() { s.result(`{"type":"config/%s_registry/delete","%s_id":%q}`, kind, kind, id) }
}

func TestTargets(t *testing.T) {
	const bed, ceiling, kitchen, hall = "light.bed_light", "light.ceiling_lights", "light.kitchen_lights", "light.hall"
	onBoth(t, func(s *session) {
		defer s.create("floor", `"name":"Top"`)()
		for _, label := range []string{"On entity", "On device", "On area"} {
			defer s.create("label", `"name":"`+label+`"`)()
		}
		defer s.create("area", `"name":"Attic","floor_id":"top"`)()
		defer s.create("area", `"name":"Cellar","labels":["on_area"]`)()
		// All three devices are in the attic. One light has an area of its own, and one is hidden.
		for _, id := range []string{bed, ceiling, kitchen} {
			s.result(`{"type":"config/device_registry/update","device_id":%q,"area_id":"attic"}`, s.deviceOf(id))
		}
		s.result(`{"type":"config/device_registry/update","device_id":%q,"labels":["on_device"]}`, s.deviceOf(bed))
		s.editEntry(ceiling, `"area_id":"cellar","name":"Ceiling"`)
		s.editEntry(kitchen, `"hidden_by":"user","labels":["on_entity"]`)
		defer s.editEntry(kitchen, `"hidden_by":null`)
		s.editEntry(hall, `"labels":["on_entity"]`)
		s.request("POST", "/api/states/group.written", `{"state":"on","attributes":{"entity_id":["group.pair","light.hall"]}}`)
		s.request("POST", "/api/states/light.bare", `{"state":"off"}`)

		for _, tc := range []struct{ rest, want string }{
			{`"target":{"entity_id":"light.bed_light"}`, bed},
			{`"target":{"entity_id":" LIGHT.bed_light ,light.hall"}`, bed + " " + hall},
			{`"target":{"entity_id":"light.\u212Aitchen_lights"}`, kitchen},
			{`"target":{"entity_id":{"light.hall":false}}`, hall},
			{`"target":{"entity_id":["light.hall","light.missing","light.bare","switch.coffee_maker"]}`, hall},
			{`"target":{"entity_id":[]}`, ""},
			{`"target":{"entity_id":"None"}`, ""},
			{`"target":{"entity_id":null,"area_id":"attic"}`, bed},
			{`"target":{"entity_id":"ALL"}`, bed + " " + ceiling + " " + kitchen + " " + hall},
			{`"target":{"entity_id":"light.both"}`, bed + " " + ceiling},
			{`"target":{"entity_id":"group.pair"}`, bed},
			{`"target":{"entity_id":"group.written"}`, bed + " " + hall},
			{`"target":{"area_id":"attic"}`, bed},
			{`"target":{"area_id":["Attic","none",""]}`, ""},
			{`"target":{"area_id":null}`, ""},
			{`"target":{"floor_id":"top"}`, bed},
			{`"target":{"device_id":"` + s.deviceOf(ceiling) + `"}`, ceiling},
			{`"target":{"device_id":"` + s.deviceOf(kitchen) + `"}`, ""},
			{`"target":{"label_id":"on_entity"}`, hall},
			{`"target":{"label_id":"on_device"}`, bed},
			{`"target":{"label_id":"on_area"}`, ceiling},
			{`"service_data":{"area_id":"cellar"}`, ceiling},
			{`"target":{"entity_id":"light.hall"},"service_data":{"entity_id":"light.bed_light"}`, hall},
			{`"target":{"entity_id":"light.hall"},"service_data":{"area_id":"attic"}`, bed + " " + hall},
		} {
			s.callWith("light.turn_off", `"entity_id":"all"`)
			s.result("%s", call("light.turn_on", tc.rest))
			var lit []string
			for _, id := range []string{bed, ceiling, kitchen, hall, "light.bare"} {
				if s.state(id).State == "on" {
					lit = append(lit, id)
				}
			}
			s.want(tc.rest, strings.Join(lit, " "), tc.want)
		}
	})
}

func TestMissingFeatureFailsOnlyWhenNamed(t *testing.T) {
	onBoth(t, func(s *session) {
		defer s.create("area", `"name":"Porch"`)()
		s.editEntry("cover.kitchen_window", `"area_id":"porch","name":"Window"`)
		for target, want := range map[string]string{
			`"area_id":"porch"`:                                    "",
			`"entity_id":"cover.kitchen_window"`:                   "service_validation_error",
			`"entity_id":"cover.kitchen_window","area_id":"porch"`: "service_validation_error",
		} {
			reply := s.send("%s", call("cover.set_cover_position", `"target":{`+target+`},"service_data":{"position":10}`))
			s.want(target, codeOf(reply), want)
			s.note(target, at(s.decode(reply.Raw), "error"))
		}
	})
}

func TestGroupActsOnItsOwnListAfterAStateWrite(t *testing.T) {
	onBoth(t, func(s *session) {
		s.callWith("light.turn_off", `"entity_id":"all"`)
		s.request("POST", "/api/states/light.both", `{"state":"off"}`)
		s.want("members shown", s.state("light.both").Attributes["entity_id"], nil)
		s.callWith("light.turn_on", `"entity_id":"light.both"`)
		s.want("member", s.state("light.ceiling_lights").State, "on")
	})
}
