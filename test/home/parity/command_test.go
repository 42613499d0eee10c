//go:build !quick

package parity

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"latchkey/internal/server/haapi"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type commandCase struct {
	name   string
	fields object
	// code is the error that Core must give, or empty for a success.
	code string
	exchange
}

func commandCases() []commandCase {
	const invalid, entities = "invalid_format", "config/entity_registry/"
	start, end, statistics := isoTime(-time.Hour), isoTime(time.Hour), home.StatisticsStart
	several := []string{fixture.Marker, fixture.Person, fixture.Camera, "light.missing"}
	sensors := []string{fixture.Thermometer, fixture.MarkerSensor}
	bed := object{"entity_id": fixture.BedLight}
	call := func(domain, service string, more object) object {
		more["domain"], more["service"] = domain, service
		return more
	}
	none, once := exchange{}, exchange{reset: noReset}
	return slices.Concat(frontendCases(), entityCases(), []commandCase{
		{"ping", nil, "", none},
		{"ping", object{"extra": 1}, invalid, ownWords()},
		{"no_such_command", nil, "unknown_command", ownWords()},
		{"supported_features", object{"features": object{}}, "", none},
		{"supported_features", nil, invalid, ownWords()},
		{"get_states", nil, "", none},
		{"get_config", nil, "", none},
		{"get_services", nil, "", exchange{adjust: func(reply any) any {
			callableOnly(reply.(object)["result"])
			return reply
		}}},
		{"auth/current_user", nil, "", none},

		{"call_service", call("light", "toggle", object{"target": bed, "service_data": object{}, "return_response": false}), "", once},
		{"call_service", call("light", "turn_on", object{"service_data": object{"entity_id": fixture.BedLight, "brightness": 9}}), "", once},
		{"call_service", call("light", "turn_on", object{"target": object{"entity_id": "light.missing"}}), "", once},
		{"call_service", call("script", "greet", object{"service_data": object{"who": "you"}, "return_response": true}), "", once},
		{"call_service", call("todo", "get_items", object{"target": object{"entity_id": fixture.TodoList}, "return_response": true}), "", once},
		{"call_service", call("todo", "get_items", object{"target": object{"entity_id": fixture.TodoList}}), "service_validation_error", ownWords()},
		{"call_service", call("light", "toggle", object{"target": bed, "return_response": true}), "service_validation_error", ownWords()},
		{"call_service", call("light", "explode", object{"target": bed}), "not_found", ownWords()},
		{"call_service", call("light", "turn_on", object{"target": bed, "service_data": object{"brightness": "much"}}), invalid, none},
		{"call_service", call("light", "turn_on", object{"target": bed, "service_data": []any{}}), invalid, ownWords()},
		{"call_service", call("light", "turn_on", object{"target": object{"entity_id": "nonsense"}}), invalid, ownWords()},
		{"call_service", call("input_number", "set_value", object{
			"service_data": object{"entity_id": fixture.InputNumber, "value": 101},
		}), invalid, none},
		{"call_service", call("cover", "set_cover_position", object{
			"service_data": object{"entity_id": fixture.KitchenWindow, "position": 5},
		}), "service_validation_error", none},
		{"call_service", call("script", "fail", object{}), byRelease("service_validation_error", "unknown_error"), none},
		{"call_service", object{"domain": "light"}, invalid, ownWords()},
		{"fire_event", object{"event_type": customEvent, "event_data": object{"floor": 1}}, "", once},
		{"fire_event", object{"event_type": customEvent, "event_data": 1}, invalid, ownWords()},

		{"subscribe_events", object{"event_type": "never_fired"}, "", none},
		{"subscribe_events", object{"event_type": 1}, invalid, ownWords()},
		{"subscribe_entities", object{"entity_ids": fixture.Marker}, "", none},
		{"subscribe_entities", object{"entity_ids": []string{"nonsense"}}, invalid, ownWords()},
		{"subscribe_entities", object{"include": object{"areas": "kitchen"}}, invalid, ownWords()},
		{"unsubscribe_events", object{"subscription": 1}, "", none},
		{"unsubscribe_events", object{"subscription": 99}, "not_found", ownWords()},
		{"render_template", object{"template": stateTemplate, "timeout": 3, "strict": true}, "", none},
		{"render_template", object{"template": badTemplate}, "", none},
		{"render_template", nil, invalid, ownWords()},

		{"config/area_registry/list", nil, "", none},
		{"config/floor_registry/list", nil, "", none},
		{"config/label_registry/list", nil, "", none},
		{"config/device_registry/list", nil, "", none},
		{entities + "list", nil, "", none},
		{entities + "list_for_display", nil, "", none},
		{entities + "get", object{"entity_id": fixture.WrapperLock}, "", none},
		{entities + "get", object{"entity_id": fixture.DisabledSwitch}, "", none},
		{entities + "get", object{"entity_id": fixture.FrontDoor}, "not_found", ownWords()},
		{entities + "get", object{"entity_id": "nonsense"}, invalid, ownWords()},
		{entities + "get_entries", object{"entity_ids": several}, "", none},
		{entities + "get_entries", object{"entity_ids": []string{}}, "", none},

		{"history/history_during_period", object{"start_time": start, "end_time": end, "entity_ids": several}, "", none},
		{"history/history_during_period", object{
			"start_time": start, "entity_ids": several, "minimal_response": true, "no_attributes": true,
			"include_start_time_state": false, "significant_changes_only": false,
		}, "", none},
		{"history/history_during_period", object{"start_time": "soon", "entity_ids": several}, "invalid_start_time", none},
		{"history/history_during_period", object{"start_time": start, "entity_ids": []string{"nonsense"}}, "invalid_entity_ids", ownWords()},
		{"history/history_during_period", object{"start_time": start}, invalid, ownWords()},
		{"logbook/get_events", object{"start_time": start, "end_time": end}, "", none},
		{"logbook/get_events", object{"start_time": start, "entity_ids": several}, "", none},
		{"logbook/get_events", object{"start_time": start, "entity_ids": []string{}}, "", none},
		{"logbook/get_events", object{"start_time": start, "device_ids": []string{home.Devices[fixture.BedLight]}}, "", none},
		{"logbook/get_events", object{"start_time": "soon"}, "invalid_start_time", none},

		{"recorder/statistics_during_period", object{
			"start_time": statistics, "statistic_ids": sensors, "period": "hour", "types": []string{"mean"}, "units": object{"temperature": "°F"},
		}, "", none},
		{"recorder/statistics_during_period", object{"start_time": statistics, "statistic_ids": sensors, "period": "aeon"}, invalid, none},
		{"recorder/statistics_during_period", object{"start_time": statistics, "statistic_ids": []string{}, "period": "hour"}, invalid, ownWords()},
		{"recorder/statistic_during_period", object{
			"statistic_id": fixture.Thermometer, "fixed_period": object{"start_time": statistics, "end_time": statistics.Add(3 * time.Hour)},
		}, "", none},
		{"recorder/list_statistic_ids", nil, "", none},
		{"recorder/list_statistic_ids", object{"statistic_type": "sum"}, "", none},
		{"recorder/get_statistics_metadata", object{"statistic_ids": sensors[:1]}, "", none},
		{"recorder/get_statistics_metadata", nil, "", none},
	})
}

func TestCommands(t *testing.T) {
	p := newPair(t)
	for _, c := range commandCases() {
		t.Run(c.name, func(t *testing.T) {
			if c.name == "auth/current_user" {
				c.adjust = p.asTheToken
			}
			if lacks(c.name) {
				c.code, c.exchange = "unknown_command", ownWords()
			}
			command := object{"type": c.name}
			maps.Copy(command, c.fields)
			p.compare(t, c.exchange, func(client *haclient.Client) any {
				socket := client.MustConnect(t)
				// It has the id 1, for unsubscribe_events.
				_, err := socket.Subscribe(t.Context(), object{"type": "subscribe_events", "event_type": "never_fired"})
				verify.NoError(t, err)
				reply, err := socket.Command(t.Context(), command)
				verify.NoError(t, err)
				if code := codeOf(reply); code != c.code {
					t.Errorf("%v: got %.300s, want the code %q", command, reply, c.code)
				}
				return decode(t, reply.Raw)
			})
		})
	}
}

func codeOf(reply haclient.Message) string {
	if reply.Error == nil {
		return ""
	}
	return reply.Error.Code
}

// asTheToken describes the token in the place of Core's user.
func (p pair) asTheToken(reply any) any {
	user := reply.(object)["result"].(object)
	user["id"], user["name"] = p.secret[:len("lk_12345678")], "Test"
	user["is_owner"], user["is_admin"], user["credentials"], user["mfa_modules"] = false, false, []any{}, []any{}
	return reply
}

func TestEveryCommandHasACaseThatSucceeds(t *testing.T) {
	cases := commandCases()
	for _, name := range haapi.Commands() {
		if !slices.ContainsFunc(cases, func(c commandCase) bool { return c.name == name && c.code == "" }) {
			t.Errorf("%s has no case", name)
		}
	}
}

// Core does each of these for an administrator.
func TestCommandRefusals(t *testing.T) {
	p := newPair(t)
	core, latchkey := p.core.MustConnect(t), p.latchkey.MustConnect(t)
	for _, c := range []struct{ command, code string }{
		{`"type": "fire_event", "event_type": "unlisted"`, "unauthorized"},
		{`"type": "render_template", "template": "{{ state_translated('sun.sun') }}"`, "template_error"},
		{`"type": "execute_script", "sequence": []`, "unknown_command"},
		{`"type": "config/auth/list"`, "unknown_command"},
		{`"type": "auth/sign_path", "path": "/api/states"`, "unknown_command"},
	} {
		var command object
		verify.NoError(t, json.Unmarshal(fmt.Appendf(nil, "{%s}", c.command), &command))
		reply, err := latchkey.Command(t.Context(), command)
		if verify.NoError(t, err); codeOf(reply) != c.code || reply.Error.Message == "" {
			t.Errorf("%s: got %s, want %s", c.command, reply, c.code)
		}
		verify.NoError(t, core.Call(t.Context(), command, nil))
	}
}
