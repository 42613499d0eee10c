//go:build !quick

package protocol

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"latchkey/test/harness/haclient"
)

func now() string { return time.Now().UTC().Format("2006-01-02T15:04:05.000000Z") }

// awaitRecorder waits until all that has happened so far is in the history.
func (s *session) awaitRecorder() {
	s.t.Helper()
	mark := now()
	s.request("POST", "/api/states/sensor.recorder_mark", `{"state":"`+mark+`"}`)
	s.must(haclient.Poll(s.t.Context(), func() error {
		if response := s.request("GET", "/api/history/period/"+mark+"?filter_entity_id=sensor.recorder_mark", ""); !strings.Contains(string(response.Body), mark) {
			return fmt.Errorf("history is still %s", response)
		}
		return nil
	}))
}

func TestHistory(t *testing.T) {
	onBoth(t, func(s *session) {
		s.request("POST", "/api/states/sensor.past", `{"state":"before","attributes":{"n":0,"supported_features":1}}`)
		start := now()
		for _, body := range []string{`{"state":"a","attributes":{"n":1}}`, `{"state":"a","attributes":{"n":2}}`, `{"state":"b"}`} {
			s.request("POST", "/api/states/sensor.past", body)
		}
		s.request("DELETE", "/api/states/sensor.past", "")
		s.awaitRecorder()

		for options, rows := range map[string]int{
			``: 4, `,"include_start_time_state":false`: 3, `,"significant_changes_only":false`: 5, `,"no_attributes":true`: 4,
			`,"minimal_response":true,"significant_changes_only":false`: 4, `,"minimal_response":true,"no_attributes":true`: 4,
		} {
			result := s.result(`{"type":"history/history_during_period","start_time":%q,"entity_ids":["sensor.past","sensor.never"]%s}`, start, options)
			s.want("rows"+options, len(at(result, "sensor.past").([]any)), rows)
			s.note("socket"+options, s.masked(result))
		}
		for _, options := range []string{"", "&minimal_response", "&no_attributes", "&skip_initial_state", "&significant_changes_only=0"} {
			s.noteResponse("REST"+options, s.request("GET", "/api/history/period/"+start+"?filter_entity_id=sensor.past,sensor.never"+options, ""))
		}
		camera := s.request("GET", "/api/history/period/"+start+"?filter_entity_id=$camera", "").String()
		s.want("a camera's history", []bool{strings.Contains(camera, "friendly_name"), strings.Contains(camera, "token")}, []bool{true, false})
	})
}

func TestLogbook(t *testing.T) {
	onBoth(t, func(s *session) {
		s.callWith("light.turn_off", `"entity_id":"light.hall"`)
		s.callWith("input_boolean.turn_off", `"entity_id":"input_boolean.guest_mode"`)
		s.result(`{"type":"config/device_registry/update","device_id":%q,"name_by_user":"Lamp"}`, s.deviceOf("light.hall"))
		s.editEntry("light.hall", `"name":"Hall"`)
		s.want("name", s.state("light.hall").Attributes["friendly_name"], byRelease("Hall", "Lamp Hall"))
		s.request("POST", "/api/states/binary_sensor.hall_motion", `{"state":"off"}`)
		start := now()
		s.callWith("input_boolean.turn_on", `"entity_id":"input_boolean.guest_mode"`)
		s.callWith("logbook.log", `"name":"Guest","message":"arrived","entity_id":"input_boolean.guest_mode"`)
		s.request("POST", "/api/states/binary_sensor.hall_motion", `{"state":"on"}`)
		s.must(s.client.WaitState(t.Context(), "light.hall", "on"))
		s.awaitRecorder()

		for id, count := range map[string]int{"input_boolean.guest_mode": 2, "light.hall": 1, "automation.hall_light_on_motion": 1, "light.missing": 0} {
			rows := s.result(`{"type":"logbook/get_events","start_time":%q,"entity_ids":[%q]}`, start, id)
			s.want("rows of "+id, len(rows.([]any)), count)
			s.note(id, s.masked(rows))
			s.noteResponse(id+" over REST", s.request("GET", "/api/logbook/"+start+"?entity="+id, ""))
		}
		row := s.result(`{"type":"logbook/get_events","start_time":%q,"entity_ids":["automation.hall_light_on_motion"]}`, start).([]any)[0]
		traces := s.result(`{"type":"trace/list","domain":"automation","item_id":"hall_light_on_motion"}`).([]any)
		s.want("the row's run", at(row, "run_id"), byRelease(nil, at(traces[len(traces)-1], "run_id")))
		everything := s.result(`{"type":"logbook/get_events","start_time":%q,"entity_ids":[]}`, start)
		s.want("an empty list means everything", len(everything.([]any)) >= 5, true)
	})
}

func TestStatistics(t *testing.T) {
	onBoth(t, func(s *session) {
		hour := time.Now().UTC().Truncate(time.Hour).Add(-3 * time.Hour).Format(time.RFC3339)
		for id, figures := range map[string]struct{ metadata, row string }{
			"sensor.kitchen_temperature": {`"has_sum":false,"mean_type":1,"unit_class":"temperature","unit_of_measurement":"°C"`, `"mean":2,"min":1,"max":3`},
			"sensor.energy":              {`"has_sum":true,"mean_type":0,"unit_class":"energy","unit_of_measurement":"kWh"`, `"state":2,"sum":1`},
		} {
			// Core has not run long enough to have statistics of its own.
			if s.name == realCore.name {
				s.result(`{"type":"recorder/import_statistics","metadata":{"statistic_id":%q,"source":"recorder","name":null,%s},"stats":[{"start":%q,%s}]}`,
					id, figures.metadata, hour, figures.row)
				s.awaitRecorder()
			}
			s.note(id+" metadata", s.result(`{"type":"recorder/get_statistics_metadata","statistic_ids":[%q,"sensor.never"]}`, id))
			for _, types := range []string{``, `,"types":["mean","sum"]`} {
				rows := s.result(`{"type":"recorder/statistics_during_period","start_time":%q,"statistic_ids":[%q,"sensor.never"],"period":"hour"%s}`, hour, id, types)
				s.want(id+" has rows", keysOf(rows), []string{id})
				s.note(id+" rows"+types, shape(rows))
			}
			s.note(id+" summary", shape(s.result(`{"type":"recorder/statistic_during_period","statistic_id":%q,"fixed_period":{"start_time":%q}}`, id, hour)))
		}
		s.note("unknown id", s.result(`{"type":"recorder/statistic_during_period","statistic_id":"sensor.never"}`))
		s.note("ids", shape(s.result(`{"type":"recorder/list_statistic_ids","statistic_type":"sum"}`)))
		s.want("an empty list means everything", len(s.result(`{"type":"recorder/get_statistics_metadata","statistic_ids":[]}`).([]any)) >= 2, true)
	})
}
