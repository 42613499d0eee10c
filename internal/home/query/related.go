package query

import (
	"slices"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// NeedSearchedItem needs the item under item_type and item_id to be a readable entity,
// or what one belongs to. Nothing is related to any other.
var NeedSearchedItem = Need{check: func(a *asking) error {
	kind, id, known := a.given.text("item_type"), a.given.text("item_id"), a.readsAll()
	if !known && isEntityKind(kind) {
		known = len(a.readable(ReadDetails, id)) > 0
	} else if !known {
		a.look(func(house *mirror.House) { known = belongings(house, house.ReadableIDs(a.caller.Access))[kind][id] })
	}
	if !known {
		a.answer = wire.Raw("{}")
	}
	return nil
}}

// Related is for what Core's search relates to that item, as lists of ids by kind.
//
// Core follows links through hidden entities too. So a narrow caller gets only
// readable entities, and the places and integrations that those or the item belong to.
var Related = IfNarrow(filterFunc(func(a *asking) rewrite {
	return func(reply wire.Raw) (shown wire.Raw) {
		a.look(func(house *mirror.House) {
			shown = redactRelated(house, a.caller.Access, a.given.text("item_type"), a.given.text("item_id"), reply)
		})
		return shown
	}
}))

func isEntityKind(kind string) bool {
	return slices.Contains([]string{"entity", "automation", "group", "person", "scene", "script"}, kind)
}

func redactRelated(house *mirror.House, access *policy.Access, kind, id string, reply wire.Raw) wire.Raw {
	entities := map[string]bool{}
	if isEntityKind(kind) {
		entities[id] = true
	}
	for key, ids := range wire.Members(reply) {
		// An automation may be related to a place only by a hidden entity that is there.
		if key == "entity" || isEntityKind(key) && isEntityKind(kind) {
			for item := range wire.Items(ids) {
				entities[wire.Text(item)] = true
			}
		}
	}
	var readable []string
	for each := range entities {
		if entities[each] = access.CanRead(&house.House, each); entities[each] {
			readable = append(readable, each)
		}
	}
	places := belongings(house, readable)
	return wire.MapObject(reply, func(key string, ids wire.Raw) wire.Raw {
		visible := places[key]
		if isEntityKind(key) {
			visible = entities
		}
		if ids = redact.Only(redact.In(visible))(ids); len(ids) <= len("[]") {
			return nil
		}
		return ids
	})
}

// belongings returns what entities belong to, by the kinds of Core's search.
func belongings(house *mirror.House, ids []string) map[string]map[string]bool {
	all := map[string]map[string]bool{}
	add := func(kind string, ids ...string) {
		for _, id := range ids {
			if all[kind] == nil {
				all[kind] = map[string]bool{}
			}
			all[kind][id] = id != ""
		}
	}
	for _, id := range ids {
		e, row := house.Entities[id], house.Registries.Row(mirror.Entities, id)
		if e == nil || row == nil {
			continue
		}
		add("area", e.Area)
		add("floor", e.Floor)
		add("device", e.Device, e.ParentDevice)
		add("label", slices.Concat(e.Labels, e.InheritedLabels)...)
		add("config_entry", wire.Text(wire.Member(row.JSON, "config_entry_id")))
		add("integration", wire.Text(wire.Member(row.JSON, "platform")))
	}
	return all
}
