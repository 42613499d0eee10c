//go:build !quick

package parity

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// narrow connects with a key that reads all but the marker and the given entities.
func (p pair) narrow(t *testing.T, hidden ...string) *haclient.Socket {
	t.Helper()
	grant := policy.Grant{Read: []string{"*"}, Deny: append(hidden, "*."+fixture.MarkerWord+"_*")}
	return haclient.New(p.gateway.URL, p.gateway.Token(t, grant)).MustConnect(t)
}

func asText(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func TestHiddenEntitiesAnswerAsMissingOnes(t *testing.T) {
	p := newPair(t)
	hiddenByID := []string{vacuum, update, fixture.Camera, speaker, fixture.Calendar}
	whole, narrow, wider := p.latchkey.MustConnect(t), p.narrow(t, hiddenByID...), p.narrow(t)
	day := object{"start": isoTime(0), "end": isoTime(24 * time.Hour)}
	for _, c := range []struct {
		name, key string
		// shown is readable to the wider key, and hidden is not to the narrow one.
		shown, hidden string
		more          object
	}{
		{"vacuum/get_segments", "entity_id", vacuum, vacuum, nil},
		{"update/release_notes", "entity_id", update, update, nil},
		{"camera/get_prefs", "entity_id", fixture.Camera, fixture.Camera, nil},
		{"recorder/entity_options/get", "entity_id", fixture.BedLight, fixture.Marker, nil},
		{"tts/engine/get", "engine_id", speaker, speaker, nil},
		{"tts/engine/voices", "engine_id", speaker, speaker, object{"language": "en"}},
		{"wake_word/info", "entity_id", "wake_word.open_gadget", "wake_word.zqxmarker_gadget", nil},
		{"assist_satellite/get_configuration", "entity_id", "assist_satellite.open_gadget", "assist_satellite.zqxmarker_gadget", nil},
		{"timer_list/item/list", "entity_id", timerList, "timer_list.zqxmarker_gadget", nil},
		{"timer_list/item/subscribe", "entity_id", timerList, "timer_list.zqxmarker_gadget", nil},
		{"calendar/event/subscribe", "entity_id", fixture.Calendar, fixture.Calendar, day},
		{"config/device_registry/list_linked_devices", "device_id", gadget("open"), gadget(fixture.MarkerWord), nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			about := func(id string) object {
				fields := object{c.key: id}
				maps.Copy(fields, c.more)
				return fields
			}
			got := ask(t, narrow, c.name, about(c.hidden))
			same(t, "hidden beside missing", ask(t, narrow, c.name, about(policy.Domain(c.hidden)+".missing")), got)
			if lacks(c.name) {
				same(t, "the code", "unknown_command", got["error"].(object)["code"])
				return
			}
			same(t, "the code", "not_found", got["error"].(object)["code"])
			resultOf(t, whole, c.name, about(c.hidden))

			// The satellite names the marker's select, and the device is linked to the marker's.
			want := strings.NewReplacer(`"select.zqxmarker_gadget"`, `""`, `"`+gadget(fixture.MarkerWord)+`"`, "").
				Replace(asText(withoutTimeLeft(resultOf(t, whole, c.name, about(c.shown)))))
			same(t, "a readable one", want, asText(withoutTimeLeft(resultOf(t, wider, c.name, about(c.shown)))))
		})
	}
}

func TestListsLeaveOutHiddenEntities(t *testing.T) {
	p := newPair(t)
	core := p.core.MustConnect(t)
	expose := func(exposed bool) {
		resultOf(t, core, "homeassistant/expose_entity", object{
			"assistants": []string{"conversation"}, "entity_ids": []string{fixture.Marker, fixture.BedLight}, "should_expose": exposed,
		})
	}
	expose(true)
	defer expose(false)
	whole, narrow := p.latchkey.MustConnect(t), p.narrow(t, speaker, "stt.demo_stt", "conversation.*", fixture.Person, "select.open_gadget")
	wider := p.narrow(t)
	related := func(kind, id string) object { return object{"item_type": kind, "item_id": id} }
	for _, c := range []struct {
		name   string
		fields object
		// shown is in the answer to the wider key, and hidden in that to the whole home but not to the narrow key.
		shown, hidden string
	}{
		{"entity/source", nil, fixture.BedLight, fixture.Marker},
		{"homeassistant/expose_entity/list", nil, fixture.BedLight, fixture.Marker},
		{"tts/engine/list", nil, speaker, speaker},
		{"stt/engine/list", nil, "stt.demo_stt", "stt.demo_stt"},
		{"conversation/agent/list", nil, "conversation.home_assistant", "conversation.home_assistant"},
		{"assist_pipeline/device/list", nil, byRelease("select.open_gadget", ""), "select."},
		{"radio_frequency/list", nil, "radio_frequency.open_gadget", "radio_frequency.zqxmarker_gadget"},
		{"person/list", nil, fixture.Tracker, "Resident"},
		{"config/device_registry/list_composite_splits", nil, gadget("open"), gadget(fixture.MarkerWord)},
		{"search/related", related("scene", fixture.MarkerScene), fixture.KitchenLight, fixture.MarkerArea},
		// The scene reaches upstairs only through the marker, though the key knows of that floor.
		{"search/related", related("scene", fixture.MarkerScene), fixture.GroundFloor, fixture.UpperFloor},
		{"search/related", related("floor", fixture.UpperFloor), fixture.BedLight, fixture.MarkerScript},
		{"search/related", related("entity", fixture.Marker), "{}", fixture.MarkerScene},
		{"extract_from_target", object{"target": object{"floor_id": fixture.UpperFloor}}, fixture.BedLight, fixture.MarkerArea},
		{"explain_target", object{"target": object{"entity_id": "all"}}, fixture.BedLight, fixture.Marker},
		{"explain_target", object{"target": object{"device_id": "composite"}}, "switch.open_gadget", gadget(fixture.MarkerWord)},
		{"config/entity_registry/list_for_display", object{"entity_ids": []string{fixture.Marker, fixture.BedLight}}, fixture.BedLight, fixture.Marker},
	} {
		if lacks(c.name) {
			continue
		}
		all, most, little := asText(resultOf(t, whole, c.name, c.fields)), asText(resultOf(t, wider, c.name, c.fields)), asText(resultOf(t, narrow, c.name, c.fields))
		if !strings.Contains(all, c.hidden) || !strings.Contains(most, c.shown) || strings.Contains(little, c.hidden) {
			t.Errorf("%s %v should show %s and hide %s\n whole: %.600s\n wider: %.600s\nnarrow: %.600s", c.name, c.fields, c.shown, c.hidden, all, most, little)
		}
		if leak := fixture.Leak([]byte(most)); leak != "" || strings.Contains(all+most, home.ResidentID) {
			t.Errorf("%s %v shows the marker or a user: %s", c.name, c.fields, leak)
		}
	}
	refusal := ask(t, wider, "config/entity_registry/get_automatic_entity_ids", object{"entity_ids": fixture.BedLight})
	same(t, "the code for automatic ids", "unauthorized", refusal["error"].(object)["code"])
}

func TestStatisticsOfHiddenEntitiesCountForNothing(t *testing.T) {
	const hiddenMeter, fossil, validate = "sensor.zqxmarker_meter", "energy/fossil_energy_consumption", "recorder/validate_statistics"
	core := home.Client().MustConnect(t)
	var rows []object
	for hour := range 3 {
		rows = append(rows, object{"start": home.StatisticsStart.Add(time.Duration(hour) * time.Hour), "sum": 100 * (hour + 1)})
	}
	for _, id := range []string{meter, hiddenMeter} {
		// A state without a state class is what validation finds fault with.
		requesting("POST", "/api/states/"+id, object{"state": "300"})(t)
		defer requesting("DELETE", "/api/states/"+id, nil)(t)
		resultOf(t, core, "recorder/import_statistics", object{"stats": rows, "metadata": object{
			"statistic_id": id, "source": "recorder", "name": nil, "has_sum": true, "mean_type": 0, "unit_class": "energy", "unit_of_measurement": "kWh",
		}})
	}
	verify.Eventually(t, func() error {
		if got := resultOf(t, core, fossil, fossilEnergyOf(hiddenMeter)).(object); len(got) < len(rows) {
			return fmt.Errorf("the statistics are not stored yet: %v", got)
		}
		return nil
	})
	narrow := newPair(t).narrow(t)
	same(t, "a readable meter", resultOf(t, core, fossil, fossilEnergyOf(meter)), resultOf(t, narrow, fossil, fossilEnergyOf(meter)))
	same(t, "a hidden meter", resultOf(t, core, fossil, fossilEnergyOf("sensor.missing")), resultOf(t, narrow, fossil, fossilEnergyOf(hiddenMeter)))
	want, got := resultOf(t, core, validate, nil).(object), resultOf(t, narrow, validate, nil).(object)
	if want[hiddenMeter] == nil || want[meter] == nil || fixture.Leak([]byte(asText(got))) != "" {
		t.Errorf("Core found %v, and the narrow key %v", want, got)
	}
	same(t, "the faults of a readable meter", want[meter], got[meter])
}

func TestHelperUpdatesLeaveOutHiddenHelpers(t *testing.T) {
	core := home.Client().MustConnect(t)
	change := func(verb, id, name string) {
		fields := object{"input_boolean_id": id, "name": name}
		maps.DeleteFunc(fields, func(_ string, value any) bool { return value == "" })
		resultOf(t, core, "input_boolean/"+verb, fields)
	}
	change("create", "", "Zqxmarker Flag")
	change("create", "", "Open Flag")
	verify.Eventually(t, func() error {
		_, err := home.Client().State(t.Context(), "input_boolean.open_flag")
		return err
	})
	updates, err := newPair(t).narrow(t).Subscribe(t.Context(), object{"type": "input_boolean/subscribe"})
	verify.NoError(t, err)
	hear := func(changeType string) {
		t.Helper()
		event := next(t, updates.Queue).Event
		changes := decode(t, event).([]any)
		if len(changes) != 1 || changes[0].(object)["change_type"] != changeType || changes[0].(object)["input_boolean_id"] != "open_flag" {
			t.Errorf("got %s, want the open flag %s", event, changeType)
		}
	}
	hear("added")
	change("update", "zqxmarker_flag", "Zqxmarker Banner")
	change("update", "open_flag", "Open Banner")
	hear("updated")
	change("delete", "zqxmarker_flag", "")
	change("delete", "open_flag", "")
	hear("removed")
}

// A field that a release of Core adds is blanked until it has been reviewed, and then fails here.
func TestANarrowKeyLosesOnlyTheseFields(t *testing.T) {
	p := newPair(t)
	core, narrow := p.core.MustConnect(t), p.narrow(t)
	for _, c := range []struct {
		name   string
		fields object
		// rows is where the reply has its list, id what names a row, and lost what may differ in one.
		rows, id, lost string
	}{
		{"get_config", nil, "", "", "components"},
		{"config/entity_registry/list_for_display", nil, "entities", "ei", ""},
		{"config/entity_registry/list", nil, "", "entity_id", "unique_id options categories"},
		{"config/entity_registry/get", object{"entity_id": fixture.Thermometer}, "", "", "unique_id options categories"},
		{"config/device_registry/list", nil, "", "id", "identifiers connections configuration_url serial_number"},
		{"config/area_registry/list", nil, "", "area_id", "picture temperature_entity_id"},
		{"config/floor_registry/list", nil, "", "floor_id", ""},
		{"config/label_registry/list", nil, "", "label_id", ""},
		{"recorder/list_statistic_ids", nil, "", "statistic_id", ""},
		{"tag/list", nil, "", "id", ""},
		{"person/list", nil, "storage", "id", ""},
	} {
		rowsOf := func(socket *haclient.Socket) map[any]object {
			result, rows := resultOf(t, socket, c.name, c.fields), map[any]object{}
			if c.rows != "" {
				result = result.(object)[c.rows]
			}
			if c.id == "" {
				result = []any{result}
			}
			for _, row := range result.([]any) {
				rows[row.(object)[c.id]] = row.(object)
			}
			return rows
		}
		want, got := rowsOf(core), rowsOf(narrow)
		if len(got) == 0 {
			t.Errorf("%s has no rows", c.name)
		}
		for id, row := range got {
			for key, value := range redacted(want[id]).(object) {
				if !slices.Contains(strings.Fields(c.lost), key) {
					same(t, fmt.Sprint(c.name, ": ", key, " of ", id), value, row[key])
				}
			}
		}
	}
}
