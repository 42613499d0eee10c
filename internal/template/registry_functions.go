package template

import (
	"cmp"
	"slices"
	"strings"

	"latchkey/internal/template/builtin"
	"latchkey/internal/template/py"
)

// lookUp adds a function and filter of one argument.
func lookUp(l builtin.Library, signature string, f func(r *py.Run, v py.Value) py.Value) {
	l.Def(global|filter, signature, func(r *py.Run, p py.Params) py.Value { return f(r, p[0]) })
}

// areaHolding returns the area of an entity or a device.
func areaHolding(r *py.Run, id py.Value) Row {
	entity := row(r, Entities, id)
	device := either(row(r, Devices, entity.Device), row(r, Devices, id))
	return row(r, Areas, cmp.Or(entity.Area, device.Area, row(r, Devices, device.Parent).Area))
}

func areaOf(r *py.Run, v py.Value) Row { return either(byName(r, Areas, v), areaHolding(r, v)) }

// meant is the id that Core takes an argument for. If that has a name, it is taken as it is, even for an entity.
func meant(r *py.Run, v py.Value, named Row, otherwise func() string) string {
	if named.ID != "" {
		return r.Str(v)
	}
	return otherwise()
}

func devicesIn(r *py.Run, area string) []Row {
	devices := linked(r, Devices, Areas, area)
	for _, parent := range devices {
		devices = append(devices, slices.DeleteFunc(linked(r, Devices, Devices, parent.ID), func(child Row) bool { return child.Area != "" })...)
	}
	return devices
}

func entitiesOf(r *py.Run, device string) []Row {
	return slices.DeleteFunc(linked(r, Entities, Devices, device), func(entity Row) bool { return field(r, entity, "disabled_by") != nil })
}

func entitiesIn(r *py.Run, area string) []Row {
	entities := linked(r, Entities, Areas, area)
	for _, device := range devicesIn(r, area) {
		entities = append(entities, slices.DeleteFunc(entitiesOf(r, device.ID), func(entity Row) bool { return entity.Area != "" })...)
	}
	return entities
}

func addPlaces(l builtin.Library) {
	namedArea := func(r *py.Run, v py.Value) Row { return either(row(r, Areas, v), areaHolding(r, v)) }
	area := func(r *py.Run, v py.Value) string {
		return meant(r, v, namedArea(r, v), func() string { return areaOf(r, v).ID })
	}
	l.Def(global, "areas()", func(r *py.Run, _ py.Params) py.Value { return ids(r, rows(r, Areas)) })
	lookUp(l, "area_id(lookup_value)", func(r *py.Run, v py.Value) py.Value { return orNone(areaOf(r, v).ID) })
	lookUp(l, "area_name(lookup_value)", func(r *py.Run, v py.Value) py.Value { return field(r, namedArea(r, v), "name") })
	lookUp(l, "area_entities(area_id_or_name)", func(r *py.Run, v py.Value) py.Value { return ids(r, entitiesIn(r, area(r, v))) })
	lookUp(l, "area_devices(area_id_or_name)", func(r *py.Run, v py.Value) py.Value { return ids(r, devicesIn(r, area(r, v))) })

	floorID := func(r *py.Run, v py.Value) string { return cmp.Or(byName(r, Floors, v).ID, areaOf(r, v).Floor) }
	namedFloor := func(r *py.Run, v py.Value) Row { return either(row(r, Floors, v), row(r, Floors, areaOf(r, v).Floor)) }
	areasOn := func(r *py.Run, v py.Value) []Row {
		return linked(r, Areas, Floors, meant(r, v, namedFloor(r, v), func() string { return floorID(r, v) }))
	}
	l.Def(global, "floors()", func(r *py.Run, _ py.Params) py.Value { return ids(r, rows(r, Floors)) })
	lookUp(l, "floor_id(lookup_value)", func(r *py.Run, v py.Value) py.Value { return orNone(floorID(r, v)) })
	lookUp(l, "floor_name(lookup_value)", func(r *py.Run, v py.Value) py.Value { return field(r, namedFloor(r, v), "name") })
	lookUp(l, "floor_areas(floor_id_or_name)", func(r *py.Run, v py.Value) py.Value { return ids(r, areasOn(r, v)) })
	lookUp(l, "floor_entities(floor_id_or_name)", func(r *py.Run, v py.Value) py.Value {
		var entities []Row
		for _, one := range areasOn(r, v) {
			entities = append(entities, entitiesIn(r, one.ID)...)
		}
		return ids(r, entities)
	})
}

func addLabels(l builtin.Library) {
	l.Def(global|filter, "labels(lookup_value?)", func(r *py.Run, p py.Params) py.Value {
		if p.Or(0, nil) == nil {
			return ids(r, rows(r, Labels))
		}
		id := r.Str(p[0])
		return py.NewBag(r.Strings(either(row(r, Entities, id), row(r, Devices, id), row(r, Areas, id)).Labels), "labels")
	})
	lookUp(l, "label_id(lookup_value)", func(r *py.Run, v py.Value) py.Value { return orNone(byName(r, Labels, v).ID) })
	for _, name := range []string{"name", "description"} {
		lookUp(l, "label_"+name+"(lookup_value)", func(r *py.Run, v py.Value) py.Value { return field(r, row(r, Labels, v), name) })
	}
	for name, of := range map[string]Registry{"areas": Areas, "devices": Devices, "entities": Entities} {
		lookUp(l, "label_"+name+"(label_id_or_name)", func(r *py.Run, v py.Value) py.Value {
			return ids(r, linked(r, of, Labels, either(row(r, Labels, v), byName(r, Labels, v)).ID))
		})
	}
}

func deviceName(r *py.Run, device Row) py.Value {
	if name := field(r, device, "name_by_user"); r.Truth(name) {
		return name
	}
	return field(r, device, "name")
}

func deviceID(r *py.Run, v py.Value) py.Value {
	if entity := row(r, Entities, v); entity.ID != "" {
		return orNone(entity.Device)
	}
	for _, device := range rows(r, Devices) {
		if name := deviceName(r, device); r.Truth(name) && name == r.Str(v) {
			return device.ID
		}
	}
	return nil
}

func deviceAttr(r *py.Run, p py.Params) py.Value {
	id := py.Value(r.Text(p[0]))
	if strings.Contains(r.Text(id), ".") {
		id = deviceID(r, id)
	}
	device := row(r, Devices, id)
	if device.ID == "" {
		return nil
	}
	switch name := r.Text(p[1]); name {
	case "identifiers", "connections", "labels", "config_entries":
		items, _ := field(r, device, name).(py.List)
		for i, item := range items {
			if pair, ok := item.(py.List); ok {
				items[i] = py.Tuple(pair)
			}
		}
		return r.NewSet(items, "device_attr")
	case "disabled":
		return field(r, device, "disabled_by") != nil
	case "disabled_by", "entry_type":
		return mapTexts(r, field(r, device, name), func(text string) py.Value { return py.Enum(text) })
	case "id", "name", "name_by_user", "area_id", "manufacturer", "model", "model_id", "sw_version", "hw_version", "serial_number",
		"configuration_url", "via_device_id", "parent_device_id", "primary_config_entry", "config_entry_id", "config_subentry_id":
		return field(r, device, name)
	default:
		panic(py.NotImplemented("device_attr of " + name))
	}
}

func addDevices(l builtin.Library) {
	lookUp(l, "device_id(entity_id_or_device_name)", deviceID)
	lookUp(l, "device_entities(_device_id)", func(r *py.Run, v py.Value) py.Value { return ids(r, entitiesOf(r, row(r, Devices, v).ID)) })
	lookUp(l, "device_name(lookup_value)", func(r *py.Run, v py.Value) py.Value {
		return deviceName(r, either(row(r, Devices, v), row(r, Devices, row(r, Entities, v).Device)))
	})
	l.Def(global|filter, "device_attr(device_or_entity_id, attr_name)", deviceAttr)
	l.Def(global|test, "is_device_attr(device_or_entity_id, attr_name, attr_value)", func(r *py.Run, p py.Params) py.Value {
		return r.Equal(deviceAttr(r, p), p[2])
	})
	l.Def(global|test, "is_hidden_entity(entity_id)", func(r *py.Run, p py.Params) py.Value {
		return field(r, row(r, Entities, p[0]), "hidden_by") != nil
	})
	l.Def(global|filter, "entity_name(entity_id, *, fallback?)", entityName)
	lookUp(l, "config_entry_id(entity_id)", func(r *py.Run, v py.Value) py.Value { return field(r, row(r, Entities, v), "config_entry_id") })
	lookUp(l, "integration_entities(entry_name)", func(r *py.Run, v py.Value) py.Value {
		if !r.Truth(v) || !py.IsStr(v) {
			return py.List{}
		}
		host(r).Reads.Registries = true
		entities, known := host(r).home.IntegrationEntities(r.Text(v))
		if !known {
			panic(py.Unsupported("integration_entities", "only Home Assistant knows the answer"))
		}
		return r.Strings(entities)
	})
}

func entityName(r *py.Run, p py.Params) py.Value {
	entity := row(r, Entities, p[0])
	if entity.ID == "" {
		if s := host(r).home.State(py.Lower(r.Receiver(p[0], "lower"))); s != nil {
			return r.Attr(state{s}, "name")
		}
		return nil
	}
	name := cmp.Or[py.Value](field(r, entity, "name"), field(r, entity, "original_name"), "")
	if name == "" && r.Truth(p.Or(1, false)) && field(r, entity, "next_name_part") == "device" && entity.Device != "" {
		return deviceName(r, row(r, Devices, entity.Device))
	}
	return name
}
