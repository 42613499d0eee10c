//go:build !quick

package access

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// hearUntil returns the events of a subscription, up to the first that holds text.
func hearUntil(t *testing.T, subscription *haclient.Subscription, text string) (events []string) {
	t.Helper()
	for len(events) == 0 || !strings.Contains(events[len(events)-1], text) {
		message, err := subscription.Next(t.Context())
		verify.NoError(t, err)
		events = append(events, string(message.Event))
	}
	return events
}

func TestStreamsOfThePastHideTheMarker(t *testing.T) {
	s := onCore(t)
	start := time.Now().UTC().Add(-time.Hour).Format(time.RFC3339)
	for grant, leaks := range map[string]bool{"read whole_home": true, "read input_text.message, group.mixed, light.ceiling_lights": false} {
		key := s.key(t, grant)
		streams := []*haclient.Subscription{
			key.subscribe(t, fmt.Sprintf(`"type":"logbook/event_stream","start_time":%q`, start)),
			key.subscribe(t, fmt.Sprintf(`"type":"history/stream","start_time":%q,"entity_ids":[%q,%q,"group.mixed"]`, start, fixture.Marker, fixture.InputText)),
		}
		for _, step := range []string{"first", "last"} {
			s.owner.mustCall(t, `light.toggle "entity_id":%q`, fixture.Marker)
			word := fmt.Sprint(step, leaks)
			s.owner.mustCall(t, `input_text.set_value "entity_id":%q,"value":%q`, fixture.InputText, word)
			for _, stream := range streams {
				events := hearUntil(t, stream, word)
				verify.SameInAnyOrder(t, "an event that only tells that something hidden happened", slices.Contains(events, `{"events":[]}`), false)
				if !leaks || step == "last" {
					verify.SameInAnyOrder(t, "the marker shows to "+grant, fixture.Leak([]byte(strings.Join(events, ""))) != "", leaks)
				}
			}
		}
	}
}

func TestFollowingEndsWithTheGrant(t *testing.T) {
	s := onCore(t)
	s.update(t, "entity", fixture.TodoList, `"area_id":"garage"`, `"area_id":null`)
	key := s.key(t, "read area:garage")
	list := key.subscribe(t, `"type":"todo/item/subscribe","entity_id":"todo.groceries"`)
	hearUntil(t, list, fixture.TodoItem)

	move := func(area string) {
		s.owner.do(t, "config/entity_registry/update", `"entity_id":%q,"area_id":%q`, fixture.TodoList, area)
		s.settle(t)
	}
	move(fixture.Bedroom)
	s.owner.mustCall(t, `todo.add_item "entity_id":%q,"item":%q`, fixture.TodoList, fixture.MarkerName)
	s.owner.mustCall(t, `todo.remove_item "entity_id":%q,"item":%q`, fixture.TodoList, fixture.MarkerName)
	// This is answered on the link to Core that carries the list's events, and so after them.
	key.subscribe(t, fmt.Sprintf(`"type":"logbook/event_stream","start_time":%q,"entity_ids":[%q]`, time.Now().Add(-time.Minute).Format(time.RFC3339), fixture.GarageDoor))
	move(fixture.Garage)
	s.owner.mustCall(t, `todo.add_item "entity_id":%q,"item":"Bread"`, fixture.TodoList)
	hearUntil(t, list, "Bread")
	s.owner.mustCall(t, `todo.remove_item "entity_id":%q,"item":"Bread"`, fixture.TodoList)
	verify.SameInAnyOrder(t, "what was on the list while it was hidden", fixture.Leak(key.Received()), "")
}

func TestCataloguesFollowTheGrant(t *testing.T) {
	s := onCore(t)
	made := func(command, fields, idKey, more string) {
		var item object
		verify.NoError(t, json.Unmarshal([]byte(s.owner.do(t, command+"/create", "%s", fields)), &item))
		t.Cleanup(func() { s.owner.do(t, command+"/delete", `%q:%q%s`, idKey, cmp.Or(item["id"], item[idKey]), more) })
	}
	made("input_boolean", `"name":"Zqxmarker Flag"`, "input_boolean_id", "")
	made("input_boolean", `"name":"Open Flag"`, "input_boolean_id", "")
	made("tag", `"tag_id":"zqxmarker-tag","name":"Zqxmarker Tag"`, "tag_id", "")
	made("config/category_registry", `"scope":"script","name":"Zqxmarker Category"`, "category_id", `,"scope":"script"`)
	s.settle(t)

	all, narrow := s.key(t, "read whole_home"), s.key(t, "read input_boolean.open_flag, tag.hall_tag, light.bed_light")
	for _, c := range []struct{ command, fields, shown, hidden string }{
		{"input_boolean/list", "", "Open Flag", "Zqxmarker"},
		{"tag/list", "", fixture.TagID, "zqxmarker"},
		{"config/category_registry/list", `"scope":"script"`, "[]", "Zqxmarker"},
		{"manifest/list", "", `"light"`, `"status_led"`},
		{"manifest/list", `"integrations":["status_led"]`, "[]", `"status_led"`},
		{"manifest/get", `"integration":"status_led"`, "not_found", `"status_led"`},
		{"frontend/get_translations", `"language":"en","category":"entity_component"`, "component.light.", "component.lock."},
		{"frontend/get_translations", `"language":"en","category":"title","integration":"demo"`, `"resources":{}`, "component.demo."},
		{"frontend/get_icons", `"category":"entity_component"`, `"light"`, `"lock":`},
		{"todo/item/list", `"entity_id":"todo.groceries"`, "not_found", fixture.TodoItem},
		{"todo/item/subscribe", `"entity_id":"todo.groceries"`, "invalid_entity_id", `"success":true`},
		{"weather/subscribe_forecast", `"entity_id":"weather.demo_weather_south","forecast_type":"daily"`, "invalid_entity_id", `"success":true`},
	} {
		verify.Eventually(t, func() error {
			whole, got := all.command(t, c.command, c.fields).String(), narrow.command(t, c.command, c.fields).String()
			if strings.Contains(got, c.hidden) {
				t.Fatalf("%s shows %s: %.300s", c.command, c.hidden, got)
			}
			if !strings.Contains(whole, c.hidden) || !strings.Contains(got, c.shown) {
				return fmt.Errorf("%s gave %.300s to the whole home, and %.300s to the narrow key", c.command, whole, got)
			}
			return nil
		})
	}
}
