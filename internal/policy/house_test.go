package policy_test

import (
	"errors"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/test/harness/grants"
)

// testHouse has one of each awkward kind of entity. Private things are in the study.
func testHouse() *policy.House {
	h := &policy.House{
		Entities: map[string]*policy.Entity{},
		Services: map[string]*policy.Service{},
		Scripts:  map[string]string{"greet": "script.greet", "old_name": "script.new_name"},
		Splits:   map[string][]string{"composite": {"hub"}},
	}
	ids := strings.Fields
	for _, e := range []policy.Entity{
		{ID: "light.kitchen", Area: "kitchen", Floor: "ground", Device: "hub", InheritedLabels: ids("cosy")},
		{ID: "light.strip", Area: "kitchen", Floor: "ground", Hidden: true},
		{ID: "light.hall", Area: "hall", Floor: "ground", Device: "child", ParentDevice: "hub", Labels: ids("guest")},
		{ID: "light.study", Area: "study", Floor: "upper"},
		{ID: "light.new", Unplaced: true},
		{ID: "switch.led", Area: "kitchen", Floor: "ground", Categorized: true, Labels: ids("tools"), InheritedLabels: ids("cosy")},
		{ID: "switch.door", Area: "kitchen", Hidden: true, Wrapper: "lock.door"},
		{ID: "switch.fan", Hidden: true, Wrapper: "fan.attic"},
		{ID: "lock.door", Area: "kitchen"},
		{ID: "cover.blind", Area: "kitchen", Features: 7},
		{ID: "cover.window", Area: "kitchen", Features: 3},
		{ID: "cover.garage", Area: "kitchen", Features: 3, Barrier: true},
		{ID: "camera.study", Area: "study"},
		{ID: "calendar.study", Area: "study"},
		{ID: "media_player.study", Area: "study"},
		{ID: "group.lights", Group: true, Members: ids("light.kitchen light.hall")},
		{ID: "group.mixed", Group: true, Members: ids("light.kitchen light.study")},
		{ID: "group.nested", Group: true, Members: ids("group.mixed")},
		{ID: "group.loop", Group: true, Members: ids("group.loop light.hall light.gone")},
		{ID: "group.calendars", Group: true, Members: ids("calendar.family calendar.study")},
		{ID: "light.all", Group: true, Members: ids("light.kitchen light.study")},
		{ID: "light.unknown", Group: true},
		{ID: "lock.both", Group: true, Members: ids("lock.door lock.front")},
	} {
		e.Live = true
		h.Entities[e.ID] = &e
	}
	for _, id := range ids(`lock.front fan.attic camera.porch image.porch calendar.family media_player.den media_player.hall
		script.greet script.new_name scene.evening automation.dusk alarm_control_panel.home valve.main siren.hall update.core
		sensor.garden tts.voice remote.tv vacuum.robot assist_satellite.hall custom.thing`) {
		h.Entities[id] = &policy.Entity{ID: id, Live: true}
	}
	h.Entities["switch.disabled"] = &policy.Entity{ID: "switch.disabled", Area: "kitchen"}

	for _, name := range ids(`light.turn_on light.toggle switch.turn_on switch.toggle lock.unlock cover.toggle script.turn_on
		homeassistant.turn_on homeassistant.toggle media_player.play_media calendar.get_events camera.snapshot custom.turn_on remote.send_command`) {
		h.Services[name] = &policy.Service{HasTarget: true}
	}
	h.Services["cover.set_cover_position"] = &policy.Service{HasTarget: true, Features: []uint64{4}}
	for name, fields := range map[string]map[string]string{
		"script.greet":         {"who": "text", "lamp": "entity", "room": "area", "sound": "media"},
		"script.old_name":      {},
		"notify.phone":         {"message": "text", "data": "object", "target": "object"},
		"logbook.log":          {"message": "text", "entity_id": "entity"},
		"conversation.process": {"text": "text"},
		"scene.create":         {},
	} {
		h.Services[name] = &policy.Service{Fields: fields}
	}
	return h
}

// accessOf reads a grant, followed by those of its makers after " < ".
func accessOf(text string) *policy.Access {
	own, makers, bounded := strings.Cut(text, " < ")
	if bounded {
		return policy.Compile(grants.Of(own)).Within(accessOf(makers))
	}
	return policy.Compile(grants.Of(own))
}

const allowed = "allowed"

func codeOf(r *policy.Refusal) string {
	if r == nil {
		return allowed
	}
	return r.Code
}

func verdictOf(err error) string {
	if problem.Is(err, problem.Invalid) {
		return "invalid"
	}
	if refusal, refused := errors.AsType[*policy.Refusal](err); refused || err == nil {
		return codeOf(refusal)
	}
	return err.Error()
}

func TestParseEntityID(t *testing.T) {
	for _, tc := range []struct{ text, want string }{
		{"light.hall", "light.hall"},
		{" Light.HALL_2\n", "light.hall_2"},
		{"light.\u212aitchen", ""},
		{"light", ""},
		{"light.", ""},
		{".hall", ""},
		{"light.a.b", ""},
		{"light._hall", ""},
		{"light.hall_", ""},
		{"li__ght.hall", ""},
		{"light.*", ""},
		{"light.a/../b", ""},
		{"light." + strings.Repeat("a", 250), ""},
		{"", ""},
	} {
		if id, ok := policy.ParseEntityID(tc.text); ok != (tc.want != "") || ok && id != tc.want {
			t.Errorf("%q gave %q, %v; want %q", tc.text, id, ok, tc.want)
		}
	}
}
