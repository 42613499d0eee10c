//go:build !quick

package protocol

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"latchkey/test/harness/haclient"
)

func (s *session) next(socket *haclient.Socket) any {
	s.t.Helper()
	message, err := socket.Inbox.Next(s.t.Context())
	s.must(err)
	return s.decode(message.Raw)
}

func TestHandshake(t *testing.T) {
	onBoth(t, func(s *session) {
		for _, tc := range []struct{ name, frame, want string }{
			{"good token", `{"type":"auth","access_token":"` + s.token + `"}`, "auth_ok"},
			{"bad token", `{"type":"auth","access_token":"wrong"}`, "auth_invalid"},
			{"extra key", `{"type":"auth","access_token":"` + s.token + `","id":1}`, "auth_invalid"},
			{"command first", `{"id":1,"type":"ping"}`, "auth_invalid"},
		} {
			socket, err := s.client.Dial(t.Context())
			s.must(err)
			s.must(socket.Send(tc.frame))
			s.note(tc.name+": greeting", s.next(socket))
			answer := s.next(socket)
			s.want(tc.name, at(answer, "type"), tc.want)
			s.note(tc.name, shape(answer))
			if tc.want == "auth_invalid" {
				_, err = socket.WaitClosed(t.Context())
				s.must(err)
			}
			socket.Close()
		}
	})
}

func TestIDRules(t *testing.T) {
	onBoth(t, func(s *session) {
		for _, tc := range []struct {
			frame string
			want  any
		}{
			{`{"id":5,"type":"ping"}`, nil},
			{`{"id":5,"type":"ping"}`, "id_reuse"},
			{`{"id":4,"type":"ping"}`, "id_reuse"},
			{`{"id":9,"type":"no_such_command"}`, "unknown_command"},
			{`{"id":6,"type":"ping"}`, nil},
			{`{"id":0,"type":"ping"}`, "invalid_format"},
			{`{"id":-1,"type":"ping"}`, "invalid_format"},
			{`{"id":"7","type":"ping"}`, "invalid_format"},
			{`{"id":7.5,"type":"ping"}`, "invalid_format"},
			{`{"type":"ping"}`, "invalid_format"},
			{`{"id":7}`, "invalid_format"},
			{`{"id":7,"type":3}`, "invalid_format"},
			{`"ping"`, "invalid_format"},
			{`[[]]`, "invalid_format"},
			{`{"id":7,"type":"unsubscribe_events","subscription":3}`, "not_found"},
			{`{"id":7,"type":"ping"}`, "id_reuse"},
		} {
			s.must(s.socket.Send(tc.frame))
			answer := s.next(s.socket)
			s.want(tc.frame, at(answer, "error", "code"), tc.want)
			s.note(tc.frame, answer)
		}
	})
}

func TestArrayFramesOnlyAfterCoalescing(t *testing.T) {
	onBoth(t, func(s *session) {
		sawArray := func() bool {
			var pings []string
			for range 200 {
				pings = append(pings, fmt.Sprintf(`{"id":%d,"type":"ping"}`, s.socket.NextID()))
			}
			s.must(s.socket.Send("[" + strings.Join(pings, ",") + "]"))
			for range pings {
				s.want("answer", at(s.next(s.socket), "type"), "pong")
			}
			return bytes.Contains(bytes.Join(s.socket.Frames(), []byte("\n")), []byte("\n["))
		}
		s.want("array before coalescing", sawArray(), false)
		s.note("result", s.result(`{"type":"supported_features","features":{"coalesce_messages":1}}`))
		s.must(haclient.Poll(t.Context(), func() error {
			if !sawArray() {
				return fmt.Errorf("no array in %d frames", len(s.socket.Frames()))
			}
			return nil
		}))
	})
}

func TestFramesThatCloseTheSocket(t *testing.T) {
	holding := func(value string) string { return `{"id":1,"type":"ping","extra":` + value + `}` }
	nested := func(depth int) string { return holding(strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1)) }
	sized := func(size int) string { return holding(`"` + strings.Repeat("a", size-len(holding(`""`))) + `"`) }
	onBoth(t, func(s *session) {
		for _, tc := range []struct {
			name, frame string
			closes      bool
		}{
			{"cut short", `{"id":1,`, true},
			{"empty", ``, true},
			{"two values", `{} {}`, true},
			{"NaN", holding(`NaN`), true},
			{"huge exponent", holding(`1e999`), true},
			{"huge negative", holding(`-1e999`), true},
			{"400 digits", holding(strings.Repeat("9", 400)), true},
			{"lone high surrogate", holding(`"\ud800"`), true},
			{"lone low surrogate", holding(`"\udc00"`), true},
			{"lone surrogate in a key", holding(`{"\ud800":1}`), true},
			{"bad UTF-8", holding("\"\xff\""), true},
			{"1,025 deep", nested(1025), true},
			{"4 MiB", sized(4 << 20), true},
			{"tiny exponent", holding(`1e-999`), false},
			{"30 digits", holding(strings.Repeat("9", 30)), false},
			{"surrogate pair", holding(`"\ud83d\ude00"`), false},
			{"NUL", holding(`"\u0000"`), false},
			{"repeated key", holding(`{"a":1,"a":2}`), false},
			{"900 deep", nested(900), false},
			{"1,024 deep", strings.Replace(nested(1024), "ping", "no_such_command", 1), false},
			// The current Core runs out of stack as it logs the failure.
			{"1,024 deep in a command that fails", nested(1024), byRelease(false, true)},
			{"just under 4 MiB", sized(4<<20 - 1), false},
		} {
			socket := s.connect()
			// A server may close before it has read a large frame.
			_ = socket.Send(tc.frame)
			_, err := socket.Inbox.Next(t.Context())
			s.want(tc.name+" closes", err != nil, tc.closes)
			if err != nil {
				_, err = socket.WaitClosed(t.Context())
				s.must(err)
			}
		}
	})
}

func TestCommandErrors(t *testing.T) {
	onBoth(t, func(s *session) {
		for _, tc := range []struct{ command, want string }{
			{`"get_states","extra":1`, "invalid_format"},
			{`"supported_features"`, "invalid_format"},
			{`"subscribe_events","event_type":3`, "invalid_format"},
			{`"subscribe_events","event_type":"state_reported"`, "home_assistant_error"},
			{`"unsubscribe_events","subscription":"first"`, "invalid_format"},
			{`"unsubscribe_events","subscription":"1"`, "not_found"},
			{`"fire_event"`, "invalid_format"},
			{`"fire_event","event_type":"x","event_data":[]`, "invalid_format"},
			{`"fire_event","event_type":"` + strings.Repeat("x", 65) + `"`, "home_assistant_error"},
			{`"render_template"`, "invalid_format"},
			{`"config/entity_registry/get","entity_id":"light.missing"`, "not_found"},
			{`"config/entity_registry/get","entity_id":"light"`, "invalid_format"},
			{`"config/entity_registry/get_entries","entity_ids":["light"]`, "invalid_format"},
			{`"config/entity_registry/remove","entity_id":"light.missing"`, "not_found"},
			{`"config/entity_registry/update","entity_id":"light.missing"`, "not_found"},
			{`"config/entity_registry/update","entity_id":"light.bed_light","new_entity_id":"light.hall"`, "invalid_info"},
			{`"config/entity_registry/update","entity_id":"light.bed_light","new_entity_id":"switch.bed"`, "invalid_info"},
			{`"config/entity_registry/update","entity_id":"light.bed_light","new_entity_id":"light.Bed light"`, "invalid_info"},
			{`"config/entity_registry/update","entity_id":"light.bed_light","hidden_by":"integration"`, "invalid_format"},
			{`"config/entity_registry/update","entity_id":"light.bed_light","options":{}`, "invalid_format"},
			{`"config/device_registry/update","device_id":"missing"`, byRelease("unknown_error", "not_found")},
			{`"config/area_registry/create"`, "invalid_format"},
			{`"config/area_registry/create","name":"KITCHEN"`, "invalid_info"},
			{`"config/area_registry/update","area_id":"bedroom","name":"Kitchen"`, "invalid_info"},
			{`"config/area_registry/update","area_id":"missing"`, "unknown_error"},
			{`"config/area_registry/delete","area_id":"missing"`, "invalid_info"},
			{`"config/floor_registry/delete","floor_id":"missing"`, "invalid_info"},
			{`"config/label_registry/delete","label_id":"missing"`, "invalid_info"},
			{`"history/history_during_period","start_time":"soon","entity_ids":["light.hall"]`, "invalid_start_time"},
			{`"history/history_during_period","start_time":"2020-01-01T00:00:00Z","end_time":"x","entity_ids":["light.hall"]`, "invalid_end_time"},
			{`"history/history_during_period","start_time":"2020-01-01T00:00:00Z","entity_ids":["light"]`, "invalid_entity_ids"},
			{`"history/history_during_period","start_time":"2020-01-01T00:00:00Z","entity_ids":[]`, byRelease("unknown_error", "")},
			{`"history/history_during_period","start_time":"2020-01-01T00:00:00Z"`, "invalid_format"},
			{`"logbook/get_events","start_time":"soon"`, "invalid_start_time"},
			{`"recorder/statistics_during_period","start_time":"2020-01-01T00:00:00Z","statistic_ids":[],"period":"hour"`, "invalid_format"},
			{`"recorder/statistics_during_period","start_time":"2020-01-01T00:00:00Z","statistic_ids":["a.b"],"period":"eon"`, "invalid_format"},
			{`"recorder/list_statistic_ids","statistic_type":"median"`, "invalid_format"},
		} {
			reply := s.send(`{"type":%s}`, tc.command)
			s.want(tc.command, codeOf(reply), tc.want)
			s.note(tc.command, shape(s.decode(reply.Raw)))
		}
	})
}

func TestEvents(t *testing.T) {
	onBoth(t, func(s *session) {
		named := s.subscribe(`{"type":"subscribe_events","event_type":"doorbell"}`)
		s.note("subscribed", s.decode(named.Reply.Raw))
		s.note("fired", s.masked(s.result(`{"type":"fire_event","event_type":"doorbell","event_data":{"times":2.0}}`)))
		s.result(`{"type":"fire_event","event_type":"other"}`)
		s.request("POST", "/api/events/doorbell", "")
		events := s.events(named)
		s.want("events heard", len(events), 2)
		s.note("events", s.masked(events))

		s.must(named.Unsubscribe(t.Context()))
		s.want("untyped subscription", s.trace(`{"type":"fire_event","event_type":"doorbell"}`), []string{"doorbell", "result"})
		s.want("events after unsubscribing", len(s.events(named)), 0)
	})
}

func TestShapesOfLists(t *testing.T) {
	onBoth(t, func(s *session) {
		for _, name := range []string{
			"get_states", "get_config", "auth/current_user", "config/auth/list",
			"config/entity_registry/list", "config/device_registry/list", "config/area_registry/list",
		} {
			result := s.result(`{"type":%q}`, name)
			if rows, isList := result.([]any); isList && len(rows) == 0 {
				t.Errorf("%s: %s is empty", s.name, name)
			}
			s.note(name, shape(result))
		}
		s.note("entry", shape(s.result(`{"type":"config/entity_registry/get","entity_id":"light.bed_light"}`)))
		entries := s.result(`{"type":"config/entity_registry/get_entries","entity_ids":["light.bed_light","zone.home"]}`)
		s.note("entries", shape(entries))
		s.want("entry of zone.home", at(entries, "zone.home"), nil)

		display := s.result(`{"type":"config/entity_registry/list_for_display"}`)
		s.note("categories", at(display, "entity_categories"))
		for _, row := range at(display, "entities").([]any) {
			if at(row, "ei") == "input_boolean.guest_mode" {
				s.note("display row", row)
			}
		}
		sources := s.result(`{"type":"entity/source"}`)
		s.want("source of a group", at(sources, "light.both"), object{"domain": "group"})
		s.want("source of a lock", at(sources, "lock.kitchen_door"), object{"domain": "demo"})
	})
}
