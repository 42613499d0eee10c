package mirror

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func stateJSON(id, attributes string) string {
	return fmt.Sprintf(`{"entity_id":%q,"state":"on","attributes":%s,"last_changed":"2026-01-01T00:00:00+00:00",
		"last_updated":"2026-01-01T00:00:00+00:00","context":{"id":"one"}}`, id, attributes)
}

func houseWith(entities string) *House {
	h := newHouse()
	for kind, list := range map[Kind]string{
		Areas: `[{"area_id":"hall","floor_id":"ground","labels":["of_area"]}, {"area_id":"shed"}]`,
		Devices: `[{"id":"hub","area_id":"hall","labels":["of_hub"]}, {"id":"child","parent_device_id":"hub","labels":["of_child"]},
			{"id":"placed_child","parent_device_id":"hub","area_id":"shed"}]`,
		Entities: entities,
	} {
		h.Registries[kind] = parseTable(kind, wire.Raw(list))
	}
	h.refreshAllFacts()
	return h
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestFactsFromTheRegistries(t *testing.T) {
	for row, want := range map[string]policy.Entity{
		`"area_id":"hall","labels":["own"]`:  {Area: "hall", Floor: "ground", Labels: []string{"own"}, InheritedLabels: []string{"of_area"}},
		`"device_id":"hub"`:                  {Device: "hub", Area: "hall", Floor: "ground", InheritedLabels: []string{"of_hub", "of_area"}},
		`"device_id":"hub","area_id":"shed"`: {Device: "hub", Area: "shed", InheritedLabels: []string{"of_hub"}},
		`"device_id":"child"`: {
			Device: "child", ParentDevice: "hub", Area: "hall", Floor: "ground", InheritedLabels: []string{"of_child", "of_hub", "of_area"},
		},
		`"device_id":"placed_child"`:                            {Device: "placed_child", ParentDevice: "hub", Area: "shed", InheritedLabels: []string{"of_hub"}},
		`"device_id":"gone","area_id":"gone"`:                   {Device: "gone", Area: "gone"},
		`"hidden_by":"user","entity_category":"config"`:         {Hidden: true, Categorized: true},
		`"hidden_by":null,"entity_category":null`:               {},
		`"platform":"group"`:                                    {Group: true},
		`"platform":"universal"`:                                {Group: true},
		`"platform":"zha","unique_id":"cover_zha_group_0x02"`:   {Group: true},
		`"device_class":"blind","original_device_class":"gate"`: {Barrier: true},
		`"device_class":"garage","original_device_class":null`:  {Barrier: true},
		`"device_class":null,"original_device_class":"blind"`:   {},
	} {
		want.ID = "cover.a"
		same(t, row, houseWith(`[{"entity_id":"cover.a",` + row + `}]`).Entities["cover.a"], &want)
	}
}

func TestFactsFromStates(t *testing.T) {
	for _, c := range []struct {
		name, id   string
		attributes []string
		want       policy.Entity
	}{
		{"features", "light.a", []string{`{"supported_features":44}`}, policy.Entity{Features: 44}},
		{"features that are no number", "light.a", []string{`{"supported_features":"all"}`}, policy.Entity{}},
		{"members", "light.a", []string{`{"entity_id":["Light.B"]}`}, policy.Entity{Group: true, Members: []string{"light.b"}}},
		{"members in newer Core", "lock.a", []string{`{"group_entities":["lock.b"]}`}, policy.Entity{Group: true, Members: []string{"lock.b"}}},
		{"one member that is no id", "light.a", []string{`{"entity_id":["light.b",7]}`}, policy.Entity{Group: true}},
		{"a group that loses its list", "light.a", []string{`{"entity_id":["light.b"]}`, `{}`}, policy.Entity{Group: true}},
		{"a scene", "scene.a", []string{`{"entity_id":["light.b"]}`}, policy.Entity{}},
		{"a garage door that loses its class", "cover.a", []string{`{"device_class":"garage"}`, `{}`}, policy.Entity{Barrier: true}},
		{"a door's sensor", "binary_sensor.a", []string{`{"device_class":"garage"}`}, policy.Entity{}},
	} {
		h := houseWith("[]")
		for _, attributes := range c.attributes {
			state, err := wire.ParseState(wire.Raw(stateJSON(c.id, attributes)))
			if err != nil {
				t.Fatal(err)
			}
			h.put(state)
		}
		c.want.ID, c.want.Live, c.want.Unplaced = c.id, true, true
		same(t, c.name, h.Entities[c.id], &c.want)
		h.remove(c.id)
		same(t, c.name+", once removed", len(h.Entities)+len(h.Slots), 0)
	}
}

func TestAWrappedSwitchIsFollowedThroughARename(t *testing.T) {
	h := houseWith(`[{"entity_id":"switch.old","id":"1"},
		{"entity_id":"lock.door","id":"2","options":{"switch_as_x":{"entity_id":"switch.old"}}}]`)
	same(t, "the wrapper", h.Entities["switch.old"].Wrapper, "lock.door")

	// The new id has been fetched, and no event has named the old one yet.
	before := h.Registries[Entities]
	h.Registries[Entities] = before.withEntries(wire.Raw(`{"switch.new":{"entity_id":"switch.new","id":"1"}}`))
	h.refreshAllFacts()
	same(t, "former ids", before.renamedIn(h.Registries[Entities]), map[string]string{"switch.old": "switch.new"})
	same(t, "the old id", h.Entities["switch.old"], (*policy.Entity)(nil))
	same(t, "the wrapper after the rename", h.Entities["switch.new"].Wrapper, "lock.door")
}

func TestASecondWrapperDoesNotLiftTheGuard(t *testing.T) {
	const wraps = `"options":{"switch_as_x":{"entity_id":"switch.relay"}}`
	h := houseWith(`[{"entity_id":"switch.relay","id":"1"}, {"entity_id":"fan.before","id":"2",` + wraps + `},
		{"entity_id":"lock.door","id":"3",` + wraps + `}, {"entity_id":"light.after","id":"4",` + wraps + `}]`)
	same(t, "guarded", h.Guarded("switch.relay"), true)
}
