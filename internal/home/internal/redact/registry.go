package redact

import (
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// RowFilter returns what access is shown of a row that it may know of.
func RowFilter(house *mirror.House, access *policy.Access, kind mirror.Kind) func(wire.Raw) wire.Raw {
	if access.ReadsAll() {
		return func(row wire.Raw) wire.Raw { return row }
	}
	readable := CanRead(house, access)
	visible := func(kind mirror.Kind) func(string) bool { return In(VisibleRows(house, access, kind)) }
	const common = "name icon aliases labels created_at modified_at "
	switch kind {
	case mirror.Entities:
		return EntityShape(MayMention(house, access)).Apply
	case mirror.Devices:
		return Keeping(common+`id name_by_user next_name_part manufacturer model model_id hw_version sw_version entry_type
			disabled_by config_entries config_entries_subentries primary_config_entry config_entry_id config_subentry_id`).
			With("configuration_url serial_number", Null).
			With("area_id", NullUnless(visible(mirror.Areas))).
			With("via_device_id parent_device_id", NullUnless(visible(mirror.Devices))).Apply
	case mirror.Areas:
		return Keeping(common+"area_id floor_id").With("picture", Null).
			With("temperature_entity_id humidity_entity_id", NullUnless(readable)).Apply
	default:
		return Keeping(common + "floor_id level label_id color description").Apply
	}
}

// EntityShape blanks unique_id, which is often an address or a serial number.
func EntityShape(shown func(name string) bool) Shape {
	return Keeping(`entity_id id name original_name has_entity_name next_name_part icon original_icon aliases labels
		area_id device_id platform config_entry_id config_subentry_id translation_key device_class original_device_class
		entity_category hidden_by disabled_by created_at modified_at`).
		With("capabilities", Concealing(shown)).
		With("options", Keeping("sensor number weather").Apply)
}

// States returns every state that access may read, in Core's order.
func States(house *mirror.House, access *policy.Access) []*wire.State {
	slots := house.ReadableSlots(access)
	states := make([]*wire.State, len(slots))
	for i, slot := range slots {
		states[i] = State(house, access, slot.State)
	}
	return states
}
