//go:build !quick

package access

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// besideTheMarker are hidden as well, since the marker has none of their kinds.
const besideTheMarker = "camera.demo_camera_png, image.porch, calendar.calendar_2, media_player.bedroom, script.toggle_lamp"

// everyShapeHas gives each narrow key something to use every route with, and
// the things that name the marker or are moved by it.
const everyShapeHas = `; read group.*, light.mixed_group, scene.evening, automation.*, light.ceiling_lights, sensor.outside_temperature` +
	`, camera.demo_camera, calendar.calendar_1, media_player.living_room, todo.*, zone.home, input_text.message` +
	`; control input_boolean.guest_mode, script.fail, script.flash, media_player.walkman; set sensor.scratch` +
	`; services notify.household; events gossip, over; fire gossip; templates ` + markerTemplate + `, {{ 1 }}`

// markerTemplate reads the marker without telling of it, so Core lists it under listeners.
const markerTemplate = `{{ expand('group.mixed') | list | length > 0 }}`

var shapes = map[string]string{
	"an area":           "control area:kitchen",
	"a label":           "control label:guest, label:cosy",
	"a floor with deny": "control floor:upstairs; deny area:" + fixture.MarkerArea,
	"a glob with deny":  "control *; deny *.zqxmarker_*, " + besideTheMarker,
	"denied by id":      "control whole_home; deny light.zqxmarker_lamp, sensor.zqxmarker_temperature, device:Zqxmarker Device, " + besideTheMarker,
}

// hiddenAndMissing returns what fills in a line with hidden names, what fills it
// in with missing ones, and what turns the first into the second in a reply.
func hiddenAndMissing() (hidden, missing, asIfMissing *strings.Replacer) {
	start := time.Now().UTC().Add(-8 * time.Hour).Format(time.RFC3339)
	toHidden, toMissing, across := []string{"$start", start}, []string{"$start", start}, []string(nil)
	for _, name := range [][3]string{
		{"$light", fixture.Marker, "light.absent_lamp"},
		{"$LIGHT", strings.ToUpper(fixture.Marker), "LIGHT.ABSENT_LAMP"},
		{"$text", fixture.MarkerText, "text.absent_note"},
		{"$sensor", fixture.MarkerSensor, "sensor.absent_temperature"},
		{"$area", fixture.MarkerArea, "absent_room"},
		{"$label", fixture.MarkerLabel, "absent_label"},
		{"$device", core.Devices[fixture.MarkerText], strings.Repeat("0", 32)},
		{"$camera", "camera.demo_camera_png", "camera.absent"},
		{"$image", fixture.Image, "image.absent"},
		{"$calendar", "calendar.calendar_2", "calendar.absent"},
		{"$player", "media_player.bedroom", "media_player.absent"},
		{"$script", "toggle_lamp", "absent_script"},
		{"$notifier", "persistent_notification", "absent_notifier"},
	} {
		toHidden, toMissing = append(toHidden, name[0], name[1]), append(toMissing, name[0], name[2])
		across = append(across, name[1], name[2])
	}
	return strings.NewReplacer(toHidden...), strings.NewReplacer(toMissing...), strings.NewReplacer(across...)
}

var (
	placeholder = regexp.MustCompile(`\$(?i:light|text|sensor|area|label|device|camera|image|calendar|player|script|notifier)`)
	// passing matches what differs between two calls alike: contexts and times.
	passing = regexp.MustCompile(`\b[0-9A-Z]{26}\b|\d{4}-\d\d-\d\dT[\d:.]+`)
)

// visit uses every line of every door. A line that names something hidden must
// be answered as if that were missing. It goes by a client of its own, since
// such an answer may echo the id; all else is on the record of key.
func visit(t *testing.T, key, namer *client) {
	t.Helper()
	hidden, missing, asIfMissing := hiddenAndMissing()
	for _, d := range doors {
		open := linesOf(d.open)
		for _, line := range linesOf(d.open, d.naming, d.other) {
			want, ok := d.ask(t, key, missing.Replace(line))
			if !ok && slices.Contains(open, line) {
				t.Errorf("%s failed: %.300s", line, want)
			}
			if !placeholder.MatchString(line) {
				continue
			}
			got, _ := d.ask(t, namer, hidden.Replace(line))
			if passing.ReplaceAllString(asIfMissing.Replace(got), "") != passing.ReplaceAllString(want, "") {
				t.Errorf("%s tells hidden from missing\n hidden: %.600s\nmissing: %.600s", line, got, want)
			}
		}
	}
	if leak := fixture.Leak(key.Received()); leak != "" {
		t.Errorf("the marker leaked: %s", leak)
	}
}

// twins returns two clients with the same narrow grant.
func (s *stage) twins(t *testing.T, shape string) (key, namer *client) {
	t.Helper()
	return s.key(t, shape+everyShapeHas), s.key(t, shape+everyShapeHas)
}

// stir has the marker change, be renamed, cause things and be spoken of.
func stir(t *testing.T, s *stage) {
	t.Helper()
	owner := s.owner
	owner.mustCall(t, `light.turn_on "entity_id":%q,"brightness":99`, fixture.Marker)
	owner.mustCall(t, `script.toggle_lamp`)
	owner.mustCall(t, `scene.turn_on "entity_id":%q`, fixture.MarkerScene)
	owner.mustCall(t, `light.turn_off "entity_id":%q`, fixture.MarkerLightGroup)
	for _, value := range []string{fixture.MarkerState + "again", fixture.MarkerState} {
		owner.mustCall(t, `text.set_value "entity_id":%q,"value":%q`, fixture.MarkerText, value)
	}
	owner.mustCall(t, `logbook.log "name":%q,"message":"was stirred","entity_id":%q`, fixture.MarkerName, fixture.Marker)
	owner.mustCall(t, `logbook.log "name":%q,"message":"is in no entity's row"`, fixture.MarkerName)
	owner.do(t, "fire_event", `"event_type":"zqxmarker_event"`)
	owner.do(t, "fire_event", `"event_type":"gossip","event_data":{"entity_id":%[1]q,"says":"look at %[1]s","old":%s}`,
		fixture.Marker, jsonOf(owner.state(t, fixture.Marker)))
	owner.request(t, fmt.Sprintf(`POST /api/states/sensor.scratch {"state":%[1]q,"attributes":{"source":%[1]q,%[1]q:1}}`, fixture.Marker))

	rename(t, owner, fixture.Marker, "light.zqxmarker_renamed")
	owner.mustCall(t, `light.toggle "entity_id":"light.zqxmarker_renamed"`)
	rename(t, owner, "light.zqxmarker_renamed", fixture.Marker)
	for _, suffix := range []string{" Renamed", ""} {
		owner.do(t, "config/entity_registry/update", `"entity_id":%q,"name":%q`, fixture.Marker, fixture.MarkerName+suffix)
		owner.do(t, "config/area_registry/update", `"area_id":%q,"name":"Zqxmarker Room%s"`, fixture.MarkerArea, suffix)
		owner.do(t, "config/label_registry/update", `"label_id":%q,"name":"Zqxmarker Label%s"`, fixture.MarkerLabel, suffix)
		owner.do(t, "config/device_registry/update", `"device_id":%q,"name_by_user":%q`, core.Devices[fixture.MarkerText], fixture.MarkerDeviceName+suffix)
	}
	// Kitchen's own notices speak of the marker's sensor.
	for _, sensor := range []string{fixture.Thermometer, fixture.MarkerSensor} {
		owner.do(t, "config/area_registry/update", `"area_id":"kitchen","temperature_entity_id":%q`, sensor)
	}
}

func TestMarkerAppearsInNoByte(t *testing.T) {
	s := onCore(t)
	s.owner.mustCall(t, `input_boolean.turn_on "entity_id":%q`, fixture.InputBoolean)
	listeners := map[string]*listener{"everything": s.listen(t, "read whole_home"+everyShapeHas)}
	namers := map[string]*client{}
	for name, shape := range shapes {
		var key *client
		key, namers[name] = s.twins(t, shape)
		listeners[name] = listenAs(t, key)
	}
	for _, l := range listeners {
		l.subscribe(t, fmt.Sprintf(`"type":"render_template","template":%q`, markerTemplate))
	}
	stir(t, s)
	for name := range shapes {
		t.Run(name, func(t *testing.T) {
			t.Run("while it is stirred", func(t *testing.T) { t.Parallel(); visit(t, listeners[name].client, namers[name]) })
			t.Run("stir", func(t *testing.T) { t.Parallel(); stir(t, s) })
		})
	}
	s.settle(t)
	s.owner.do(t, "fire_event", `"event_type":"over"`)
	for name, l := range listeners {
		l.expect(t, "over", "gossip", "change "+fixture.CeilingLight, "change "+fixture.MarkerLightGroup)
		if leak := fixture.Leak(l.Received()); (leak != "") != (name == "everything") {
			t.Errorf("with %s, the marker appeared as %q", name, leak)
		}
	}
}

func TestMarkerCannotBeChanged(t *testing.T) {
	s := onCore(t)
	s.owner.mustCall(t, `input_boolean.turn_on "entity_id":%q`, fixture.InputBoolean)
	s.owner.mustCall(t, `light.turn_off "entity_id":%q`, fixture.Marker)
	marker := func() (states []haclient.State) {
		for _, id := range []string{fixture.Marker, fixture.MarkerText, fixture.MarkerSensor} {
			states = append(states, s.owner.state(t, id))
		}
		return states
	}
	before := marker()
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			key, namer := s.twins(t, shape)
			s.sent(t)
			visit(t, key, namer)
			calls := s.sent(t)
			// The owner granted script.fail, and so what it does, which is to offer the text a value that it refuses.
			calls = slices.DeleteFunc(calls, func(call sentCall) bool { return call.Data.ServiceData["value"] == "123" })
			if leak := fixture.Leak([]byte(jsonOf(calls))); leak != "" || len(calls) == 0 {
				t.Errorf("among %d calls, Core was asked: %s", len(calls), leak)
			}
			verify.SameInAnyOrder(t, "the marker at Core", marker(), before)
		})
	}
}

func TestMarkerLinesAreWellFormed(t *testing.T) {
	s := onCore(t)
	key := s.key(t, "read whole_home"+everyShapeHas)
	hidden, missing, asIfMissing := hiddenAndMissing()
	for _, d := range doors {
		for _, line := range linesOf(d.naming) {
			// History lags a moment behind the states.
			verify.Eventually(t, func() error {
				got, _ := d.ask(t, key, hidden.Replace(line))
				if other, _ := d.ask(t, key, missing.Replace(line)); asIfMissing.Replace(got) == other {
					return fmt.Errorf("%s shows nothing even to a key that reads everything: %.300s", line, got)
				}
				return nil
			})
		}
	}
}
