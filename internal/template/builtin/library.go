// Package builtin has the functions, filters and tests of Jinja and of Home Assistant that need no home.
package builtin

import (
	"latchkey/internal/template/jinja"
	"latchkey/internal/template/py"
)

type (
	run    = py.Run
	value  = py.Value
	params = py.Params
)

// Role says how a template can name a function. Roles are joined by |.
type Role int

const (
	Global Role = 1 << iota
	Filter
	Test
)

// Library is a library under construction.
type Library struct{ *jinja.Library }

// New returns a library of all that this package has.
func New() Library {
	l := Library{&jinja.Library{Globals: map[string]value{}, Filters: map[string]*py.Func{}, Tests: map[string]*py.Func{}}}
	for _, add := range []func(Library){
		addTests, addSequences, addSelection, addCollections, addTexts, addWeb, addEncodings, addCasts,
		addMath, addStatistics, addTimes, addFunctional,
	} {
		add(l)
	}
	return l
}

// Add adds a function under its name and any others.
func (l Library) Add(roles Role, f *py.Func, aliases ...string) {
	for _, name := range append(aliases, f.Name) {
		if roles&Global != 0 {
			l.Globals[name] = f
		}
		if roles&Filter != 0 {
			l.Filters[name] = f
		}
		if roles&Test != 0 {
			l.Tests[name] = f
		}
	}
}

// Def adds a function by its signature. See py.Def.
func (l Library) Def(roles Role, signature string, body func(r *run, p params) value, aliases ...string) {
	l.Add(roles, py.Def(signature, body), aliases...)
}

// Variadic adds a function that takes its arguments apart by itself.
func (l Library) Variadic(roles Role, name string, body func(r *run, args py.Args) value) {
	l.Add(roles, &py.Func{Name: name, Body: body})
}

// Forgiven runs f, and reports false if it raised what Core's functions take for bad input.
func Forgiven(r *run, f func()) bool {
	if r.Oldest {
		return r.Try(f, py.ValueError, py.TypeError)
	}
	return r.Try(f, py.ValueError, py.TypeError, py.OverflowError)
}

// fallback returns the argument at i, which is the default for bad input.
func fallback(r *run, function string, input value, p params, i int) value {
	if !p.Has(i) {
		panic(py.Errorf(py.ValueError, "Template error: %s got invalid input '%s' when rendering template '%s' but no default was specified",
			function, r.Str(input), r.Source))
	}
	return p[i]
}

// orDefault is what f computes from the first argument, or else the default at i.
func orDefault(r *run, function string, p params, i int, f func() value) (result value) {
	if Forgiven(r, func() { result = f() }) {
		return result
	}
	return fallback(r, function, p[0], p, i)
}

// toFloat is float(v).
func toFloat(r *run, v value) float64 {
	f, ok := r.Float(v)
	if !ok {
		panic(py.Errorf(py.ValueError, "could not convert to float: %s", py.TypeName(v)))
	}
	return f
}

func toDict(r *run, v value) *py.Dict {
	d, ok := v.(*py.Dict)
	if !ok {
		panic(r.NoAttribute(v, "items"))
	}
	return d
}
