//go:build !quick

package access

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const (
	kitchen = "control area:kitchen"
	// allButMarker controls all that is not guarded, but for the marker's room.
	allButMarker  = "control *; deny area:" + fixture.MarkerArea
	kitchenLights = "sends light.ceiling_lights light.kitchen_lights"
)

func TestTargets(t *testing.T) {
	s := onCore(t)
	const on, lit = "light.turn_on ", "sends light.kitchen_lights"
	device := func(id string) string { return fmt.Sprintf(`"device_id":%q`, core.Devices[id]) }
	var entry struct{ ID string }
	verify.NoError(t, haclient.Decode([]byte(s.owner.do(t, "config/entity_registry/get", `"entity_id":%q`, fixture.Marker)), &entry))

	for trap, trials := range map[string][]trial{
		"keys work in the target and in the data": {
			{kitchen, on + `"entity_id":"light.kitchen_lights"`, lit},
			{kitchen, on + ` | "entity_id":"light.kitchen_lights"`, lit},
			{kitchen, on + `"entity_id":"light.bed_light"`, "not_granted"},
			{kitchen, on + ` | "entity_id":"light.bed_light"`, "not_granted"},
		},
		"the target wins for the same key": {
			{kitchen, on + `"entity_id":"light.bed_light" | "entity_id":"light.kitchen_lights"`, lit},
			{kitchen, on + `"entity_id":"light.kitchen_lights" | "entity_id":"light.bed_light"`, "not_granted"},
		},
		"different keys add up": {
			{kitchen, on + device(fixture.CeilingLight) + ` | "entity_id":"light.kitchen_lights"`, kitchenLights},
			{kitchen, on + `"area_id":"bedroom" | "entity_id":"light.kitchen_lights"`, lit},
			{kitchen, on + `"entity_id":"light.bed_light" | "area_id":"kitchen"`, "not_granted"},
		},
		"entity_id may be a list, a string with commas or an object": {
			{kitchen, on + `"entity_id":["light.kitchen_lights","light.ceiling_lights"]`, kitchenLights},
			{kitchen, on + `"entity_id":" light.kitchen_lights ,LIGHT.Ceiling_Lights"`, kitchenLights},
			{kitchen, on + `"entity_id":{"light.kitchen_lights":"light.bed_light"}`, lit},
			{kitchen, on + `"entity_id":["light.kitchen_lights","light.bed_light"]`, "not_granted"},
			{kitchen, on + `"entity_id":"light.kitchen_lights, LIGHT.BED_LIGHT"`, "not_granted"},
			{kitchen, on + `"entity_id":{"light.bed_light":1}`, "not_granted"},
		},
		"the Kelvin sign becomes k": {
			{"control light.*", on + `"entity_id":"light.Kitchen_lights"`, lit},
			{"control light.*; deny light.kitchen_lights", on + `"entity_id":"light.\u212aitchen_lights"`, "invalid"},
		},
		"all and none work in any letter case, but not in a list": {
			{"control light.kitchen_lights", on + `"entity_id":"aLL"`, lit},
			{kitchen, on + `"entity_id":"NONE","area_id":"kitchen"`, kitchenLights},
			{kitchen, on + `"entity_id":"none"`, "empty_target"},
			{kitchen, on + `"entity_id":["all"]`, "invalid"},
			{"read *", on + `"entity_id":"all"`, "empty_target"},
		},
		"registry ids and templates are not entity ids": {
			{allButMarker, on + `"entity_id":"light.kitchen_lights"`, lit},
			{allButMarker, on + `"entity_id":"` + entry.ID + `"`, "invalid"},
			{allButMarker, on + `"entity_id":"{{ 'light.kitchen_lights' }}"`, "template_syntax"},
		},
		"service names ignore letter case": {
			{kitchen, `LIGHT.Turn_On "entity_id":"light.kitchen_lights"`, lit},
			{kitchen, `LOCK.Unlock "entity_id":"lock.back_door"`, "guarded"},
			{kitchen, `Script.Toggle_Lamp`, "not_granted"},
		},
		"an entity's own area beats its device's": {
			{"control area:living_room", on + device(fixture.MovedLight), "sends " + fixture.MovedLight},
			{kitchen, on + device(fixture.MovedLight), "empty_target"},
		},
		"a floor means its areas": {
			{allButMarker, on + `"floor_id":"upstairs"`, "sends light.bed_light"},
			{"control floor:ground", on + `"floor_id":"upstairs"`, "empty_target"},
		},
		"a label means the entities, devices and areas that carry it": {
			{"control label:guest", on + `"label_id":["guest","cosy"]`, "sends light.bed_light"},
			{"control label:decorative", `switch.turn_on "label_id":"decorative"`, "sends switch.decorative_lights"},
			{"control label:cosy", on + `"label_id":"cosy"`, "sends " + fixture.MovedLight + " " + fixture.LivingRoomLight},
			{allButMarker, on + `"label_id":"` + fixture.MarkerLabel + `"`, "empty_target"},
		},
		"indirect targets skip hidden entities, and all does not": {
			{"control light.cupboard_strip", on + `"entity_id":"all"`, "sends light.cupboard_strip"},
			{"control light.cupboard_strip", on + `"area_id":"kitchen"`, "empty_target"},
		},
		"indirect targets skip a category, unless the entity has the label": {
			{"control switch.status_led", `switch.turn_on "label_id":"maintenance"`, "sends switch.status_led"},
			{"control switch.status_led", `switch.turn_on "entity_id":"all"`, "sends switch.status_led"},
			{"control switch.status_led", `switch.turn_on "area_id":"kitchen"`, "empty_target"},
		},
		"an entity that lacks the feature is skipped when reached indirectly": {
			{"control cover.*_window", `cover.set_cover_position "position":50,"area_id":"kitchen",` + device(fixture.HallWindow), "sends cover.hall_window"},
			{kitchen, `cover.set_cover_position "position":50,"area_id":"kitchen"`, "empty_target"},
		},
		"Core skips missing entities without an error": {
			{"control light.*", on + `"entity_id":"light.kitchen_lights"`, lit},
			{"control light.*", on + `"entity_id":["light.kitchen_lights","light.absent"]`, "no_such_entity"},
			{kitchen, `switch.turn_on "entity_id":"` + fixture.DisabledSwitch + `"`, "no_such_entity"},
		},
		"a call without a target may act on everything": {
			{kitchen, on + `"area_id":"kitchen"`, kitchenLights},
			{kitchen, on, "invalid"},
			{kitchen, on + `"entity_id":[]`, "empty_target"},
			{kitchen + "; services ffmpeg.stop", `ffmpeg.stop`, "needs_whole_home"},
		},
		"unknown fields are refused": {
			{kitchen, on + `"entity_id":"light.kitchen_lights","brightness":9`, lit},
			{kitchen, on + `"entity_id":"light.kitchen_lights","target":{"entity_id":"light.bed_light"}`, "unsupported"},
			{kitchen, on + ` | "entity_id":"light.kitchen_lights","zone_id":"home"`, "invalid"},
		},
	} {
		t.Run(trap, func(t *testing.T) { s.try(t, trials...) })
	}
}

// TestIndirectTargetsAreCoresOwnChoice asks Core which entities it would pick.
func TestIndirectTargetsAreCoresOwnChoice(t *testing.T) {
	s := onCore(t)
	key := s.key(t, "control whole_home")
	targets := []string{`"area_id":["kitchen","garage"],"label_id":"guest"`, `"area_id":"nowhere"`}
	for kind, ids := range map[string][]string{
		"area":   {fixture.Kitchen, fixture.LivingRoom, fixture.Garage, fixture.Bedroom, fixture.MarkerArea},
		"floor":  {fixture.GroundFloor, fixture.UpperFloor},
		"label":  {fixture.EntityLabel, fixture.DeviceLabel, fixture.AreaLabel, fixture.ConfigLabel},
		"device": {core.Devices[fixture.MovedLight], core.Devices[fixture.Thermometer], core.Devices[fixture.MarkerText]},
	} {
		for _, id := range ids {
			targets = append(targets, fmt.Sprintf(`"%s_id":%q`, kind, id))
		}
	}
	for _, target := range targets {
		var picked struct {
			Entities []string `json:"referenced_entities"`
		}
		verify.NoError(t, haclient.Decode([]byte(s.owner.do(t, "extract_from_target", `"target":{%s}`, target)), &picked))
		// update_entity suits every domain, and changes nothing.
		key.call(t, "homeassistant.update_entity  | "+target)
		var got []string
		for _, call := range s.sent(t) {
			got = append(got, call.targets()...)
		}
		verify.SameInAnyOrder(t, target, got, slices.DeleteFunc(picked.Entities, func(id string) bool {
			_, err := s.owner.State(t.Context(), id)
			return err != nil
		}))
	}
}

// TestIndirectCallsChangeWhatCoreWould covers what Core decides later: domain, features and "all".
func TestIndirectCallsChangeWhatCoreWould(t *testing.T) {
	s := onCore(t)
	key := s.key(t, "control whole_home")
	for _, tc := range []struct{ reset, call, attribute string }{
		{`fan.turn_off "entity_id":"all"`, `fan.turn_on "entity_id":"all"`, "percentage"},
		{`fan.oscillate "entity_id":"all","oscillating":false`, `fan.oscillate "entity_id":"all","oscillating":true`, "oscillating"},
		{`light.turn_off "area_id":["kitchen","garage","living_room"]`, `homeassistant.turn_on "floor_id":"ground"`, "brightness"},
	} {
		outcome := func(c *client) (states []string) {
			s.owner.mustCall(t, "%s", tc.reset)
			c.mustCall(t, "%s", tc.call)
			var all []haclient.State
			verify.NoError(t, s.owner.JSON(t.Context(), "GET", "/api/states", nil, &all))
			for _, state := range all {
				if strings.HasPrefix(tc.reset, strings.Split(state.EntityID, ".")[0]+".") && state.Attributes["entity_id"] == nil {
					states = append(states, fmt.Sprint(state.EntityID, " ", state.State, " ", state.Attributes[tc.attribute]))
				}
			}
			return states
		}
		verify.SameInAnyOrder(t, tc.call, outcome(key), outcome(s.owner))
	}
}
