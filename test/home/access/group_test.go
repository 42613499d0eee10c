//go:build !quick

package access

import (
	"fmt"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

func TestGroups(t *testing.T) {
	s := onCore(t)
	const off = `homeassistant.turn_off "entity_id":`
	// writeState replaces a record at Core until the test ends.
	writeState := func(t *testing.T, id, attributes string) {
		before := s.owner.state(t, id)
		s.owner.request(t, fmt.Sprintf(`POST /api/states/%s {"state":"on","attributes":{%s}}`, id, attributes))
		t.Cleanup(func() { s.owner.request(t, "POST /api/states/"+id+" "+jsonOf(before)) })
		s.settle(t)
	}

	t.Run("a group needs all its members, however deeply nested", func(t *testing.T) {
		s.try(t,
			trial{allButMarker, off + `"group.nested"`, kitchenLights + " switch.decorative_lights"},
			trial{allButMarker, off + `"light.kitchen_group"`, "sends light.kitchen_group"},
			trial{allButMarker, off + `"light.plain_group"`, "sends light.plain_group"},
			trial{allButMarker, off + `"group.mixed"`, "group"},
			trial{allButMarker, off + `"group.nested_mixed"`, "group"},
			trial{allButMarker, off + `"light.mixed_group"`, "group"},
			trial{"control light.kitchen_group", off + `"light.kitchen_group"`, "group"},
			trial{kitchen, off + `"group.kitchen"`, "not_granted"},
		)
	})
	t.Run("all leaves out a group with a member outside the grant", func(t *testing.T) {
		s.try(t,
			trial{"control light.mixed_group, light.kitchen_lights", `light.turn_off "entity_id":"all"`, "sends light.kitchen_lights"},
			trial{"control light.mixed_group", `light.turn_off "entity_id":"all"`, "empty_target"},
		)
	})
	t.Run("a group does not name its guarded members", func(t *testing.T) {
		s.try(t,
			trial{"control *, lock.front_door", off + `"group.with_lock"`, "sends light.kitchen_lights lock.front_door"},
			trial{"control *", `cover.stop_cover "entity_id":"cover.windows"`, "sends cover.windows"},
			trial{"control *", off + `"group.with_lock"`, "group"},
			trial{"control *", `cover.open_cover "entity_id":"cover.plain_openings"`, "group"},
			trial{"control lock.doors, lock.front_door", `lock.unlock "entity_id":"lock.doors"`, "group"},
			trial{"control lock.plain_doors", `lock.unlock "entity_id":"lock.plain_doors"`, "group"},
		)
	})
	t.Run("Core expands the live attribute of group.*", func(t *testing.T) {
		writeState(t, fixture.Group, `"entity_id":["light.zqxmarker_lamp"]`)
		writeState(t, fixture.MarkerGroup, `"entity_id":["light.bed_light"]`)
		s.try(t,
			trial{allButMarker, off + `"group.mixed"`, "sends light.bed_light"},
			trial{allButMarker, off + `"group.kitchen"`, "group"},
		)
	})
	t.Run("the attribute vanishes while a group is unavailable", func(t *testing.T) {
		message := func(value, want string) {
			s.owner.mustCall(t, `input_text.set_value "entity_id":"input_text.message","value":%q`, value)
			if want != "" {
				verify.NoError(t, s.owner.WaitState(t.Context(), "light.flaky_group", want))
			}
			s.settle(t)
		}
		s.owner.mustCall(t, `light.turn_off "entity_id":"light.flaky"`)
		message("outage", "unavailable")
		refused := []trial{{allButMarker, off + `"light.flaky_group"`, "group"}, {allButMarker, off + `"light.flaky"`, "sends light.flaky"}}
		s.try(t, refused...)
		// This gateway has never seen the attribute, and the group has no registry entry.
		onCore(t).try(t, refused...)
		message("hello", "off")
		s.try(t,
			trial{allButMarker, off + `"light.flaky_group"`, "sends light.flaky_group"},
			trial{"control light.flaky_group", off + `"light.flaky_group"`, "group"},
		)
	})
	t.Run("a state write can erase the attribute", func(t *testing.T) {
		writeState(t, fixture.MarkerLightGroup, "")
		writeState(t, fixture.PlainCoverGroup, "")
		for _, s := range []*stage{s, onCore(t)} {
			s.try(t,
				trial{allButMarker, off + `"light.mixed_group"`, "group"},
				trial{allButMarker, `cover.open_cover "entity_id":"cover.plain_openings"`, "group"},
				trial{allButMarker, off + `"light.kitchen_group"`, "sends light.kitchen_group"},
			)
		}
	})
	t.Run("a state write can erase a garage door's class", func(t *testing.T) {
		writeState(t, fixture.GarageDoor, `"supported_features":3`)
		for _, s := range []*stage{s, onCore(t)} {
			s.try(t,
				trial{"control area:garage", `cover.close_cover "entity_id":"cover.garage_door"`, "guarded"},
				trial{"control area:garage & cover.*", `cover.close_cover "entity_id":"cover.garage_door"`, "sends cover.garage_door"},
			)
		}
	})
}

func TestGuardedEntities(t *testing.T) {
	s := onCore(t)
	for id, call := range map[string]string{
		fixture.WrapperLock:     "lock.lock ",
		fixture.Alarm:           `alarm_control_panel.alarm_disarm "code":"1234",`,
		fixture.GarageDoor:      "cover.close_cover ",
		"valve.front_garden":    "homeassistant.update_entity ",
		"siren.siren":           "siren.turn_off ",
		fixture.ResponseScript:  "script.turn_on ",
		fixture.MarkerScene:     "homeassistant.update_entity ",
		fixture.Automation:      "automation.turn_on ",
		"update.demo_no_update": "homeassistant.update_entity ",
	} {
		t.Run(id, func(t *testing.T) {
			call += fmt.Sprintf(`"entity_id":%q`, id)
			s.try(t,
				trial{"control *, floor:ground", call, "guarded"},
				trial{"control " + id, call, "sends " + id},
				trial{"control " + id[:len(id)-2] + "*", call, "sends " + id},
				trial{"control whole_home", call, "sends " + id},
				trial{"control whole_home; deny " + id, call, "denied"},
			)
		})
	}
	t.Run("a switch shown as a lock works the same device", func(t *testing.T) {
		const call = `switch.turn_off "entity_id":"switch.back_door"`
		s.try(t,
			trial{"control switch.back_door", call, "sends switch.back_door"},
			trial{"control switch.*, lock.*, area:kitchen", call, "guarded"},
			trial{"control switch.back_door; deny lock.*", call, "denied"},
			trial{"control switch.back_*", `switch.turn_off "entity_id":"all"`, "empty_target"},
		)
	})
	t.Run("that switch stays guarded through a rename", func(t *testing.T) {
		renameForNow(t, s.owner, fixture.WrappedSwitch, "switch.plain_plug")
		s.settle(t)
		const call = `switch.turn_off "entity_id":"switch.plain_plug"`
		s.try(t, trial{"control switch.*", call, "guarded"}, trial{"control switch.plain_plug", call, "sends switch.plain_plug"})
	})
	t.Run("a cover that the owner shows as a gate", func(t *testing.T) {
		const call = `cover.stop_cover "entity_id":"cover.kitchen_window"`
		s.update(t, "entity", fixture.KitchenWindow, `"device_class":"gate"`, `"device_class":null`)
		s.try(t, trial{kitchen, call, "guarded"}, trial{"control cover.*", call, "sends cover.kitchen_window"})
	})
}
