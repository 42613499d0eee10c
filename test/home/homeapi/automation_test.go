//go:build !quick

package homeapi

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func (s *site) fire(event string) {
	s.t.Helper()
	s.ask(object{"type": "fire_event", "event_type": event})
}

func (s *site) stored(id string) reply {
	s.t.Helper()
	return s.inCore("config/automation/config/" + id)
}

func (s *site) runsInCore(id string) int {
	s.t.Helper()
	return len(s.ask(object{"type": "trace/list", "domain": "automation", "item_id": id}).at("").([]any))
}

// add creates an automation, and deletes it when the test ends: Core parses all of them at every change.
func (s *site) add(config any) reply {
	s.t.Helper()
	created := s.do("POST /automations", config, http.StatusCreated)
	s.deleteLater(created.text("id"))
	return created
}

func (s *site) deleteLater(ids ...string) {
	s.t.Cleanup(func() {
		for _, id := range ids {
			s.try("DELETE /automations/"+id, nil)
		}
	})
}

func TestLifeOfAnAutomation(t *testing.T) {
	s := newSite(t)
	s.add(noting("life", "first")).has(object{
		"id": "life", "entity_id": "automation.life", "enabled": true, "available": true, "last_triggered": nil, "running": 0, "groups": []string{},
	})
	s.stored("life").has(object{"": noting("life", "first")})
	s.fire("life")
	s.awaitState(fixture.InputText, object{"state": "first"})
	eventually(t, func() reply { return s.get("/automations/life/history") }, object{
		"*/outcome": []string{"finished"}, "0/trigger": "event 'life'", "0/last_step": "action/0", "0/error": nil,
	})
	s.do("POST /automations", noting("life", "again"), http.StatusConflict).has(object{"error_code": "ALREADY_EXISTS"})

	// What was read can be changed and sent back, and takes effect by the time of the reply.
	read := s.get("/automations/automation.life")
	s.do("PUT /automations/life", strings.Replace(string(read.Body), `"first"`, `"second"`, 1), http.StatusOK).has(object{"actions/0/data/value": "second"})
	s.stored("life").has(object{"": noting("life", "second")})
	s.fire("life")
	s.awaitState(fixture.InputText, object{"state": "second"})

	s.do("PATCH /automations/life", object{"description": "Notes", "condition": "{{ false }}"}, http.StatusOK).
		has(object{"description": "Notes", "alias": "life", "enabled": true})
	s.fire("life")
	eventually(t, func() reply { return s.get("/automations/life/history") }, object{"*/outcome": []string{"failed_conditions", "finished", "finished"}})
	s.do("PATCH /automations/life", object{"description": nil, "conditions": nil, "enabled": false}, http.StatusOK).has(object{"enabled": false})
	s.stored("life").has(object{"": noting("life", "second")})
	s.inCore("states/automation.life").has(object{"state": "off"})
	s.do("PUT /automations/life", noting("life", "third"), http.StatusOK).has(object{"enabled": false})
	s.get("/automations?enabled=false").has(object{"*/id": []string{"life"}, "0/actions/0/data/value": "third"})

	s.do("DELETE /automations/life", nil, http.StatusNoContent)
	s.do("GET /automations/life", nil, http.StatusNotFound)
	same(t, "in Core", []int{404, 404}, []int{s.stored("life").Status, s.inCore("states/automation.life").Status})
	s.do("PUT /automations/life", noting("life", "late"), http.StatusNotFound)
	for action, rows := range map[string]int{"automation.create": 1, "automation.change": 4, "automation.delete": 1} {
		same(t, action, rows, len(s.audited(audit.Filter{Action: action})))
	}

	// Core remembers the deleted one as off.
	s.add(noting("life", "reborn")).has(object{"enabled": true})
}

func TestATriggerThatDidNotFireIsNoRun(t *testing.T) {
	s := newSite(t)
	config, traces := noting("damp", "ran"), 1
	if core.Release.IsCurrent() {
		// The oldest Core has no trigger that leaves a trace without firing.
		traces++
		config["triggers"] = append(config["triggers"].([]object), object{
			"trigger": "light.brightness_changed", "target": object{"entity_id": fixture.BedLight},
			"options": object{"threshold": object{"type": "above", "value": object{"entity": "sensor.none"}}},
		})
	}
	s.call("light.turn_on", object{"entity_id": fixture.BedLight, "brightness": 10})
	s.add(config)
	s.call("light.turn_on", object{"entity_id": fixture.BedLight, "brightness": 200})
	s.fire("damp")
	verify.Eventually(t, func() error { return verify.Equal("the traces in Core", s.runsInCore("damp"), traces) })
	eventually(t, func() reply { return s.get("/automations/damp/history") }, object{"*/outcome": []string{"finished"}})
}

func TestConfigKeepsItsOrderAndNumbers(t *testing.T) {
	s := newSite(t)
	const tail = `"variables":{"zebra":1.0,"apple":9007199254740993,"on":"off","time":"17:30"},"mode":"queued"`
	created := s.add(`{"alias":"Café <b>","triggers":[],"actions":[],`+tail+`}`).mentions(tail, `"Café <b>"`)
	s.get("/automations").mentions(tail)
	s.stored(created.text("id")).has(object{"variables/time": "17:30", "variables/on": "off"})

	s.add(object{"id": "hall: 1+1", "triggers": []any{}, "actions": []any{}})
	s.get("/automations/hall%3A%201%2B1").has(object{"id": "hall: 1+1"})
}

func TestBadAutomationsNameEachFault(t *testing.T) {
	s := newSite(t)
	before := s.get("/automations").at("")
	s.do("POST /automations", object{
		"id": "a/b", "mode": "often", "colour": "red",
		"triggers": []object{{"trigger": "state"}}, "conditions": []object{{"condition": "nonsense"}}, "actions": []object{{"delay": "soon"}},
	}, http.StatusUnprocessableEntity).has(object{"details/*/field": []string{"colour", "id", "mode", "triggers", "conditions", "actions"}})
	s.do("POST /automations", object{"alias": "Bare"}, http.StatusUnprocessableEntity).has(object{"details/*/field": []string{"triggers", "actions"}})
	s.do("POST /automations", `{"triggers":[],"actions":[],"max":"many"}`, http.StatusUnprocessableEntity).mentions("max")
	s.do("POST /automations", `{"use_blueprint":{"path":"none.yaml"}}`, http.StatusUnprocessableEntity).mentions("none.yaml")
	s.do("POST /automations", `{"triggers":[],"actions":`+strings.Repeat("[", 40)+strings.Repeat("]", 40)+`}`, http.StatusUnprocessableEntity).mentions("deep")
	s.do("PUT /automations/follow_lamp", noting("other", ""), http.StatusUnprocessableEntity).has(object{"details/0/field": "id"})
	s.do("PATCH /automations/follow_lamp", object{"actions": nil}, http.StatusUnprocessableEntity).has(object{"details/0/field": "actions"})
	s.do("PATCH /automations/follow_lamp", object{"max": "many", "enabled": false}, http.StatusUnprocessableEntity)
	s.do("PATCH /automations/follow_lamp", object{}, http.StatusUnprocessableEntity)
	same(t, "the automations", before, s.get("/automations").at(""))
}

func TestAutomationsOutsideTheFile(t *testing.T) {
	s := newSite(t)
	s.get("/automations").has(object{
		"*/id": []string{"follow_lamp", "automation.nameless", "packaged"}, "*/alias": []string{"Follow Lamp", "Nameless", "Packaged"},
	})
	s.get("/automations/automation.nameless/history").has(object{"": []any{}})
	for _, id := range []string{"packaged", "automation.nameless"} {
		s.do("PATCH /automations/"+id, object{"alias": "New"}, http.StatusConflict).has(object{"error_code": "NOT_SUPPORTED"})
		s.do("DELETE /automations/"+id, nil, http.StatusConflict)
	}
	s.do("POST /automations", noting("packaged", ""), http.StatusConflict)

	for _, state := range []string{"off", "on"} {
		s.do("PATCH /automations", object{"ids": []string{"packaged", "none", "automation.nameless"}, "enabled": state == "on"}, http.StatusOK).
			has(object{"succeeded": 2, "results/*/error_code": []any{nil, "NOT_FOUND", nil}})
		s.inCore("states/automation.packaged").has(object{"state": state})
		s.inCore("states/automation.nameless").has(object{"state": state})
	}
}

func TestPatchMany(t *testing.T) {
	s := newSite(t)
	s.add(noting("many", ""))
	s.do("PATCH /automations", object{"ids": []string{"many", "packaged"}, "mode": "restart"}, http.StatusOK).
		has(object{"results/*/error_code": []any{nil, "NOT_SUPPORTED"}})
	s.inCore("states/automation.many").has(object{"attributes/mode": "restart"})
	s.do("PATCH /automations", object{"ids": []string{"many"}, "mode": "often"}, http.StatusOK).has(object{"failed": 1, "results/0/details/0/field": "mode"})
	s.do("PATCH /automations", object{"enabled": false}, http.StatusUnprocessableEntity).has(object{"details/0/field": "ids"})
}

func TestBlueprintStaysABlueprint(t *testing.T) {
	s := newSite(t)
	use := object{"path": "count.yaml", "input": object{"event": "counted"}}
	s.add(object{"id": "blue", "alias": "Blue", "use_blueprint": use}).has(object{"use_blueprint": use, "triggers": nil})
	s.get("/automations").has(object{"0/id": "blue", "0/use_blueprint": use, "0/actions": nil})
	s.do("POST /automations/blue/test", nil, http.StatusOK).has(object{"passed": false, "actions/0/action": "counter.increment"})
}

func TestCloneIsNeverEnabledUntilAsked(t *testing.T) {
	s := newSite(t)
	source := noting("source", "cloned")
	source["initial_state"] = true
	s.add(source)
	socket, err := s.direct.Connect(t.Context())
	verify.NoError(t, err)
	defer socket.Close()
	changes, err := socket.Subscribe(t.Context(), object{"type": "subscribe_events", "event_type": "state_changed"})
	verify.NoError(t, err)

	stop, stopped := make(chan struct{}), make(chan error)
	go func() {
		for {
			select {
			case <-stop:
				stopped <- nil
				return
			case <-time.After(5 * time.Millisecond):
				if err := socket.Call(t.Context(), object{"type": "fire_event", "event_type": "source"}, nil); err != nil {
					<-stop
					stopped <- err
					return
				}
			}
		}
	}()
	clone := s.try("POST /automations/source/clone", nil)
	close(stop)
	verify.NoError(t, <-stopped)
	clone.has(object{"alias": "source (copy)", "entity_id": "automation.source_copy", "enabled": false, "actions": source["actions"], "initial_state": nil})
	id := clone.text("id")
	s.deleteLater(id, "second")

	verify.NoError(t, socket.Ping(t.Context()))
	seen := 0
	for _, message := range changes.Drain() {
		event := reply{&haclient.Response{Body: message.Event}, t}
		if event.at("data/entity_id") == "automation.source_copy" {
			if seen++; event.at("data/new_state/state") == "on" {
				t.Errorf("the clone was enabled: %s", message)
			}
		}
	}
	if seen == 0 || s.runsInCore("source") == 0 || s.runsInCore(id) > 0 {
		t.Errorf("%d changes of the clone were seen; the source ran %d times and the clone %d", seen, s.runsInCore("source"), s.runsInCore(id))
	}
	// Core has it as off on disk, so it stays off through a power cut.
	saved, err := os.ReadFile(filepath.Join(core.Dir, ".storage", "core.restore_state"))
	verify.NoError(t, err)
	if !regexp.MustCompile(`"automation.source_copy",\s*"state":\s*"off"`).Match(saved) {
		t.Error("Core has not saved the clone's state")
	}

	// Loading it anew, as a restart does, leaves it enabled.
	s.do("PATCH /automations/"+id, object{"enabled": true}, http.StatusOK)
	s.do("PATCH /automations/"+id, object{"description": "Loaded anew"}, http.StatusOK).has(object{"enabled": true})
	s.stored(id).has(object{"initial_state": nil})

	s.do("POST /automations/packaged/clone", object{"id": "second", "alias": "Second"}, http.StatusCreated).has(object{"id": "second", "enabled": false})
	s.do("POST /automations/source/clone", object{"id": "second"}, http.StatusConflict)
}

func TestDryRunEvaluatesAndNeverActs(t *testing.T) {
	s := newSite(t)
	config := noting("dry", "acted")
	config["variables"] = json.RawMessage(`{"level": "{{ states('` + fixture.InputNumber + `') | float }}", "doubled": "{{ level * 2 }}", "digits": "12"}`)
	config["conditions"] = []any{
		object{"condition": "state", "entity_id": fixture.InputBoolean, "state": "on"},
		"{{ doubled == 20 and digits == '12' and this.entity_id == 'automation.dry' }}",
		object{"condition": "template", "value_template": "{{ false }}", "enabled": false},
		object{"condition": "trigger", "id": "morning"},
	}
	s.add(config)
	s.call("input_text.set_value", object{"entity_id": fixture.InputText, "value": "idle"})
	s.call("input_number.set_value", object{"entity_id": fixture.InputNumber, "value": 10})
	s.call("input_boolean.turn_off", object{"entity_id": fixture.InputBoolean})

	reader := s.key(t, policy.AutomationsRead, wholeHome)
	reader.do("POST /automations/dry/test", nil, http.StatusOK).has(object{
		"passed": false, "conditions/*/result": []string{"failed", "passed", "skipped", "failed"}, "conditions/*/condition": config["conditions"],
	})
	s.call("input_boolean.turn_on", object{"entity_id": fixture.InputBoolean})
	morning := object{"id": "morning"}
	reader.do("POST /automations/dry/test", object{"variables": object{"trigger": morning}}, http.StatusOK).
		has(object{"passed": true, "enabled": true, "actions": config["actions"]})
	reader.do("POST /automations/dry/test", object{"variables": object{"trigger": morning, "level": 3}}, http.StatusOK).
		has(object{"passed": false, "conditions/1/result": "failed"})

	for _, c := range []struct {
		patch object
		says  string
	}{
		{object{"conditions": object{"condition": "state", "entity_id": "light.none", "state": "on"}}, "missing entity"},
		{object{"conditions": "{{ 1 / 0 }}"}, "faulty template"},
		{object{"conditions": "{{ true }}", "variables": object{"room": "{{ trigger.to_state.name }}"}}, "to_state"},
	} {
		s.do("PATCH /automations/dry", c.patch, http.StatusOK)
		reader.do("POST /automations/dry/test", nil, http.StatusOK).has(object{"passed": false, "conditions/*/result": []string{"error"}}).mentions(c.says)
	}
	s.inCore("states/" + fixture.InputText).has(object{"state": "idle"})
	same(t, "its runs", 0, s.runsInCore("dry"))
}

func TestAutomationGroups(t *testing.T) {
	s := newSite(t)
	s.add(noting("member", ""))
	created := s.do("POST /automations/groups", object{"name": "Holiday", "automation_ids": []string{"automation.member", "packaged", "member"}}, http.StatusCreated).
		has(object{"name": "Holiday", "automation_ids": []string{"member", "packaged"}, "enabled_count": 2})
	id := created.text("id")
	group := "/automations/groups/" + id
	s.get("/automations/groups").has(object{"": []any{created.at("")}})
	s.get("/automations?group=" + id).has(object{"*/id": []string{"member", "packaged"}, "0/groups": []string{id}})
	s.do("POST /automations/groups", object{"name": "HOLIDAY"}, http.StatusConflict)
	s.do("POST /automations/groups", object{"name": "Other", "automation_ids": []string{"none"}}, http.StatusUnprocessableEntity).
		has(object{"details/0/field": "automation_ids[0]"})

	for i, state := range []string{"off", "on"} {
		s.do(fmt.Sprintf("POST %s/%s", group, []string{"disable", "enable"}[i]), nil, http.StatusOK).has(object{"succeeded": 2, "failed": 0})
		s.inCore("states/automation.member").has(object{"state": state})
		s.inCore("states/automation.packaged").has(object{"state": state})
		s.inCore("states/" + fixture.Automation).has(object{"state": "on"})
		s.get(group).has(object{"enabled_count": 2 * i})
	}

	s.do("PATCH "+group, object{"description": "Away"}, http.StatusOK).has(object{"name": "Holiday", "description": "Away", "enabled_count": 2})
	s.do("PUT "+group, created.Body, http.StatusOK).has(object{"description": ""})
	s.do("DELETE /automations/member", nil, http.StatusNoContent)
	s.add(noting("member", "")).has(object{"groups": []string{}})
	s.get(group).has(object{"automation_ids": []string{"packaged"}})

	s.do("DELETE "+group, nil, http.StatusNoContent)
	s.do("GET "+group, nil, http.StatusNotFound)
	s.do("POST "+group+"/enable", nil, http.StatusNotFound)
	s.inCore("states/automation.packaged").has(object{"state": "on"})
	same(t, "the audited group", id, s.audited(audit.Filter{Action: "automation_group.delete"})[0].Subject)
}
