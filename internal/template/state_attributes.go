package template

import "latchkey/internal/template/py"

// attributes reads a state's attributes as the Python values that JSON has flattened.
type attributes struct{ state }

type attributeKey struct{ entity, name string }

// attribute returns None for one that is missing.
func (s state) attribute(r *py.Run, name string) py.Value {
	value, _ := attributes{s}.Lookup(r, name)
	return value
}

func (a attributes) Lookup(r *py.Run, name string) (py.Value, bool) {
	const worthKeeping = 256
	h, key := host(r), attributeKey{a.ID, name}
	if value, ok := h.attributes[key]; ok {
		return value, true
	}
	raw := r.JSONMember(a.Attributes, name)
	if raw == nil {
		return nil, false
	}
	value := a.typed(r, name, r.FromJSON(raw))
	if len(raw) >= worthKeeping {
		if h.attributes == nil {
			h.attributes = map[attributeKey]py.Value{}
		}
		h.attributes[key] = value
	}
	return value, true
}

func (a attributes) Fill(r *py.Run, d *py.Dict) {
	d.Opaque = host(r).home.Source(a.ID) != ""
	for name, raw := range py.JSONMembers(a.Attributes) {
		d.Set(r, name, a.typed(r, name, r.FromJSON(raw)))
	}
}

// typed restores the types that Core's own entities give their attributes. A state that was written over the API has none.
func (a attributes) typed(r *py.Run, name string, v py.Value) py.Value {
	if !py.Is[string](v) && !py.Is[py.List](v) && !py.Is[*py.Dict](v) {
		return v
	}
	source := host(r).home.Source(a.ID)
	if source == "" {
		return v
	}
	switch name {
	case "device_class", "state_class", "color_mode", "hvac_action", "source_type", "unit_of_measurement", "supported_color_modes", "hvac_modes":
		return mapTexts(r, v, func(text string) py.Value { return py.Enum(text) })
	case "rgb_color", "rgbw_color", "rgbww_color", "hs_color", "xy_color":
		if list, ok := v.(py.List); ok && a.domain() == "light" {
			return py.Tuple(list)
		}
	case "entity_id":
		if list, ok := v.(py.List); ok && a.domain() == "group" {
			return py.Tuple(list)
		}
	}
	switch source {
	case "sun", "timer", "template", "mqtt", "rest", "command_line", "input_text", "input_select":
		if name != "media_position_updated_at" {
			return v
		}
	}
	return mapTexts(r, v, func(text string) py.Value {
		d, ok := r.Aware(text)
		if !ok {
			return text
		}
		if h := host(r); name != "last_triggered" && name != "media_position_updated_at" {
			if h.doubted = name; !h.datetimes {
				return text
			}
		}
		return d
	})
}

// mapTexts replaces the texts in a value that has just been read, and so may be changed.
func mapTexts(r *py.Run, v py.Value, replace func(string) py.Value) py.Value {
	switch t := v.(type) {
	case string:
		if replaced := replace(t); !py.Is[string](replaced) {
			return replaced
		}
	case py.List:
		for i, item := range t {
			t[i] = mapTexts(r, item, replace)
		}
	case *py.Dict:
		for key, item := range t.All(r) {
			t.Set(r, key, mapTexts(r, item, replace))
		}
	}
	return v
}
