// Package optionform reads and fills in the forms of an integration's options
// flow, which is the only place where Core shows its options. It is pure.
//
// A form shows secrets in the clear. Here they are masked on the way out, and
// a mask that comes back stands for the value that it hid.
package optionform

import (
	"cmp"
	"slices"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Field is one input of a form.
type Field struct {
	Name string
	// Type is Core's word for it, such as "boolean", "text" or "entity".
	Type                       string
	Required, ReadOnly, Secret bool
	// Choices are the values that it allows, where it lists them.
	Choices []wire.Raw
	// Fields are those of a section, whose value is an object.
	Fields Form

	value wire.Raw
}

// Form is the inputs of one step.
type Form []Field

// Parse reads a step's data_schema.
func Parse(schema wire.Raw) Form {
	var form Form
	for raw := range wire.Items(schema) {
		form = append(form, parseField(raw))
	}
	return form
}

func parseField(raw wire.Raw) Field {
	member := func(key string) wire.Raw { return wire.Member(raw, key) }
	f := Field{
		Name: wire.Text(member("name")), Type: wire.Text(member("type")),
		Required: member("required").Kind() == 't', Fields: Parse(member("schema")),
	}
	settings := raw
	for kind, ofSelector := range wire.Members(member("selector")) {
		f.Type, settings = kind, ofSelector
	}
	f.ReadOnly = wire.Member(settings, "read_only").Kind() == 't'
	f.Choices = choicesOf(wire.Member(settings, "options"))
	f.Secret = f.Fields == nil && f.Type != "boolean" && (isSecretName(f.Name) || wire.Text(wire.Member(settings, "type")) == "password")
	for _, value := range []wire.Raw{wire.Member(member("description"), "suggested_value"), member("default"), member("value")} {
		if value != nil && value.Kind() != 'n' {
			f.value = value
			break
		}
	}
	return f
}

// choicesOf reads Core's four ways to list choices: keys, pairs, labelled objects and plain values.
func choicesOf(options wire.Raw) []wire.Raw {
	var choices []wire.Raw
	for key := range wire.Members(options) {
		choices = append(choices, wire.AppendString(nil, key))
	}
	for item := range wire.Items(options) {
		if labelled := wire.Member(item, "value"); labelled != nil {
			item = labelled
		} else if pair := slices.Collect(wire.Items(item)); len(pair) > 0 {
			item = pair[0]
		}
		choices = append(choices, item)
	}
	return choices
}

// Values are options by name.
type Values map[string]wire.Raw

// Has reports whether the form has a field of that name.
func (form Form) Has(name string) bool {
	return slices.ContainsFunc(form, func(f Field) bool { return f.Name == name })
}

// Current returns what each field holds now, secrets included. An empty one is null.
func (form Form) Current() Values {
	values := Values{}
	for _, f := range form {
		switch {
		case f.Fields != nil:
			values[f.Name] = wire.Marshal(f.Fields.Current())
		case f.value != nil:
			values[f.Name] = f.value
		default:
			values[f.Name] = wire.Null()
		}
	}
	return values
}

// Fill returns the answer to the form: each given value, and the current one
// where none is given, since Core forgets an option that an answer leaves out.
// Null empties a field. Given values that the form lacks are passed over.
func (form Form) Fill(given Values) (Values, []policy.Fault) {
	answer, faults := Values{}, []policy.Fault(nil)
	for _, f := range form {
		value, found := f.fill(given[f.Name])
		for _, fault := range found {
			faults = append(faults, policy.Fault{Field: f.Name + fault.Field, Reason: fault.Reason})
		}
		if value != nil && value.Kind() != 'n' && !f.ReadOnly {
			answer[f.Name] = value
		}
	}
	return answer, faults
}

func (f Field) fill(given wire.Raw) (wire.Raw, []policy.Fault) {
	if f.Fields != nil {
		return f.fillSection(given)
	}
	if given == nil {
		return f.value, nil
	}
	value, ok := unmask(given, f.value)
	switch {
	case !ok:
		return nil, []policy.Fault{{Reason: "there is no value here for " + Mask + " to stand for"}}
	case f.ReadOnly && !sameJSON(value, f.value):
		return nil, []policy.Fault{{Reason: "this cannot be changed"}}
	default:
		return value, nil
	}
}

func (f Field) fillSection(given wire.Raw) (wire.Raw, []policy.Fault) {
	if given != nil && given.Kind() != '{' {
		return nil, []policy.Fault{{Reason: "this is a section, so it must be an object"}}
	}
	inner := Values{}
	var faults []policy.Fault
	for name, value := range wire.Members(given) {
		if inner[name] = value; !f.Fields.Has(name) {
			faults = append(faults, policy.Fault{Field: name, Reason: "the section has no such option"})
		}
	}
	answer, found := f.Fields.Fill(inner)
	faults = append(faults, found...)
	for i := range faults {
		faults[i].Field = "." + faults[i].Field
	}
	return wire.Marshal(answer), faults
}

func sameJSON(a, b wire.Raw) bool {
	canonical := func(value wire.Raw) string {
		value = value.Clone()
		_ = value.Canonicalize() // What it cannot rewrite is compared as it stands.
		return cmp.Or(string(value), "null")
	}
	return canonical(a) == canonical(b)
}
