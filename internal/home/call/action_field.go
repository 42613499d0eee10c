package call

import (
	"errors"
	"slices"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// ActionField is a field of an action's data.
type ActionField struct {
	Name     string
	Required bool
	// Kind is that of Core's selector, such as number, select or color_rgb.
	Kind     string
	Min, Max *float64
	Unit     string
	Options  []string
	// Example is nil when Core gives none.
	Example wire.Raw
}

// optionAttributes name the attribute in which an entity lists the values of a field.
var optionAttributes = map[string]string{
	"activity": "activity_list", "effect": "effect_list", "fan_mode": "fan_modes", "fan_speed": "fan_speed_list",
	"hvac_mode": "hvac_modes", "mode": "available_modes", "operation_mode": "operation_list", "option": "options",
	"preset_mode": "preset_modes", "sound_mode": "sound_mode_list", "source": "source_list", "swing_mode": "swing_modes",
	"swing_horizontal_mode": "swing_horizontal_modes", "tone": "available_tones",
}

// boundAttributes name the attributes in which an entity gives the least and greatest value of a field.
var boundAttributes = map[string][2]string{
	"color_temp_kelvin": {"min_color_temp_kelvin", "max_color_temp_kelvin"}, "humidity": {"min_humidity", "max_humidity"},
	"temperature": {"min_temp", "max_temp"}, "target_temp_low": {"min_temp", "max_temp"}, "target_temp_high": {"min_temp", "max_temp"},
	"value": {"min", "max"},
}

// fieldsOf returns the fields that Core describes for a call, that the entity
// has the features for and that access may send. state is nil for no entity.
func fieldsOf(house *mirror.House, access *policy.Access, call policy.Call, state *wire.State) (fields []ActionField) {
	var collect func(described wire.Raw)
	collect = func(described wire.Raw) {
		for name, field := range wire.Members(described) {
			if section := wire.Member(field, "fields"); section != nil {
				collect(section)
			} else if maySend(house, access, call, name) && passesFilter(house, state, wire.Member(field, "filter")) {
				fields = append(fields, describeField(name, wire.Conceal(field, redact.MayMention(house, access)), state))
			}
		}
	}
	collect(wire.Member(wire.Member(wire.Member(house.ServiceList, call.Domain), call.Service), "fields"))
	return fields
}

// maySend tries a field with no value. The planner may find that invalid, but refuses only for the field's sake.
func maySend(house *mirror.House, access *policy.Access, call policy.Call, field string) bool {
	call.Data = map[string]any{field: nil}
	_, err := access.Plan(&house.House, call)
	_, refused := errors.AsType[*policy.Refusal](err)
	return !refused
}

// passesFilter applies Core's hint that a field needs a feature, or a value of an attribute.
func passesFilter(house *mirror.House, state *wire.State, filter wire.Raw) bool {
	if state == nil || filter == nil {
		return true
	}
	var masks []uint64
	if wire.Unmarshal(wire.Member(filter, "supported_features"), &masks) == nil && len(masks) > 0 {
		return policy.HasFeatures(house.Entities[state.ID].Features, masks)
	}
	for attribute, wanted := range wire.Members(wire.Member(filter, "attribute")) {
		held := textsOf(wire.Member(state.Attributes, attribute))
		return slices.ContainsFunc(textsOf(wanted), func(value string) bool { return slices.Contains(held, value) })
	}
	return true
}

func describeField(name string, described wire.Raw, state *wire.State) ActionField {
	field := ActionField{Name: name, Required: wire.Member(described, "required").Kind() == 't', Example: wire.Member(described, "example")}
	for kind, selector := range wire.Members(wire.Member(described, "selector")) {
		field.Kind, field.Options = kind, textsOf(wire.Member(selector, "options"))
		field.Min, field.Max = numberOf(wire.Member(selector, "min")), numberOf(wire.Member(selector, "max"))
		field.Unit = wire.Text(wire.Member(selector, "unit_of_measurement"))
	}
	if state == nil || policy.Domain(state.ID) == "script" {
		return field
	}
	// What the entity says of itself beats what Core says of its whole domain.
	if attribute, ok := optionAttributes[name]; ok {
		if options := textsOf(wire.Member(state.Attributes, attribute)); len(options) > 0 {
			field.Kind, field.Options, field.Example = "select", options, nil
		}
	}
	if bounds, ok := boundAttributes[name]; ok && policy.Domain(state.ID) != "text" && policy.Domain(state.ID) != "input_text" {
		least, most := numberOf(wire.Member(state.Attributes, bounds[0])), numberOf(wire.Member(state.Attributes, bounds[1]))
		if least != nil && most != nil {
			field.Kind, field.Min, field.Max, field.Example = "number", least, most, nil
		}
	}
	return field
}

// textsOf reads a text, a list of texts, or a list of options that each have a value.
func textsOf(value wire.Raw) (texts []string) {
	if value.Kind() == '"' {
		return []string{wire.Text(value)}
	}
	for item := range wire.Items(value) {
		if item.Kind() == '{' {
			item = wire.Member(item, "value")
		}
		if text := wire.Text(item); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}

func numberOf(value wire.Raw) *float64 {
	var number float64
	if value.Kind() != '0' || wire.Unmarshal(value, &number) != nil {
		return nil
	}
	return &number
}
