package mirror

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// rowsOn writes registry rows for "entity device" pairs. What follows a second space is more of the row.
func rowsOn(pairs ...string) string {
	var rows []string
	for _, pair := range pairs {
		parts := strings.SplitN(pair, " ", 3)
		row := fmt.Sprintf(`"entity_id":%q,"id":%[1]q,"device_id":%q`, parts[0], parts[1])
		rows = append(rows, "{"+strings.Join(append([]string{row}, parts[2:]...), ",")+"}")
	}
	return "[" + strings.Join(rows, ",") + "]"
}

func guardIDs(h *House, id string) string {
	var ids []string
	for _, guard := range h.Entities[id].Guards {
		ids = append(ids, guard.ID)
	}
	return strings.Join(ids, " ")
}

func putState(t *testing.T, h *House, id, attributes string) {
	t.Helper()
	state, err := wire.ParseState(wire.Raw(stateJSON(id, attributes)))
	if err != nil {
		t.Fatal(err)
	}
	h.put(state)
}

func TestWhatGuardsAnEntity(t *testing.T) {
	const gate = ` "original_device_class":"gate"`
	wraps := func(id string) string { return fmt.Sprintf(` "options":{"switch_as_x":{"entity_id":%q}}`, id) }
	for _, c := range []struct {
		name string
		rows []string
		want map[string]string
	}{
		{
			"all that takes commands, lights aside",
			[]string{"button.a d", "lock.a d", "update.a d", "custom.a d", "cover.blind d", "light.a d", "sensor.a d", "event.a d", "button.b other"},
			map[string]string{"button.a": "lock.a", "update.a": "lock.a", "custom.a": "lock.a", "cover.blind": "lock.a"},
		},
		{
			"several guards, which do not guard each other",
			[]string{"switch.a d", "valve.a d", "alarm_control_panel.a d", "cover.gate d" + gate},
			map[string]string{"switch.a": "valve.a alarm_control_panel.a cover.gate"},
		},
		{"guarded entities that are no way in", []string{"switch.a d", "siren.a d", "update.a d", "cover.blind d"}, nil},
		{"no device", []string{"switch.a ", "lock.a "}, nil},
		{"a guard on the parent", []string{"lock.a hub", "button.a child"}, map[string]string{"button.a": "lock.a"}},
		{"a guard on one child", []string{"lock.a child", "button.a hub", "button.b placed_child"}, map[string]string{"button.a": "lock.a"}},
		{
			"a board with two gates",
			[]string{"switch.a d", "switch.b d", "lock.a d" + wraps("switch.a"), "lock.b d" + wraps("switch.b")},
			map[string]string{"switch.a": "lock.a", "switch.b": "lock.b"},
		},
		{
			"a lock's switch that is also shown as a light",
			[]string{`switch.a  "unique_id":"1"`, "lock.a " + wraps("switch.a"), "light.a " + wraps("switch.a"), `light.b  "platform":"switch","unique_id":"1"`},
			map[string]string{"switch.a": "lock.a", "light.a": "lock.a", "light.b": "lock.a"},
		},
	} {
		h := houseWith(rowsOn(c.rows...))
		for id := range h.Entities {
			same(t, c.name+": "+id, guardIDs(h, id), c.want[id])
		}
	}
}

func TestGuardsFollowTheHome(t *testing.T) {
	h := houseWith(rowsOn("button.a d", "cover.a d"))
	become := func(what, want string, rows ...string) {
		t.Helper()
		h.takeTouched(nil)
		h.Registries[Entities] = parseTable(Entities, wire.Raw(rowsOn(append(rows, "button.a d")...)))
		same(t, what+" touches the button", slices.Contains(h.refreshAllFacts(), "button.a"), true)
		same(t, what, guardIDs(h, "button.a"), want)
	}
	putState(t, h, "cover.a", `{"device_class":"garage"}`)
	same(t, "a class that only the state has", guardIDs(h, "button.a"), "cover.a")
	become("a lock that arrives", "lock.a", "lock.a d")
	become("a lock that is renamed", "lock.b", "lock.b d")
	become("a lock that changes room", "lock.b", `lock.b d "area_id":"shed"`)
	same(t, "the guard's room", h.Entities["button.a"].Guards[0].Area, "shed")
	become("a lock that leaves the device", "", "lock.b other")
}

func TestAUniversalPlayerKeepsEveryChildThatItHasShown(t *testing.T) {
	h := houseWith("[]")
	for _, attributes := range []string{`{"active_child":"media_player.a"}`, `{}`, `{"active_child":"media_player.b"}`, `{"active_child":"media_player.a"}`} {
		putState(t, h, "media_player.all", attributes)
	}
	e := h.Entities["media_player.all"]
	same(t, "a group", e.Group, true)
	same(t, "its members", e.Members, []string{"media_player.a", "media_player.b"})
}

func TestOnlyALampOnADeviceMayListNoSegments(t *testing.T) {
	h := houseWith(rowsOn("light.strip d", "light.loose ", "lock.a d", `light.zha d "platform":"zha","unique_id":"light_zha_group_0x02"`))
	for id, group := range map[string]bool{"light.strip": false, "light.loose": true, "lock.a": true, "light.zha": true} {
		putState(t, h, id, `{"group_entities":[]}`)
		same(t, id, h.Entities[id].Group, group)
	}
	putState(t, h, "light.strip", `{}`)
	same(t, "a strip whose list is erased", h.Entities["light.strip"].Group, true)
}

func TestANewDomainTouchesTheStatesThatMayNameIt(t *testing.T) {
	h := houseWith("[]")
	putState(t, h, "sensor.a", `{"via":"blaster.hall"}`)
	touchesSensor := func(newcomer string) bool {
		h.takeTouched(nil)
		putState(t, h, newcomer, `{}`)
		return slices.ContainsFunc(h.takeTouched(nil), func(e *policy.Entity) bool { return e.ID == "sensor.a" })
	}
	same(t, "a light", touchesSensor("light.a"), false)
	same(t, "the first blaster", touchesSensor("blaster.hall"), true)
	same(t, "the second", touchesSensor("blaster.den"), false)
}
