package access

import (
	"strings"
	"testing"

	"latchkey/internal/demo"
	"latchkey/test/harness/verify"
)

// newerHome plays the current Core, with integrations that no test can run for real.
func newerHome() *demo.Home {
	h := demo.New(demo.Options{Empty: true, Version: "2026.12.2"})
	h.PutArea(demo.Area{ID: "den"})
	h.PutArea(demo.Area{ID: "hall"})
	h.PutLabel(demo.Label{ID: "power"})
	h.PutSplit("composite", "plug", "strip")
	for _, device := range []demo.Device{
		{ID: "strip", AreaID: "den", Labels: []string{"power"}},
		{ID: "left", ParentID: "strip"},
		{ID: "right", ParentID: "strip", AreaID: "hall"},
		{ID: "plug"},
	} {
		h.PutDevice(device)
		h.PutEntity(demo.Entity{ID: "switch." + device.ID, State: "off", Entry: &demo.Entry{DeviceID: device.ID}})
	}
	for id := range strings.FieldsSeq("lock.front lock.back light.a light.b assist_satellite.hall camera.porch vacuum.robot zone.home") {
		h.PutEntity(demo.Entity{ID: id, State: "off", Entry: &demo.Entry{}})
	}
	for _, e := range []demo.Entity{
		{ID: "lock.both", Attributes: object{"entity_id": []string{"lock.front", "lock.back"}}},
		{ID: "light.wled", Attributes: object{"group_entities": []string{"light.a", "light.b"}}, Entry: &demo.Entry{Platform: "wled"}},
		{ID: "light.hue", Attributes: object{"entity_id": []string{"light.a", "light.b"}, "is_hue_group": true}, Entry: &demo.Entry{Platform: "hue"}},
		{ID: "light.zha", Entry: &demo.Entry{Platform: "zha", UniqueID: "light_zha_group_0x0002"}},
		{ID: "person.guest", Attributes: object{"in_zones": []string{"zone.home", "zone.clinic"}}},
		{ID: "zone.clinic", Attributes: object{"device_trackers": []string{"device_tracker.phone"}}},
	} {
		e.State = "off"
		h.PutEntity(e)
	}
	for name := range strings.FieldsSeq("assist_satellite.announce ai_task.generate_data recorder.get_history mqtt.publish shell_command.run hassio.host_reboot") {
		domain, service, _ := strings.Cut(name, ".")
		h.PutService(domain, service)
	}
	return h
}

func TestNewerCore(t *testing.T) {
	t.Parallel()
	home := newerHome()
	s := onSimulated(t, home)
	const on, switches, unlock = "switch.turn_on ", "control switch.*", "lock.unlock "
	for trap, trials := range map[string][]trial{
		"dropping exclude would widen a call": {
			{switches, on + `"entity_id":"all","exclude":{"area_id":"den"}`, "sends switch.plug switch.right"},
			{switches, on + `"exclude":{"entity_id":"switch.left"} | "area_id":"den"`, "sends switch.strip"},
			{switches, on + ` | "area_id":"den","exclude":{"label_id":"power"}`, "empty_target"},
			{"control area:den", on + `"area_id":"den","exclude":{"entity_id":"switch.plug"}`, "not_granted"},
		},
		"Core expands a group of locks before it excludes": {
			{"control lock.*", unlock + `"entity_id":"lock.both","exclude":{"entity_id":"lock.back"}`, "sends lock.front"},
			{"control lock.*", unlock + `"entity_id":"all","exclude":{"entity_id":"lock.both"}`, "empty_target"},
		},
		"a child device takes its parent's area and labels": {
			{"control area:den", on + `"entity_id":"all"`, "sends switch.left switch.strip"},
			{"control label:power", on + `"device_id":"strip"`, "sends switch.left switch.right switch.strip"},
			{"control device:left", on + `"device_id":"strip"`, "sends switch.left"},
			{"control area:den", on + `"entity_id":"switch.right"`, "not_granted"},
			{switches + "; deny device:strip", on + `"entity_id":"switch.left"`, "denied"},
		},
		"a composite id still works as a target": {
			{"control device:plug, area:hall", on + `"device_id":"composite"`, "sends switch.plug switch.right"},
			{"control light.*", on + `"device_id":"composite"`, "empty_target"},
		},
		"groups list members in group_entities": {
			{"control light.*", `light.turn_on "entity_id":"light.wled"`, "sends light.wled"},
			{"control light.*; deny light.b", `light.turn_on "entity_id":"light.wled"`, "group"},
			{"control lock.both, lock.front", unlock + `"entity_id":"lock.both"`, "group"},
		},
		"Hue rooms show their members, and ZHA groups do not": {
			{"control light.*", `light.turn_on "entity_id":"light.hue"`, "sends light.hue"},
			{"control whole_home", `light.turn_on "entity_id":"light.zha"`, "sends light.zha"},
			{"control light.hue, light.a", `light.turn_on "entity_id":"light.hue"`, "group"},
			{"control light.*", `light.turn_on "entity_id":"light.zha"`, "group"},
		},
		"satellites and AI tasks take media ids": {
			{"control *", `assist_satellite.announce "entity_id":"assist_satellite.hall","media_id":"media-source://camera/camera.porch"`, "sends assist_satellite.hall"},
			{"control assist_satellite.*", `assist_satellite.announce "entity_id":"all","media_id":"media-source://camera/camera.porch"`, "not_granted"},
			{"control *; services ai_task.generate_data", `ai_task.generate_data`, "needs_whole_home"},
		},
		"no entity bounds mqtt.publish, shell commands or the Supervisor": {
			{"services mqtt.publish", `mqtt.publish`, "sends"},
			{"services shell_command.run", `shell_command.run`, "sends"},
			{"control whole_home", `mqtt.publish`, "not_granted"},
			{"services hassio.host_reboot", `hassio.host_reboot`, "needs_whole_home"},
			{"services recorder.get_history", `recorder.get_history "entity_id":"lock.front"`, "needs_whole_home"},
		},
	} {
		t.Run(trap, func(t *testing.T) { s.try(t, trials...) })
	}

	t.Run("in_zones, device_trackers and group_entities name other entities", func(t *testing.T) {
		key := s.key(t, "read person.*, zone.home, light.wled, light.a")
		verify.SameInAnyOrder(t, "in_zones", textsOf(key.state(t, "person.guest").Attributes["in_zones"]), []string{"zone.home"})
		verify.SameInAnyOrder(t, "group_entities", textsOf(key.state(t, "light.wled").Attributes["group_entities"]), []string{"light.a"})
		verify.SameInAnyOrder[any](t, "device_trackers", s.key(t, "read zone.*").state(t, "zone.clinic").Attributes["device_trackers"], []any{})
	})
	t.Run("a child follows its parent's move", func(t *testing.T) {
		l := s.listen(t, "read area:hall")
		home.PutDevice(demo.Device{ID: "strip", AreaID: "hall", Labels: []string{"power"}})
		l.expect(t, "add switch.left", "add switch.strip")
	})
}
