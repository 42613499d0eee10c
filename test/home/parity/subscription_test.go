//go:build !quick

package parity

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// script changes the home in each way that a subscription can tell of.
func script() []func(*testing.T) {
	const record = "/api/states/sensor.scripted"
	bed := func(more object) object {
		more["entity_id"] = fixture.BedLight
		return more
	}
	return []func(*testing.T){
		calling("light", "turn_off", object{"entity_id": []string{fixture.BedLight, fixture.Marker}}),
		calling("light", "turn_on", bed(object{"brightness": 10})),
		calling("light", "turn_on", bed(object{"brightness": 20})),
		// The automation's changes have a parent context, and the next call's has none.
		calling("light", "turn_on", object{"entity_id": fixture.Marker}),
		calling("light", "toggle", object{"entity_id": fixture.CeilingLight}),
		calling("input_text", "set_value", object{"entity_id": fixture.InputText, "value": "scripted"}),
		calling("media_player", "volume_up", object{"entity_id": fixture.MediaPlayer}),

		requesting(http.MethodPost, record, `{"state": "1", "attributes": {"kept": 1.0, "gone": [1], "also_gone": null}}`),
		requesting(http.MethodPost, record, `{"state": "1", "attributes": {"kept": 1.0, "new": {"big": 18446744073709551615}}}`),
		requesting(http.MethodPost, record, `{"state": "2 \"é\""}`),
		requesting(http.MethodPost, record, `{"state": "2 \"é\"", "force_update": true}`),
		requesting(http.MethodDelete, record, nil),
		requesting(http.MethodPost, "/api/events/"+customEvent, `{"floor": 1.0, "entity_id": "light.missing"}`),
		commanding("fire_event", object{"event_type": customEvent}),
		commanding("fire_event", object{"event_type": "unlisted"}),

		commanding("config/floor_registry/create", object{"name": "Loft"}),
		commanding("config/label_registry/create", object{"name": "New"}),
		commanding("config/area_registry/create", object{"name": "Attic", "floor_id": "loft"}),
		commanding("config/floor_registry/update", object{"floor_id": "loft", "level": 2}),
		commanding("config/label_registry/update", object{"label_id": "new", "color": "red"}),
		commanding("config/device_registry/update", object{"device_id": home.Devices[fixture.BedLight], "area_id": "attic"}),
		commanding("config/entity_registry/update", object{"entity_id": fixture.GarageLight, "labels": []string{"new"}}),
		commanding("config/entity_registry/update", object{"entity_id": fixture.GarageLight, "new_entity_id": "light.renamed"}),
		commanding("config/entity_registry/update", object{"entity_id": "light.renamed", "new_entity_id": fixture.GarageLight}),
		commanding("input_boolean/create", object{"name": "Passing"}),
		commanding("input_boolean/delete", object{"input_boolean_id": "passing"}),
		commanding("config/area_registry/delete", object{"area_id": "attic"}),
		commanding("config/label_registry/delete", object{"label_id": "new"}),
		commanding("config/floor_registry/delete", object{"floor_id": "loft"}),

		func(t *testing.T) {
			requesting(http.MethodPost, "/api/config/script/config/passing", object{"sequence": []object{{"delay": 0}}})(t)
			verify.NoError(t, home.Client().WaitState(t.Context(), "script.passing", "off"))
		},
		requesting(http.MethodDelete, "/api/config/script/config/passing", nil),
		commanding("config/core/update", object{"currency": "CHF", "internal_url": "http://core.invalid"}),
	}
}

var heardTypes = []string{
	"state_changed", "area_registry_updated", "floor_registry_updated", "label_registry_updated", "device_registry_updated",
	"entity_registry_updated", "service_registered", "service_removed", "core_config_updated", customEvent,
}

func subscriptions() []object {
	all := []object{{"type": "subscribe_events"}, {"type": "subscribe_events", "event_type": "*"}}
	for _, eventType := range heardTypes {
		all = append(all, object{"type": "subscribe_events", "event_type": eventType})
	}
	for _, filter := range []string{
		`{}`,
		`{"entity_ids": []}`,
		`{"entity_ids": ["light.bed_light", "sensor.scripted", "light.missing"]}`,
		`{"entity_ids": "LIGHT.bed_light, light.renamed"}`,
		`{"include": {"domains": "light"}}`,
		`{"include": {"entities": ["light.bed_light"], "entity_globs": ["sensor.s?ript*", "light.[!a-k]*"]}}`,
		`{"exclude": {"domains": ["sensor"], "entities": "light.bed_light", "entity_globs": "*.z*"}}`,
		`{"include": {"domains": ["light"], "entity_globs": "*_lights"}, "exclude": {"entity_globs": "light.[bc]*", "entities": "light.kitchen_lights"}}`,
		`{"include": {"entities": "light.bed_light"}, "exclude": {"domains": "light"}}`,
		`{"include": {"entities": "light.bed_light"}, "exclude": {"entities": "light.ceiling_lights"}}`,
		`{"entity_ids": ["light.bed_light", "sensor.scripted"], "exclude": {"domains": "sensor"}}`,
	} {
		command := object{"type": "subscribe_entities"}
		if err := json.Unmarshal([]byte(filter), &command); err != nil {
			panic(err)
		}
		all = append(all, command)
	}
	return append(all,
		object{"type": "render_template", "template": stateTemplate},
		object{"type": "render_template", "template": listTemplate},
		object{"type": "render_template", "template": brokenTemplate, "report_errors": true},
	)
}

// byType keeps the events that the token may hear, in order within each type:
// a notice waits until Latchkey has fetched what it is about.
func byType(events []any, onlyHeard bool) any {
	types := object{}
	for _, event := range events {
		name, _ := event.(object)["event_type"].(string)
		if onlyHeard && name != "" && !slices.Contains(heardTypes, name) {
			continue
		}
		if name == "service_registered" || name == "service_removed" {
			event = withoutStamps(event) // Latchkey announces these itself, when a service enters or leaves the grant.
		}
		earlier, _ := types[name].([]any)
		types[name] = append(earlier, event)
	}
	return types
}

func eventsOf(t *testing.T, subscription *haclient.Subscription) (events []any) {
	t.Helper()
	for _, message := range subscription.Drain() {
		// Core reports a template's first error twice, once before its result.
		if message.Seq > subscription.Reply.Seq {
			events = append(events, decode(t, message.Event))
		}
	}
	return events
}

func TestSubscriptionsFollowAScript(t *testing.T) {
	p := newPair(t)
	core, latchkey := p.core.MustConnect(t), p.latchkey.MustConnect(t)
	catchUp(t, latchkey)
	commands := subscriptions()
	var atCore, atLatchkey []*haclient.Subscription
	for _, command := range commands {
		want, err := core.Subscribe(t.Context(), command)
		verify.NoError(t, err)
		got, err := latchkey.Subscribe(t.Context(), command)
		verify.NoError(t, err)
		atCore, atLatchkey = append(atCore, want), append(atLatchkey, got)
	}
	for _, step := range script() {
		step(t)
		catchUp(t, latchkey)
	}
	verify.NoError(t, core.Ping(t.Context()))

	for i, command := range commands {
		want := eventsOf(t, atCore[i])
		if len(want) == 0 {
			t.Errorf("the script gives %v nothing to tell", command)
		}
		same(t, fmt.Sprint(command), redacted(byType(want, true)), byType(eventsOf(t, atLatchkey[i]), false))
	}
	// What the mirror has pieced together from all those events is still what Core holds.
	for _, name := range []string{
		"get_states", "get_config", "config/area_registry/list", "config/floor_registry/list",
		"config/label_registry/list", "config/device_registry/list", "config/entity_registry/list",
	} {
		p.compare(t, exchange{}, func(client *haclient.Client) any {
			var result any
			verify.NoError(t, client.MustConnect(t).Call(t.Context(), object{"type": name}, &result))
			return result
		})
	}
}

func TestUnsubscribingEndsEvents(t *testing.T) {
	p := newPair(t)
	socket := p.latchkey.MustConnect(t)
	for i, command := range []object{
		{"type": "subscribe_events"}, {"type": "subscribe_entities"}, {"type": "render_template", "template": stateTemplate},
	} {
		ended, err := socket.Subscribe(t.Context(), command)
		verify.NoError(t, err)
		kept, err := socket.Subscribe(t.Context(), command)
		verify.NoError(t, err)
		verify.NoError(t, ended.Unsubscribe(t.Context()))
		catchUp(t, socket)
		ended.Drain()
		kept.Drain()
		calling("input_text", "set_value", object{"entity_id": fixture.InputText, "value": fmt.Sprint("after ", i)})(t)
		next(t, kept.Queue)
		verify.NoError(t, socket.Ping(t.Context()))
		if late := ended.Drain(); len(late) > 0 {
			t.Errorf("%v went on: %v", command, late)
		}
	}
}
