// Package redact says what of the house, and of Core's replies, an access is shown. It has no I/O.
package redact

import (
	"strings"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// State returns a state that access may read, without the entities that it may not.
func State(house *mirror.House, access *policy.Access, state *wire.State) *wire.State {
	if len(state.Mentions) == 0 || access.ReadsAll() {
		return state
	}
	return state.Conceal(MayMention(house, access))
}

// CanRead returns the test of which entities access may know of.
func CanRead(house *mirror.House, access *policy.Access) func(id string) bool {
	return func(id string) bool { return access.CanRead(&house.House, id) }
}

// MayMention returns the test that Concealing needs. Unlike CanRead, it passes a dotted name that is no entity.
func MayMention(house *mirror.House, access *policy.Access) func(name string) bool {
	return func(name string) bool { return access.MayMention(&house.House, name) }
}

// VisibleRows returns the rows of a registry that access may know of: its entities, and what they belong to.
func VisibleRows(house *mirror.House, access *policy.Access, kind mirror.Kind) map[string]bool {
	visible := map[string]bool{}
	if access.ReadsAll() {
		for _, row := range house.Registries[kind].Rows {
			visible[row.ID] = true
		}
		return visible
	}
	add := func(ids ...string) {
		for _, id := range ids {
			if house.Registries.Row(kind, id) != nil {
				visible[id] = true
			}
		}
	}
	for _, id := range house.ReadableIDs(access) {
		switch e := house.Entities[id]; kind {
		case mirror.Entities:
			add(e.ID)
		case mirror.Devices:
			add(e.Device, e.ParentDevice)
		case mirror.Areas:
			add(e.Area)
		case mirror.Floors:
			add(e.Floor)
		case mirror.Labels:
			add(e.Labels...)
			add(e.InheritedLabels...)
		}
	}
	return visible
}

// OfferedServices returns the services that access could call.
func OfferedServices(house *mirror.House, access *policy.Access) map[string]bool {
	offers, offered := access.Offers(&house.House, house.ReadableIDs(access)), map[string]bool{}
	for name := range house.Services {
		if offers(name) {
			offered[name] = true
		}
	}
	return offered
}

// NameOf falls back on the id, as Core does for an entity with no name.
func NameOf(state *wire.State) string {
	if name := wire.Text(wire.Member(state.Attributes, "friendly_name")); name != "" {
		return name
	}
	_, object, _ := strings.Cut(state.ID, ".")
	return strings.ReplaceAll(object, "_", " ")
}
