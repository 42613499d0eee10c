//go:build !quick

package parity

import (
	"context"
	"maps"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const (
	vacuum    = "vacuum.demo_vacuum_0_ground_floor"
	update    = "update.demo_update_with_progress"
	speaker   = "tts.open_gadget"
	timerList = "timer_list.open_gadget"
)

// gadget returns the device of one of the two entries of that integration, which the oldest Core has as one.
func gadget(entry string) string { return home.Devices["wake_word."+entry+"_gadget"] }

func entityCases() []commandCase {
	const invalid, devices = "invalid_format", "config/device_registry/"
	none, sets := exchange{}, exchange{unordered: true}
	id := func(id string) object { return object{"entity_id": id} }
	week := func(id string) object {
		return object{"entity_id": id, "start": isoTime(-time.Hour), "end": isoTime(7 * 24 * time.Hour)}
	}
	kitchen := object{"target": object{"area_id": fixture.Kitchen}}
	cases := []commandCase{
		{"vacuum/get_segments", id(vacuum), "", none},
		{"vacuum/get_segments", id("vacuum.demo_vacuum_4_fourth_floor"), "not_supported", none},
		{"vacuum/get_segments", id("vacuum.missing"), "not_found", none},
		{"vacuum/get_segments", id("nonsense"), invalid, ownWords()},
		{"vacuum/get_segments", nil, invalid, ownWords()},
		{"update/release_notes", id(update), "", none},
		{"update/release_notes", id(strings.ToUpper(update)), "", none},
		{"update/release_notes", id("update.demo_no_update"), "not_supported", none},
		{"camera/get_prefs", id(fixture.Camera), "", none},
		{"recorder/entity_options/get", id(fixture.DisabledSwitch), "", none},
		{"timer_list/item/list", id(timerList), "", none},
		{"timer_list/item/subscribe", id(timerList), "", none},
		{"timer_list/item/subscribe", id("timer_list.missing"), "not_found", ownWords()},
		{"assist_satellite/get_configuration", id("assist_satellite.open_gadget"), "", none},
		{"wake_word/info", id("wake_word.open_gadget"), "", none},
		{"tts/engine/get", object{"engine_id": speaker}, "", none},
		{"tts/engine/get", object{"engine_id": "missing"}, "not_found", none},
		{"tts/engine/voices", object{"engine_id": speaker, "language": "en"}, "", none},
		{"tts/engine/list", object{"language": "de", "country": "DE"}, "", none},
		{"calendar/event/subscribe", week(fixture.Calendar), "", none},
		{"calendar/event/subscribe", week("calendar.missing"), "not_found", ownWords()},
		{"calendar/event/subscribe", week(fixture.Marker), invalid, ownWords()},
		{"calendar/event/subscribe", object{"entity_id": fixture.Calendar, "start": isoTime(time.Hour), "end": isoTime(0)}, invalid, none},
		{"slugify", object{"text": "Größe 2"}, "", none},
		{"energy/fossil_energy_consumption", fossilEnergyOf(meter), "", none},

		{devices + "list_linked_devices", object{"device_id": gadget("open")}, "", none},
		{devices + "list_linked_devices", object{"device_id": "missing"}, "not_found", none},
		{"config/entity_registry/get_automatic_entity_ids", object{"entity_ids": []string{fixture.BedLight, fixture.FrontDoor}}, "", none},
		{"config/entity_registry/get_automatic_entity_ids", object{"entity_ids": []string{}}, "", none},
		{"search/related", object{"item_type": "area", "item_id": fixture.Kitchen}, "", sets},
		{"search/related", object{"item_type": "entity", "item_id": fixture.Marker}, "", sets},
		{"search/related", object{"item_type": "planet", "item_id": "mars"}, invalid, ownWords()},
		{"extract_from_target", kitchen, "", sets},
		{"extract_from_target", object{"target": object{"entity_id": "all"}}, invalid, ownWords()},
		{"extract_from_target", object{"target": object{"room": "kitchen"}}, invalid, ownWords()},
		{"extract_from_target", object{"target": object{"area_id": 1}}, invalid, ownWords()},
		{"extract_from_target", object{"target": object{"exclude": object{"exclude": object{}}}}, invalid, ownWords()},
		{"extract_from_target", object{"target": object{"area_id": nil}}, "", none},
		{"explain_target", object{"target": object{"entity_id": "all", "area_id": "none", "exclude": kitchen["target"]}}, "", none},
		{"explain_target", object{"target": object{"exclude": 1}}, invalid, ownWords()},
		{"get_services_for_target", kitchen, "", exchange{unordered: true, adjust: func(reply any) any {
			var callable []any
			for _, name := range reply.(object)["result"].([]any) {
				if policy.IsStandardService(name.(string)) {
					callable = append(callable, name)
				}
			}
			reply.(object)["result"] = callable
			return reply
		}}},
	}
	for name := range strings.FieldsSeq(`entity/source homeassistant/expose_entity/list stt/engine/list conversation/agent/list
		assist_pipeline/device/list radio_frequency/list recorder/validate_statistics config/entity_registry/settings/get
		config/device_registry/list_composite_splits`) {
		cases = append(cases, commandCase{name, nil, "", none})
	}
	return cases
}

const meter = "sensor.open_meter"

// fossilEnergyOf takes the thermometer's means for shares of fossil energy.
func fossilEnergyOf(id string) object {
	return object{
		"start_time": home.StatisticsStart, "end_time": home.StatisticsStart.Add(3 * time.Hour), "period": "hour",
		"energy_statistic_ids": []string{id}, "co2_statistic_id": fixture.Thermometer,
	}
}

// ask returns the reply to a command, without its id.
func ask(t *testing.T, socket *haclient.Socket, name string, fields object) object {
	t.Helper()
	command := object{"type": name}
	maps.Copy(command, fields)
	reply, err := socket.Command(context.WithoutCancel(t.Context()), command)
	verify.NoError(t, err)
	decoded := decode(t, reply.Raw).(object)
	delete(decoded, "id")
	return decoded
}

// resultOf is ask for a command that must succeed.
func resultOf(t *testing.T, socket *haclient.Socket, name string, fields object) any {
	t.Helper()
	reply := ask(t, socket, name, fields)
	if reply["success"] != true {
		t.Fatalf("%s %v: %v", name, fields, reply)
	}
	return reply["result"]
}

// The oldest Core takes no filters here, so what each should leave is worked out from its subscribe_entities.
func TestRegistryForDisplayTakesFilters(t *testing.T) {
	const name = "config/entity_registry/list_for_display"
	p := newPair(t)
	core, latchkey := p.core.MustConnect(t), p.latchkey.MustConnect(t)
	all := resultOf(t, core, name, nil).(object)["entities"].([]any)
	for _, filter := range []object{
		{"entity_ids": []string{fixture.BedLight, fixture.FrontDoor, "light.missing"}},
		{"entity_ids": []string{}},
		{"include": object{"domains": []string{"cover"}, "entity_globs": "light.k*"}, "exclude": object{"entities": fixture.HallWindow}},
		{"entity_ids": fixture.BedLight + "," + fixture.GarageDoor, "exclude": object{"domains": "light"}},
	} {
		command := object{"type": "subscribe_entities"}
		maps.Copy(command, filter)
		subscription, err := core.Subscribe(t.Context(), command)
		verify.NoError(t, err)
		kept := decode(t, next(t, subscription.Queue).Event).(object)["a"].(object)
		var want []any
		for _, row := range all {
			if kept[row.(object)["ei"].(string)] != nil {
				want = append(want, row)
			}
		}
		got := resultOf(t, latchkey, name, filter)
		same(t, "the rows", want, got.(object)["entities"])
		if home.Release.IsCurrent() {
			same(t, "the result", resultOf(t, core, name, filter), got)
		}
	}
}

func TestEventsOfCalendarsTimersAndHelpers(t *testing.T) {
	p := newPair(t)
	core, latchkey := p.core.MustConnect(t), p.latchkey.MustConnect(t)
	for _, c := range []struct {
		command object
		// changes each cause one event after the first.
		changes []func(*testing.T)
	}{
		{object{"type": "calendar/event/subscribe", "entity_id": fixture.Calendar, "start": isoTime(-time.Hour), "end": isoTime(48 * time.Hour)}, nil},
		{object{"type": "timer_list/item/subscribe", "entity_id": timerList}, []func(*testing.T){
			calling("timer_list", "create_timer", object{"entity_id": timerList, "name": "Tea", "duration": 3600}),
		}},
		{object{"type": "person/subscribe"}, nil},
		{object{"type": "counter/subscribe"}, []func(*testing.T){
			commanding("counter/create", object{"name": "Laps"}),
			commanding("counter/update", object{"counter_id": "laps", "name": "Rounds"}),
			commanding("counter/delete", object{"counter_id": "laps"}),
		}},
	} {
		if name := c.command["type"].(string); !lacks(name) {
			t.Run(name, func(t *testing.T) {
				want, err := core.Subscribe(t.Context(), c.command)
				verify.NoError(t, err)
				got, err := latchkey.Subscribe(t.Context(), c.command)
				verify.NoError(t, err)
				for _, change := range append([]func(*testing.T){noReset}, c.changes...) {
					change(t)
					same(t, "an event", withoutTimeLeft(redacted(decode(t, next(t, want.Queue).Event))), withoutTimeLeft(decode(t, next(t, got.Queue).Event)))
				}
			})
		}
	}
}

func withoutTimeLeft(event any) any {
	return rewrite("", event, func(key string, value any) any {
		if key == "remaining" {
			return "some time"
		}
		return value
	})
}
