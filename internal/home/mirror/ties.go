package mirror

import (
	"slices"

	"latchkey/internal/policy"
)

// ties holds how the facts of some entities depend on others.
type ties struct {
	// guards maps a device to the entities on it, its parent and its children that may guard it.
	guards map[string][]string
	// dependents maps such an entity to those whose facts may hold its own.
	dependents map[string][]string
	// switches maps an entity that shows a switch as something else to that switch.
	switches map[string][]string
	// learnt is true when, since the last update, more names have come to stand for entities.
	learnt bool
}

// findWrappers pairs each switch_as_x entity with its switch. A renamed switch
// is found by its registry entry until the wrapper has learnt the new id.
func (h *House) findWrappers(rows *Table) {
	known := h.wrappedEntries
	h.wrappers, h.wrappedEntries, h.ties.switches = map[string]string{}, map[string]string{}, map[string][]string{}
	for _, wrapper := range rows.Rows {
		if wrapper.platform == "switch" {
			h.ties.switches[wrapper.ID] = switchesBehindLight(rows, wrapper)
		}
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
	h.ties.switches[wrapper.ID] = []string{id}
	if h.wrappers[id] == "" || wrapper.barrier || (&policy.House{}).Guarded(wrapper.ID) {
		h.wrappers[id] = wrapper.ID
	}
}

// switchesBehindLight knows that a light of the switch platform copies its switch's
// unique id. Two integrations can use the same one, and then both switches count.
func switchesBehindLight(rows *Table, light *Row) (ids []string) {
	for _, row := range rows.Rows {
		if row.uniqueID == light.uniqueID && policy.Domain(row.ID) == "switch" {
			ids = append(ids, row.ID)
		}
	}
	return ids
}

// findGuards must follow findWrappers. A child device is a part of its parent, so
// a guard on either counts for both. One on another child of that parent does not.
func (h *House) findGuards(rows *Table) {
	h.ties.guards, h.ties.dependents = map[string][]string{}, map[string][]string{}
	children := map[string][]string{}
	for _, device := range h.Registries[Devices].Rows {
		if device.parent != "" {
			children[device.parent] = append(children[device.parent], device.ID)
		}
	}
	for _, row := range rows.Rows {
		if row.device == "" || !policy.MayGuardDevice(row.ID) {
			continue
		}
		family := append([]string{row.device}, children[row.device]...)
		if device := h.Registries.Row(Devices, row.device); device != nil && device.parent != "" {
			family = append(family, device.parent)
		}
		for _, device := range family {
			h.ties.guards[device] = append(h.ties.guards[device], row.ID)
		}
	}
	depend := func(id string, guards []string) {
		for _, guard := range guards {
			h.ties.dependents[guard] = append(h.ties.dependents[guard], id)
		}
	}
	for _, row := range rows.Rows {
		depend(row.ID, h.ties.guards[row.device])
		depend(row.ID, h.wrappersOf(h.ties.switches[row.ID]))
	}
	for id, wrapper := range h.wrappers {
		depend(id, []string{wrapper})
	}
}

func (h *House) wrappersOf(switches []string) (wrappers []string) {
	for _, id := range switches {
		if wrapper := h.wrappers[id]; wrapper != "" {
			wrappers = append(wrappers, wrapper)
		}
	}
	return wrappers
}

// guardsOf returns the facts of the locks and the like that e can work. The switch behind
// one, and any other face of that switch, works that one alone: a relay board can hold two gates.
func (h *House) guardsOf(e *policy.Entity) []*policy.Entity {
	if e.GuardsDevice() {
		return nil
	}
	if guards := h.guardsAmong(h.wrappersOf(append(slices.Clip(e.Wraps), e.ID))); guards != nil || !e.TakesGuards() {
		return guards
	}
	return h.guardsAmong(h.ties.guards[e.Device])
}

func (h *House) guardsAmong(ids []string) (guards []*policy.Entity) {
	for _, id := range ids {
		if e := h.Entities[id]; e != nil && e.GuardsDevice() {
			guards = append(guards, e)
		}
	}
	return guards
}

// refreshDependents follows a change in an entity's facts. Either may be nil.
func (h *House) refreshDependents(id string, before, now *policy.Entity) {
	if before != nil && before.GuardsDevice() || now != nil && now.GuardsDevice() {
		for _, dependent := range h.ties.dependents[id] {
			h.refreshFacts(dependent)
		}
		h.reshape()
	}
}

// learn notes an entity that the house is about to hold.
func (h *House) learn(id string) {
	h.ties.learnt = h.ties.learnt || !h.TakesForEntity(id)
	if h.Domains == nil {
		h.Domains = map[string]bool{}
	}
	h.Domains[policy.Domain(id)] = true
}
