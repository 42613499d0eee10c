//go:build !quick

package mcp

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

type field struct {
	Name     string
	Required bool
	Min, Max float64
	Options  []string
}

// actionsOf returns the fields of each action, by name.
func actionsOf(a *agent, id string) map[string]map[string]field {
	a.t.Helper()
	actions := map[string]map[string]field{}
	for _, action := range use[struct {
		Actions []struct {
			Action string
			Fields []field
		}
	}](a, "list_actions", `{"entity_id": %q}`, id).Actions {
		actions[action.Action] = map[string]field{}
		for _, f := range action.Fields {
			actions[action.Action][f.Name] = f
		}
	}
	return actions
}

func namesIn[T any](set map[string]T) (names []string) {
	for name := range set {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func TestListActions(t *testing.T) {
	g := start(t)
	a := connect(t, g, g.Token(t, policy.Grant{
		Control: []string{
			"area:kitchen", "light.*", "climate.*", "vacuum.*", "camera.*", "input_select.*", fixture.Group, fixture.ResponseScript,
		},
		Read: []string{fixture.TodoList, fixture.FrontDoor}, Deny: []string{fixture.Marker}, Services: []string{fixture.NotifyService},
	}))
	for id, want := range map[string]string{
		fixture.KitchenLight:     "light.toggle light.turn_off light.turn_on",
		fixture.KitchenWindow:    "cover.close_cover cover.open_cover cover.stop_cover cover.toggle", // It has no position.
		fixture.Group:            "homeassistant.toggle homeassistant.turn_off homeassistant.turn_on",
		fixture.ResponseScript:   "script.greet script.toggle script.turn_off script.turn_on",
		fixture.TodoList:         "todo.get_items",
		"":                       fixture.NotifyService,
		fixture.Thermometer:      "",
		fixture.FrontDoor:        "",
		fixture.WrapperLock:      "", // Guarded, though in the kitchen.
		fixture.MarkerLightGroup: "",
	} {
		verify.Same(t, "the actions of "+id, strings.Join(namesIn(actionsOf(a, id)), " "), want)
	}
	for id, refused := range map[string]string{fixture.Camera: "camera.snapshot", "vacuum.demo_vacuum_0_ground_floor": "vacuum.send_command"} {
		if actions := actionsOf(a, id); len(actions) == 0 || actions[refused] != nil {
			t.Errorf("%s has %q", id, namesIn(actions))
		}
	}

	coloured, plain := actionsOf(a, fixture.BedLight)["light.turn_on"], actionsOf(a, fixture.HiddenLight)["light.turn_on"]
	verify.Same(t, "brightness", coloured["brightness_pct"], field{Name: "brightness_pct", Max: 100})
	verify.Same(t, "effects", coloured["effect"].Options, []string{"rainbow", "off"})
	if coloured["rgb_color"].Name == "" || plain["rgb_color"].Name != "" || plain["effect"].Name != "" {
		t.Errorf("a coloured light takes %q, and a plain one %q", namesIn(coloured), namesIn(plain))
	}
	climate := actionsOf(a, "climate.heatpump")
	verify.Same(t, "temperature", climate["climate.set_temperature"]["temperature"], field{Name: "temperature", Min: 7, Max: 35})
	verify.Same(t, "modes", climate["climate.set_hvac_mode"]["hvac_mode"].Options, []string{"heat", "off"})
	verify.Same(t, "a script's fields", namesIn(actionsOf(a, fixture.ResponseScript)[fixture.ResponseScript]), []string{"who"})
	if note := use[struct{ Note string }](a, "list_actions", `{"entity_id": %q}`, fixture.FrontDoor).Note; !strings.Contains(note, "control list") {
		t.Errorf("the note is %q", note)
	}
}

type performed struct {
	Changed, Unchanged []entity
	Response           map[string]any
}

func TestPerformAction(t *testing.T) {
	verify.NoError(t, core.Client().CallService(t.Context(), "light", "turn_off", haclient.Object{"area_id": fixture.Kitchen}))
	g := start(t)
	key := g.Issue(t, token.Spec{Grant: policy.Grant{Control: []string{"area:kitchen", fixture.ResponseScript}, Deny: []string{fixture.CeilingLight}}})
	a := connect(t, g, key.Wire)

	done := use[performed](a, "perform_action", `{"action": "light.turn_on", "area": "Kitchen", "data": {"brightness": 77}}`)
	verify.Same(t, "changed", done.Changed, []entity{{ID: fixture.KitchenLight, Name: "Kitchen Lights", Area: "Kitchen", State: "on", Controllable: true}})
	verify.Same(t, "in Core", fmt.Sprint(stateOf(t, fixture.KitchenLight).Attributes["brightness"], " ", stateOf(t, fixture.CeilingLight).State), "77 off")
	again := use[performed](a, "perform_action", `{"action": "light.turn_on", "entity_ids": [%q]}`, fixture.KitchenLight)
	verify.Same(t, "once more", again, performed{Unchanged: done.Changed})
	greeted := use[performed](a, "perform_action", `{"action": %[1]q, "entity_ids": [%[1]q], "data": {"who": "agent"}}`, fixture.ResponseScript)
	verify.Same(t, "the response", greeted.Response, map[string]any{"greeting": "Hello, agent"})

	locked := stateOf(t, fixture.WrapperLock).State
	text := a.failure("perform_action", `{"action": "lock.unlock", "entity_ids": [%q]}`, fixture.WrapperLock)
	if !strings.Contains(text, "guarded") || !strings.Contains(text, "add "+fixture.WrapperLock+" to its control list") {
		t.Errorf("the refusal is %s", text)
	}
	verify.Same(t, "the lock", stateOf(t, fixture.WrapperLock).State, locked)

	auditor := haclient.New(g.URL, g.Issue(t, token.Spec{Grant: wholeHome, Scopes: policy.AuditRead}).Wire)
	want := "[{mcp lock.unlock refused} {mcp script.greet allowed} {mcp light.turn_on allowed} {mcp light.turn_on allowed}]"
	verify.Eventually(t, func() error {
		var rows []struct{ Door, Subject, Outcome string }
		if verify.NoError(t, auditor.JSON(t.Context(), "GET", "/api/v1/audit?actor="+key.Token.KeyID, nil, &rows)); fmt.Sprint(rows) != want {
			return fmt.Errorf("the audit log has %v", rows)
		}
		return nil
	})
}

func TestReadOnlyTokenIsOfferedNoWrite(t *testing.T) {
	g := start(t)
	hints := func(a *agent) map[string]string {
		byName := map[string]string{}
		for _, tool := range a.Tools {
			byName[tool.Name] = fmt.Sprint(tool.Annotations, tool.OutputSchema["type"])
		}
		return byName
	}
	want := map[string]string{}
	for name := range strings.FieldsSeq("get_overview find_entities get_state get_history list_actions query_entity") {
		want[name] = "{true false}object"
	}
	a := connect(t, g, g.Token(t, policy.Grant{Read: []string{policy.WholeHome}}))
	verify.Same(t, "a reader's tools", hints(a), want)

	before := stateOf(t, fixture.KitchenLight).State
	if text := a.failure("perform_action", `{"action": "light.toggle", "entity_ids": [%q]}`, fixture.KitchenLight); !strings.Contains(text, "devices:write") {
		t.Errorf("the refusal is %s", text)
	}
	verify.Same(t, "a reader's actions", namesIn(actionsOf(a, fixture.KitchenLight)), nil)
	if items := use[any](a, "query_entity", `{"action": "todo.get_items", "entity_id": %q}`, fixture.TodoList); !strings.Contains(fmt.Sprint(items), fixture.TodoItem) {
		t.Errorf("the list is %v", items)
	}

	a = connect(t, g, g.Token(t, kitchen))
	want["perform_action"] = "{false true}object"
	verify.Same(t, "a writer's tools", hints(a), want)
	a.failure("query_entity", `{"action": "light.toggle", "entity_id": %q}`, fixture.KitchenLight)
	verify.Same(t, "the light", stateOf(t, fixture.KitchenLight).State, before)
}
