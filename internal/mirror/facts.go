package mirror

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// traits are the facts that come from a state's attributes.
type traits struct {
	features uint64
	members  []string
	// group and barrier stay true once seen: the attributes that show them
	// vanish while an entity is unavailable, and a state write can erase them.
	group, barrier bool
}

func traitsOf(state *wire.State, before traits) traits {
	t := traits{group: before.group, barrier: before.barrier}
	domain, membersKnown := policy.Domain(state.ID), true
	for key, value := range wire.Members(state.Attributes) {
		switch key {
		case "supported_features":
			_ = wire.Unmarshal(value, &t.features) // what is not a number gives no features
		case "device_class":
			t.barrier = t.barrier || domain == "cover" && policy.IsBarrier(wire.Text(value))
		case "is_hue_group":
			t.group = true
		case "entity_id", "group_entities":
			// A scene lists its entities here too, but granting a scene grants what it does.
			if value.Kind() != '[' || domain == "scene" {
				continue
			}
			t.group = true
			for item := range wire.Items(value) {
				id, ok := policy.ParseEntityID(wire.Text(item))
				t.members, membersKnown = append(t.members, id), membersKnown && ok
			}
		}
	}
	if !membersKnown {
		t.members = nil
	}
	return t
}

func (t traits) equal(other traits) bool {
	return t.features == other.features && t.group == other.group && t.barrier == other.barrier &&
		slices.Equal(t.members, other.members)
}

// factsOf gathers an entity's facts, or returns nil if the house does not know it.
func (h *House) factsOf(id string) *policy.Entity {
	slot, row := h.slots[id], h.Registries.Row(Entities, id)
	if slot == nil && row == nil {
		return nil
	}
	e := &policy.Entity{
		ID: id, Unplaced: h.unplaced[id], Wrapper: h.wrappers[id],
		Group: policy.Domain(id) == "group" || h.groups[id],
	}
	if slot != nil {
		t := slot.traits
		e.Live, e.Features, e.Members, e.Barrier, e.Group = true, t.features, t.members, t.barrier, e.Group || t.group
	}
	if row != nil {
		e.Hidden, e.Categorized, e.Barrier = row.hidden, row.categorized, e.Barrier || row.barrier
		e.Group = e.Group || row.platform == "group" || row.platform == "zha" && strings.Contains(row.uniqueID, "_zha_group_")
		h.place(e, row)
	}
	return e
}

// place fills in where an entity is: in its own area, or its device's, or that device's parent's.
func (h *House) place(e *policy.Entity, row *Row) {
	e.Area, e.Device, e.Labels = row.area, row.device, row.labels
	if device := h.Registries.Row(Devices, row.device); device != nil {
		e.ParentDevice = device.parent
		for _, d := range []*Row{device, h.Registries.Row(Devices, device.parent)} {
			if d == nil {
				continue
			}
			if e.InheritedLabels = append(e.InheritedLabels, d.labels...); e.Area == "" {
				e.Area = d.area
			}
		}
	}
	if area := h.Registries.Row(Areas, e.Area); area != nil {
		e.Floor, e.InheritedLabels = area.floor, append(e.InheritedLabels, area.labels...)
	}
}

// refreshFacts reports whether the entity's facts changed.
func (h *House) refreshFacts(id string) bool {
	facts := h.factsOf(id)
	if reflect.DeepEqual(facts, h.Entities[id]) {
		return false
	}
	if h.former[id] == nil {
		h.former[id] = h.Entities[id]
	}
	if facts == nil {
		delete(h.Entities, id)
	} else {
		h.Entities[id] = facts
	}
	return true
}

// takeTouched returns the former and present facts of all that have changed, and of those that were fetched.
func (h *House) takeTouched(fetched map[string]bool) (touched []*policy.Entity) {
	for id, former := range h.former {
		touched = append(touched, former, h.Entities[id])
	}
	for id := range fetched {
		touched = append(touched, h.Entities[id])
	}
	// Whether such a switch is guarded or denied depends on its wrapper.
	for id := range h.wrappers {
		touched = append(touched, h.Entities[id])
	}
	h.former = map[string]*policy.Entity{}
	return slices.DeleteFunc(touched, func(e *policy.Entity) bool { return e == nil })
}

// refreshAllFacts follows a change of the registries, and returns the entities that it touched.
func (h *House) refreshAllFacts() []string {
	rows := h.Registries[Entities]
	h.Scripts = map[string]string{}
	for _, row := range rows.Rows {
		if row.platform == "script" {
			h.Scripts[row.uniqueID] = row.ID
		}
	}
	h.findWrappers(rows)
	// Who may see such a switch also depends on where its wrapper is.
	changed := slices.Collect(maps.Keys(h.wrappers))
	refresh := func(id string) {
		if h.refreshFacts(id) {
			changed = append(changed, id)
		}
	}
	for _, slot := range h.Slots {
		refresh(slot.State.ID)
	}
	for _, row := range rows.Rows {
		if h.slots[row.ID] == nil {
			refresh(row.ID)
		}
	}
	for id := range h.Entities {
		if h.slots[id] == nil && rows.byID[id] == nil {
			refresh(id)
		}
	}
	return changed
}

// findWrappers pairs each switch_as_x entity with its switch. A renamed switch
// is found by its registry entry until the wrapper has learnt the new id.
func (h *House) findWrappers(rows *Table) {
	known := h.wrappedEntries
	h.wrappers, h.wrappedEntries = map[string]string{}, map[string]string{}
	for _, wrapper := range rows.Rows {
		if wrapper.wraps == "" {
			continue
		}
		inner := rows.byID[wrapper.wraps]
		if inner == nil {
			inner = rows.withEntry(wrapper.wraps, known[wrapper.entry])
		}
		if inner == nil {
			h.wrap(wrapper.wraps, wrapper)
			continue
		}
		h.wrap(inner.ID, wrapper)
		h.wrappedEntries[wrapper.entry] = inner.entry
	}
}

// wrap keeps the guarded one of several wrappers, so that a second cannot lift the guard.
func (h *House) wrap(id string, wrapper *Row) {
	if h.wrappers[id] == "" || wrapper.barrier || h.Guarded(wrapper.ID) {
		h.wrappers[id] = wrapper.ID
	}
}
