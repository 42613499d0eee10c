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
	// children are all that a universal media player has shown as active. It never shows the rest.
	children []string
	// memberless is true while group_entities is an empty list.
	memberless bool
}

func traitsOf(state *wire.State, before traits) traits {
	t := traits{group: before.group, barrier: before.barrier, children: before.children}
	domain, membersKnown := policy.Domain(state.ID), true
	for key, value := range wire.Members(state.Attributes) {
		switch key {
		case "supported_features":
			_ = wire.Unmarshal(value, &t.features) // what is not a number gives no features
		case "device_class":
			t.barrier = t.barrier || domain == "cover" && policy.IsBarrier(wire.Text(value))
		case "is_hue_group":
			t.group = true
		case "active_child":
			if id, ok := policy.ParseEntityID(wire.Text(value)); ok && domain == "media_player" && !slices.Contains(t.children, id) {
				t.group, t.children = true, append(slices.Clip(t.children), id)
			}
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
			t.memberless = key == "group_entities" && len(t.members) == 0
		}
	}
	if !membersKnown {
		t.members = nil
	} else if len(t.children) > 0 {
		t.members = append(t.members, t.children...)
	}
	return t
}

func (t traits) equal(other traits) bool {
	return t.features == other.features && t.group == other.group && t.barrier == other.barrier &&
		t.memberless == other.memberless && slices.Equal(t.members, other.members)
}

// factsOf gathers an entity's facts, or returns nil if the house does not know it.
func (h *House) factsOf(id string) *policy.Entity {
	slot, row := h.slots[id], h.Registries.Row(Entities, id)
	if slot == nil && row == nil {
		return nil
	}
	e := &policy.Entity{
		ID: id, Unplaced: h.unplaced[id], Wrapper: h.wrappers[id], Wraps: h.ties.switches[id],
		Group: policy.Domain(id) == "group" || slices.Contains(groupIntegrations, h.sources[id]),
	}
	if slot != nil {
		t := slot.traits
		e.Live, e.Features, e.Members, e.Barrier, e.Group = true, t.features, t.members, t.barrier, e.Group || t.group && !isBareLamp(t, row)
	}
	if row != nil {
		e.Hidden, e.Categorized, e.Barrier = row.hidden, row.categorized, e.Barrier || row.barrier
		e.Group = e.Group || slices.Contains(groupIntegrations, row.platform) || row.platform == "zha" && strings.Contains(row.uniqueID, "_zha_group_")
		h.place(e, row)
	}
	e.Guards = h.guardsOf(e)
	return e
}

// isBareLamp reports whether a light is a strip none of whose segments is an entity. Core lists only those that are.
func isBareLamp(t traits, row *Row) bool {
	return t.memberless && row != nil && row.device != "" && policy.Domain(row.ID) == "light"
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
	before, facts := h.Entities[id], h.factsOf(id)
	if reflect.DeepEqual(facts, before) {
		return false
	}
	if h.former[id] == nil {
		h.former[id] = before
	}
	if facts == nil {
		delete(h.Entities, id)
	} else {
		h.learn(id)
		h.Entities[id] = facts
	}
	h.refreshDependents(id, before, facts)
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
	// A state may name the newcomer in words that were no id until now.
	if h.ties.learnt {
		for _, slot := range h.Slots {
			if len(slot.State.Mentions) > 0 {
				touched = append(touched, h.Entities[slot.State.ID])
			}
		}
	}
	h.ties.learnt = false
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
	h.findGuards(rows)
	for _, slot := range h.Slots {
		h.refreshFacts(slot.State.ID)
	}
	for _, row := range rows.Rows {
		if h.slots[row.ID] == nil {
			h.refreshFacts(row.ID)
		}
	}
	for id := range h.Entities {
		if h.slots[id] == nil && rows.byID[id] == nil {
			h.refreshFacts(id)
		}
	}
	// Who may see a wrapped switch also depends on where its wrapper is.
	return slices.AppendSeq(slices.Collect(maps.Keys(h.wrappers)), maps.Keys(h.former))
}
