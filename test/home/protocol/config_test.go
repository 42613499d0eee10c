//go:build !quick

package protocol

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"latchkey/test/harness/haclient"
)

const hookedConfig = `{"id":"hooked","alias":"Hooked","mode":"queued",%s
	"triggers":[{"trigger":"webhook","webhook_id":"hooked","local_only":true}],
	"conditions":[{"condition":"state","entity_id":"input_boolean.guest_mode","state":"on"}],
	"actions":[{"action":"input_text.set_value","target":{"entity_id":"input_text.none"},"data":{"value":"Rung"}}]}`

func (s *session) poll(check func() bool) {
	s.t.Helper()
	s.must(haclient.Poll(s.t.Context(), func() error {
		if !check() {
			return fmt.Errorf("%s has not got there", s.name)
		}
		return nil
	}))
}

func (s *session) noteReply(label, method, path, body string) {
	s.t.Helper()
	response := s.request(method, path, body)
	if s.note(label, response.Status); response.Status == http.StatusOK {
		s.note(label+": body", s.decode(response.Body))
	} else {
		s.note(label+": keys", keysOf(s.decode(response.Body)))
	}
}

func TestAutomationConfig(t *testing.T) {
	const path, id = "/api/config/automation/config/hooked", "automation.hooked"
	onBoth(t, func(s *session) {
		s.note("built in", s.result(`{"type":"automation/config","entity_id":"automation.hall_light_on_motion"}`))
		s.note("missing", codeOf(s.send(`{"type":"automation/config","entity_id":"automation.none"}`)))
		s.noteReply("get missing", "GET", path, "")
		s.noteReply("delete missing", "DELETE", path, "")
		s.noteReply("no actions", "POST", path, `{"triggers":[]}`)
		s.noteReply("bad trigger", "POST", path, `{"triggers":[{"trigger":"state"}],"actions":[]}`)
		verdicts := s.result(`{"type":"validate_config","triggers":[{"trigger":"state"}],"conditions":"{{ 1 }}","actions":["text"]}`)
		s.note("verdicts", []any{shape(verdicts), at(verdicts, "triggers", "valid"), at(verdicts, "conditions"), at(verdicts, "actions", "valid")})

		// It stays off once initial_state has gone.
		for _, extra := range []string{`"initial_state":false,`, ""} {
			s.noteReply("write", "POST", path, fmt.Sprintf(hookedConfig, extra))
			s.callWith("automation.reload", `"id":"hooked"`)
			s.want("state", s.state(id).State, "off")
		}
		s.callWith("homeassistant.save_persistent_states", "")
		s.noteReply("read", "GET", path, "")
		s.note("attributes", []any{s.state(id).Attributes["id"], s.state(id).Attributes["mode"]})
		s.note("blueprint", at(s.result(`{"type":"search/related","item_type":"automation","item_id":%q}`, id), "automation_blueprint"))

		s.callWith("automation.turn_on", `"entity_id":"`+id+`"`)
		var traces []any
		for i, service := range []string{"turn_off", "turn_on"} {
			s.callWith("input_boolean."+service, `"entity_id":"input_boolean.guest_mode"`)
			s.note("webhook", s.result(`{"type":"webhook/handle","webhook_id":"hooked","method":"POST","body":"{}","headers":{"Content-Type":"application/json"}}`))
			s.poll(func() bool {
				traces = s.result(`{"type":"trace/list","domain":"automation","item_id":"hooked"}`).([]any)
				return len(traces) == i+1 && at(traces[i], "state") == "stopped"
			})
		}
		s.callWith("input_boolean.turn_off", `"entity_id":"input_boolean.guest_mode"`)
		s.note("a run that stopped", []any{shape(traces[0]), at(traces[0], "script_execution")})
		s.note("a run that finished", s.masked(traces[1]))

		s.noteReply("delete", "DELETE", path, "")
		s.poll(func() bool { return s.request("GET", "/api/states/"+id, "").Status == http.StatusNotFound })
	})
}

func TestConditionsInAScript(t *testing.T) {
	const yes, no, broken = `"{{ true_word }}"`, `"{{ false_word }}"`, `{"condition":"state","entity_id":"light.none","state":"on"}`
	const script = `{"type":"execute_script","variables":{"true_word":"True","false_word":"False"},"sequence":[{"choose":[
		{"conditions":[%[1]s],"sequence":[{"variables":{"is":{"result":"passed"}}},{"stop":"","response_variable":"is"}]},
		{"conditions":[{"condition":"not","conditions":[%[1]s]}],"sequence":[{"variables":{"is":{"result":"failed"}}},{"stop":"","response_variable":"is"}]}]}]}`
	onBoth(t, func(s *session) {
		s.callWith("input_number.set_value", `"entity_id":"input_number.night_brightness","value":20`)
		for condition, want := range map[string]any{
			yes: "passed", no: "failed", broken: nil,
			`{"condition":"state","entity_id":["input_number.night_brightness"],"state":["1.0","20.0"]}`:      "passed",
			`{"condition":"numeric_state","entity_id":"input_number.night_brightness","above":19,"below":21}`: "passed",
			`{"condition":"numeric_state","entity_id":"input_number.night_brightness","above":20}`:            "failed",
			`{"condition":"or","conditions":[` + broken + `,` + yes + `]}`:                                    "passed",
			`{"condition":"or","conditions":[` + broken + `,` + no + `]}`:                                     nil,
			`{"condition":"and","conditions":[` + broken + `,` + no + `]}`:                                    "failed",
			`{"condition":"and","conditions":[` + broken + `,` + yes + `]}`:                                   nil,
		} {
			s.want(condition, at(s.result(script, condition), "response", "result"), want)
		}
	})
}

func TestSceneConfig(t *testing.T) {
	const path, id = "/api/config/scene/config/saved", "scene.late_reading"
	onBoth(t, func(s *session) {
		s.noteReply("no entities", "POST", path, `{"name":"Empty"}`)
		s.noteReply("write", "POST", path, `{"id":"saved","name":"Late reading","icon":"mdi:book","entities":{"light.bed_light":{"state":"on"}}}`)
		s.must(s.client.WaitState(s.t.Context(), id, "unknown"))
		s.note("attributes", s.state(id).Attributes)
		s.noteReply("delete", "DELETE", path, "")
		s.poll(func() bool { return s.request("GET", "/api/states/"+id, "").Status == http.StatusNotFound })
	})
}

func TestConfigEntries(t *testing.T) {
	const flows = "/api/config/config_entries/options/flow"
	onBoth(t, func(s *session) {
		entry := func(domains ...string) any {
			for _, row := range s.result(`{"type":"config_entries/get"}`).([]any) {
				if slices.Contains(domains, at(row, "domain").(string)) {
					return row
				}
			}
			return nil
		}
		s.note("row", keysOf(entry("demo")))
		s.note("a part of Core", at(entry("backup"), "source"))
		s.note("missing", codeOf(s.send(`{"type":"config_entries/disable","entry_id":"none","disabled_by":null}`)))
		s.noteReply("reload missing", "POST", "/api/config/config_entries/entry/none/reload", "")

		// Each has an entry that no other test uses.
		spare := func() any { return entry("mobile_app", "local_todo") }
		if s.name == realCore.name {
			flow := at(s.decode(s.request("POST", "/api/config/config_entries/flow", `{"handler":"local_todo"}`).Body), "flow_id")
			s.request("POST", fmt.Sprint("/api/config/config_entries/flow/", flow), `{"todo_list_name":"Spare"}`)
		}
		id := at(spare(), "entry_id").(string)
		updated := s.result(`{"type":"config_entries/update","entry_id":%q,"title":"Other","pref_disable_new_entities":true}`, id)
		s.note("update", []any{keysOf(updated), at(updated, "config_entry", "title"), at(spare(), "pref_disable_new_entities")})
		for _, by := range []string{`"user"`, "null"} {
			s.note("disable", s.result(`{"type":"config_entries/disable","entry_id":%q,"disabled_by":%s}`, id, by))
			s.note("state", []any{at(spare(), "state"), at(spare(), "disabled_by")})
		}
		s.noteReply("reload", "POST", "/api/config/config_entries/entry/"+id+"/reload", "")
		s.noteReply("delete", "DELETE", "/api/config/config_entries/entry/"+id, "")
		s.want("the deleted entry", spare(), nil)

		form := s.decode(s.request("POST", flows, fmt.Sprintf(`{"handler":%q}`, at(entry("demo"), "entry_id"))).Body)
		s.note("form", []any{keysOf(form), at(form, "type")})
		flow := fmt.Sprint(flows, "/", at(form, "flow_id"))
		s.noteReply("bad answer", "POST", flow, `{"colour":"red"}`)
		s.note("abort", s.request("DELETE", flow, "").Status)
	})
}
