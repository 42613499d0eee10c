package demo

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// kind checks one value and converts it for the code that uses it.
type kind struct {
	want  string
	parse func(any) (any, bool)
	// selector describes a service's field. A field without one is accepted
	// but not listed.
	selector object
}

type field struct {
	name     string
	kind     kind
	required bool
	// section names the part of a service's description that holds the field, if any does.
	section string
}

func need(name string, k kind) field { return field{name: name, kind: k, required: true} }
func may(name string, k kind) field  { return field{name: name, kind: k} }

func (f field) in(section string) field { f.section = section; return f }

// check returns the converted data. It refuses unknown keys unless open is set.
func check(data object, fields []field, open bool) (object, *failure) {
	checked := make(object, len(data))
	for _, key := range slices.Sorted(maps.Keys(data)) {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == key })
		if i < 0 {
			if !open {
				return nil, fail(codeInvalidFormat, "extra keys not allowed @ data['%s']", key)
			}
			checked[key] = data[key]
			continue
		}
		value, ok := fields[i].kind.parse(data[key])
		if !ok {
			return nil, fail(codeInvalidFormat, "expected %s for dictionary value @ data['%s']", fields[i].kind.want, key)
		}
		checked[key] = value
	}
	for _, f := range fields {
		if _, given := data[f.name]; f.required && !given {
			return nil, fail(codeInvalidFormat, "required key not provided @ data['%s']", f.name)
		}
	}
	return checked, nil
}

// The kinds in this file are strict, as those of Core's commands are.

func exactly[T any](want string) kind {
	return kind{want: want, parse: func(value any) (any, bool) {
		_, ok := value.(T)
		return value, ok
	}}
}

func aString() kind { return exactly[string]("str") }
func aBool() kind   { return exactly[bool]("bool") }
func aDict() kind   { return exactly[object]("a dictionary") }

func anInt() kind {
	return kind{want: "int", parse: func(value any) (any, bool) {
		number, _ := value.(json.Number)
		whole, err := number.Int64()
		return whole, err == nil
	}}
}

func oneOf(choices ...string) kind {
	return kind{
		want:     "one of " + strings.Join(choices, ", "),
		selector: object{"select": object{"options": choices}},
		parse: func(value any) (any, bool) {
			return value, slices.Contains(choices, textOf(value))
		},
	}
}

func nullOr(k kind) kind {
	return kind{want: k.want, parse: func(value any) (any, bool) {
		if value == nil {
			return nil, true
		}
		return k.parse(value)
	}}
}

// listOf takes a kind that yields strings.
func listOf(k kind) kind {
	return kind{want: "a list of " + k.want, parse: func(value any) (any, bool) {
		items, ok := value.([]any)
		texts := make([]string, len(items))
		for i, item := range items {
			parsed, valid := k.parse(item)
			if !valid {
				return nil, false
			}
			texts[i] = textOf(parsed)
		}
		return texts, ok
	}}
}

func dictOf(fields ...field) kind {
	return kind{want: "a valid dictionary", parse: func(value any) (any, bool) {
		members, ok := value.(object)
		checked, err := check(members, fields, false)
		return checked, ok && err == nil
	}}
}
