package home

import (
	"context"

	"latchkey/internal/home/internal/hass"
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
func (h *Home) Registry(c policy.Caller, kind RegistryKind) (wire.Raw, error) {
	return readAs(h, &c, func(house *mirror.House) (wire.Raw, error) {
		visible, redact := visibleRows(house, c.Access, kind), rowFilter(house, c.Access, kind)
		var rows []wire.Raw
		for _, row := range house.Registries[kind].Rows {
			if visible[row.ID] {
				rows = append(rows, redact(row.JSON))
			}
		}
		return wire.Array(rows), nil
	})
}

func visibleRows(house *mirror.House, access *policy.Access, kind mirror.Kind) map[string]bool {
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

func rowFilter(house *mirror.House, access *policy.Access, kind mirror.Kind) func(wire.Raw) wire.Raw {
	if access.ReadsAll() {
		return func(row wire.Raw) wire.Raw { return row }
	}
	readable := canRead(house, access)
	visible := func(kind mirror.Kind) func(string) bool { return in(visibleRows(house, access, kind)) }
	const common = "name icon aliases labels created_at modified_at "
	switch kind {
	case mirror.Entities:
		return entityShape(mayMention(house, access)).apply
	case mirror.Devices:
		return keeping(common+`id name_by_user next_name_part manufacturer model model_id hw_version sw_version entry_type
			disabled_by config_entries config_entries_subentries primary_config_entry config_entry_id config_subentry_id`).
			with("configuration_url serial_number", null).
			with("area_id", nullUnless(visible(mirror.Areas))).
			with("via_device_id parent_device_id", nullUnless(visible(mirror.Devices))).apply
	case mirror.Areas:
		return keeping(common+"area_id floor_id").with("picture", null).
			with("temperature_entity_id humidity_entity_id", nullUnless(readable)).apply
	default:
		return keeping(common + "floor_id level label_id color description").apply
	}
}

// entityShape blanks unique_id, which is often an address or a serial number.
func entityShape(shown func(name string) bool) shape {
	return keeping(`entity_id id name original_name has_entity_name next_name_part icon original_icon aliases labels
		area_id device_id platform config_entry_id config_subentry_id translation_key device_class original_device_class
		entity_category hidden_by disabled_by created_at modified_at`).
		with("capabilities", concealing(shown)).
		with("options", keeping("sensor number weather").apply)
}

// RegistryEntries returns the full entry of each entity, or null for one that is missing or hidden.
func (h *Home) RegistryEntries(ctx context.Context, c policy.Caller, ids []string) (wire.Raw, error) {
	asked, err := h.askable(c, "read_registry", ids)
	if err != nil {
		return nil, err
	}
	reply, err := h.bulk(ctx, c, hass.Command{"type": "config/entity_registry/get_entries", "entity_ids": asked})
	if err != nil {
		return nil, err
	}
	entries, readable := map[string]wire.Raw{}, h.readerFor(c)
	for _, id := range ids {
		entries[id] = wire.Null()
	}
	filter := entityShape(h.mentionsFor(c))
	for id, entry := range wire.Members(reply) {
		switch {
		case entry.Kind() != '{' || !readable(id):
		case c.Access.ReadsAll():
			entries[id] = entry
		default:
			entries[id] = filter.apply(entry)
		}
	}
	return wire.Marshal(entries), nil
}

// RegistryForDisplay returns the short form of the entity registry, for the
// entities among ids that wanted accepts. No ids means all.
func (h *Home) RegistryForDisplay(ctx context.Context, c policy.Caller, ids []string, wanted func(id string) bool) (wire.Raw, error) {
	reply, err := h.bulk(ctx, c, hass.Command{"type": "config/entity_registry/list_for_display"})
	if err != nil {
		return nil, err
	}
	named, readable, row := setOf(ids), h.readerFor(c), keeping("ei pl ai lb di np ic tk ec hb hn en dp").apply
	if c.Access.ReadsAll() {
		readable, row = func(string) bool { return true }, func(row wire.Raw) wire.Raw { return row }
	}
	return keeping("entity_categories").with("entities", func(rows wire.Raw) wire.Raw {
		return rowsOf(rows, "ei", func(id string) bool { return (len(ids) == 0 || named[id]) && wanted(id) && readable(id) }, row)
	}).apply(reply), nil
}

// Resolver finds places by id or name, among those that the caller may know of.
func (h *Home) Resolver(c policy.Caller) policy.Resolver {
	return func(kind policy.PlaceKind, text string) (string, error) {
		return readAs(h, &c, func(house *mirror.House) (string, error) {
			places := map[string]string{}
			for id := range visibleRows(house, c.Access, mirror.Kind(kind)) {
				places[id] = house.Registries.Row(mirror.Kind(kind), id).Name
			}
			if kind == policy.Device && c.Access.ReadsAll() && house.Splits[text] != nil {
				return text, nil
			}
			return policy.FindPlace(kind, text, places)
		})
	}
}
