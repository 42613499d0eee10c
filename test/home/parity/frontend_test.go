//go:build !quick

package parity

import (
	"context"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const weather = "weather.demo_weather_south"

func replacedBy(result any) exchange {
	return exchange{adjust: func(reply any) any {
		reply.(object)["result"] = result
		return reply
	}}
}

func frontendCases() []commandCase {
	const invalid = "invalid_format"
	none, start, lamp := exchange{}, isoTime(-time.Hour), []string{fixture.Marker}
	cases := []commandCase{
		{"history/stream", object{"start_time": start, "entity_ids": lamp}, "", none},
		{"history/stream", object{"start_time": "soon", "entity_ids": lamp}, "invalid_start_time", none},
		{"history/stream", object{"start_time": start, "entity_ids": []string{"nonsense"}}, "invalid_entity_ids", ownWords()},
		{"logbook/event_stream", object{"start_time": start}, "", none},
		{"logbook/event_stream", object{"start_time": start, "end_time": "later"}, "invalid_end_time", none},
		{"weather/subscribe_forecast", object{"entity_id": weather, "forecast_type": "daily"}, "", none},
		{"weather/subscribe_forecast", object{"entity_id": weather, "forecast_type": "hourly"}, "forecast_not_supported", none},
		{"weather/subscribe_forecast", object{"entity_id": "weather.missing", "forecast_type": "daily"}, "invalid_entity_id", ownWords()},
		{"weather/subscribe_forecast", object{"entity_id": fixture.Marker, "forecast_type": "daily"}, invalid, ownWords()},
		{"todo/item/subscribe", object{"entity_id": fixture.TodoList}, "", none},
		{"todo/item/subscribe", object{"entity_id": "todo.missing"}, "invalid_entity_id", ownWords()},
		{"todo/item/list", object{"entity_id": fixture.TodoList}, "", none},
		{"todo/item/list", object{"entity_id": fixture.Marker}, "not_found", ownWords()},
		{"camera/capabilities", object{"entity_id": fixture.Camera}, "", replacedBy(object{"frontend_stream_types": []any{}})},

		{"sensor/device_class_convertible_units", object{"device_class": "temperature"}, "", none},
		{"number/device_class_convertible_units", object{"device_class": "temperature"}, "", none},
		{"manifest/list", object{"integrations": []string{"demo", "no_such_thing"}}, "", none},
		{"manifest/get", object{"integration": "demo"}, "", none},
		{"manifest/get", object{"integration": "no_such_thing"}, "not_found", ownWords()},
		{"frontend/get_translations", object{"language": "nl", "category": "entity_component"}, "", none},
		{"frontend/get_translations", object{"language": "en", "category": "title", "integration": "demo"}, "", none},
		{"frontend/get_icons", object{"category": "entity_component", "integration": []string{"light", "lock"}}, "", none},
		{"frontend/get_icons", object{"category": "nonsense"}, invalid, none},
		{"config/category_registry/list", object{"scope": "automation"}, "", none},

		{"get_panels", nil, "", replacedBy(object{})},
		{"persistent_notification/get", nil, "", replacedBy([]any{})},
		{"frontend/get_user_data", object{"key": "language"}, "", none},
		{"frontend/get_system_data", object{"key": "unset"}, "", none},
		{"frontend/subscribe_system_data", object{"key": "unset"}, "", none},
	}
	for name := range strings.FieldsSeq(`sensor/numeric_device_classes weather/convertible_units frontend/get_version frontend/get_themes
		frontend/get_user_data frontend/subscribe_user_data persistent_notification/subscribe recorder/info`) {
		cases = append(cases, commandCase{name, nil, "", none})
	}
	for domain := range strings.FieldsSeq(`tag zone person counter timer schedule input_boolean input_button input_datetime
		input_number input_select input_text`) {
		cases = append(cases, commandCase{domain + "/list", nil, "", none}, commandCase{domain + "/subscribe", nil, "", none})
	}
	return cases
}

func TestWhatIsLeftEmpty(t *testing.T) {
	p := newPair(t)
	calling("persistent_notification", "create", object{"notification_id": "pairing", "message": "night code"})(t)
	t.Cleanup(func() {
		verify.NoError(t, home.Client().CallService(context.WithoutCancel(t.Context()), "persistent_notification", "dismiss", object{"notification_id": "pairing"}))
	})
	core, whole := p.core.MustConnect(t), p.latchkey.MustConnect(t)
	narrow := haclient.New(p.gateway.URL, p.gateway.Token(t, policy.Grant{Read: []string{fixture.BedLight}})).MustConnect(t)
	for name, want := range map[string][]bool{
		"frontend/get_themes":         {true, true, false},
		"persistent_notification/get": {true, false, false},
	} {
		var got []bool
		for _, socket := range []*haclient.Socket{core, whole, narrow} {
			reply, err := socket.Command(t.Context(), object{"type": name})
			verify.NoError(t, err)
			got = append(got, strings.Contains(reply.String(), "night"))
		}
		same(t, name+" shows it at Core, to the whole home and to a narrow key", want, got)
	}
	notifications, err := whole.Subscribe(t.Context(), object{"type": "persistent_notification/subscribe"})
	verify.NoError(t, err)
	same(t, "the first event", object{"type": "current", "notifications": object{}}, decode(t, next(t, notifications.Queue).Event))
	verify.NoError(t, notifications.Unsubscribe(t.Context()))
}
