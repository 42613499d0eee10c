package query

import (
	"context"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// RegistryKind names one of Core's registries.
type RegistryKind = mirror.Kind

// The registries.
const (
	AreaRegistry   = mirror.Areas
	FloorRegistry  = mirror.Floors
	LabelRegistry  = mirror.Labels
	DeviceRegistry = mirror.Devices
	EntityRegistry = mirror.Entities
)

// Registry lists the rows of a registry that the caller may know of: its
// entities, and the devices, areas, floors and labels that they belong to.
func (r *Reader) Registry(c policy.Caller, kind RegistryKind) (wire.Raw, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (wire.Raw, error) {
		visible, filter := redact.VisibleRows(house, c.Access, kind), redact.RowFilter(house, c.Access, kind)
		var rows []wire.Raw
		for _, row := range house.Registries[kind].Rows {
			if visible[row.ID] {
				rows = append(rows, filter(row.JSON))
			}
		}
		return wire.Array(rows), nil
	})
}

// EntityEntries is for the full entries of the entities under entity_ids. One that is missing or hidden is null.
var EntityEntries Filter = filterFunc(func(a *asking) rewrite {
	readable := a.knows(Entities)
	filter := IfNarrow(forAll(redact.EntityShape(a.knows(mentions)).Apply)).bind(a)
	return func(reply wire.Raw) wire.Raw {
		entries := map[string]wire.Raw{}
		for _, id := range a.given.Texts("entity_ids") {
			entries[id] = wire.Null()
		}
		for id, entry := range wire.Members(reply) {
			if entry.Kind() == '{' && readable(id) {
				entries[id] = filter(entry)
			}
		}
		return wire.Marshal(entries)
	}
})

// DeviceSplits is for the successors of each device that Core has split, by its former id.
var DeviceSplits Filter = filterFunc(func(a *asking) rewrite {
	known := a.knows(Devices)
	filter := redact.Shape{}.With("split_ids", redact.Only(known)).With("primary_id", redact.NullUnless(known))
	return func(reply wire.Raw) wire.Raw {
		return wire.MapObject(reply, func(_ string, split wire.Raw) wire.Raw {
			if split = filter.Apply(split); len(wire.Member(split, "split_ids")) <= len("[]") {
				return nil
			}
			return split
		})
	}
})

// RegistryForDisplay returns the short form of the entity registry, for the
// entities among ids that wanted accepts. No ids means all.
func (r *Reader) RegistryForDisplay(ctx context.Context, c policy.Caller, ids []string, wanted func(id string) bool) (wire.Raw, error) {
	reply, err := r.guard.Ask(ctx, c, hass.Command{"type": "config/entity_registry/list_for_display"})
	if err != nil {
		return nil, err
	}
	named, readable, row := setOf(ids), r.guard.ReaderFor(c), redact.Keeping("ei pl ai lb di np ic tk ec hb hn en dp").Apply
	if c.Access.ReadsAll() {
		readable, row = func(string) bool { return true }, func(row wire.Raw) wire.Raw { return row }
	}
	return redact.Keeping("entity_categories").With("entities", func(rows wire.Raw) wire.Raw {
		return redact.Rows(rows, "ei", func(id string) bool { return (len(ids) == 0 || named[id]) && wanted(id) && readable(id) }, row)
	}).Apply(reply), nil
}

// Resolver finds places by id or name, among those that the caller may know of.
func (r *Reader) Resolver(c policy.Caller) policy.Resolver {
	return func(kind policy.PlaceKind, text string) (string, error) {
		return guard.Read(r.guard, &c, func(house *mirror.House) (string, error) {
			places := map[string]string{}
			for id := range redact.VisibleRows(house, c.Access, mirror.Kind(kind)) {
				places[id] = house.Registries.Row(mirror.Kind(kind), id).Name
			}
			if kind == policy.Device && c.Access.ReadsAll() && house.Splits[text] != nil {
				return text, nil
			}
			return policy.FindPlace(kind, text, places)
		})
	}
}
