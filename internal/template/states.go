package template

import (
	"slices"
	"strings"

	"latchkey/internal/template/builtin"
	"latchkey/internal/template/py"
)

// find returns the state of an entity, if it has one. Asking for a missing one is a read.
func find(r *py.Run, v py.Value) (state, bool) {
	id, home := r.Receiver(v, "lower"), host(r).home
	s := home.State(id)
	if s == nil {
		s = home.State(py.Lower(id))
	}
	if s == nil {
		r.Alloc(len(id) + 64)
		note(&host(r).Reads.Entities, id)
	}
	return state{s}, s != nil
}

// ofState makes a function that reads the state which its first argument names.
func ofState(missing py.Value, f func(r *py.Run, s state, p py.Params) py.Value) func(*py.Run, py.Params) py.Value {
	return func(r *py.Run, p py.Params) py.Value {
		s, ok := find(r, p[0])
		if !ok {
			return missing
		}
		s.read(r)
		return f(r, s, p)
	}
}

var stateOf = py.Def("states(entity_id, rounded?, with_unit?)", ofState("unknown", func(r *py.Run, s state, p py.Params) py.Value {
	if len(p) == 1 {
		return s.Value
	}
	return s.format(r, r.Truth(p.Or(1, p.Or(2, false))), r.Truth(p.Or(2, false)))
}))

func addStates(l builtin.Library) {
	l.Add(filter, stateOf)
	l.Globals["states"] = allStates{}
	l.Def(global|test, "is_state(entity_id, state)", ofState(false, func(r *py.Run, s state, p py.Params) py.Value {
		return r.Equal(s.Value, p[1]) || py.IsList(p[1]) && r.Contains(p[1], s.Value)
	}))
	l.Def(global|filter, "state_attr(entity_id, name)", ofState(nil, func(r *py.Run, s state, p py.Params) py.Value {
		value, _ := py.LazyDict(attributes{s}).Get(r, p[1])
		return value
	}))
	l.Def(global|test, "is_state_attr(entity_id, name, value)", ofState(false, func(r *py.Run, s state, p py.Params) py.Value {
		value, ok := py.LazyDict(attributes{s}).Get(r, p[1])
		return ok && r.Equal(value, p[2])
	}))
	l.Def(global|filter|test, "has_value(entity_id)", ofState(false, func(_ *py.Run, s state, _ py.Params) py.Value {
		return s.Value != "unknown" && s.Value != "unavailable"
	}))
	l.Variadic(global|filter, "expand", func(r *py.Run, args py.Args) py.Value {
		args.NoNamed("expand")
		return expand(r, args.Pos...)
	})
}

func expand(r *py.Run, from ...py.Value) py.Value {
	var found py.List
	search, seen, origin := slices.Clone(from), map[string]bool{}, ""
	add := func(more py.Value) {
		r.Defined(more)
		origin = max(origin, py.Unordered(more))
		for item := range r.Each(r.IterAnyOrder(more)) {
			search = r.Append(search, item)
		}
	}
	for len(search) > 0 {
		next := search[len(search)-1]
		search = search[:len(search)-1]
		s, ok := asState(next)
		if py.IsStr(next) {
			s, ok = find(r, next)
		} else if py.IsIterable(next) {
			add(next)
		}
		if !ok || seen[s.ID] {
			continue
		}
		if !py.Is[state](next) {
			s.read(r)
		}
		var members py.Value
		switch {
		case s.domain() == "group" || host(r).home.Source(s.ID) == "group":
			members = s.attribute(r, "entity_id")
		case s.domain() == "zone":
			members = s.attribute(r, "persons")
		default:
			s.read(r)
			seen[s.ID], found = true, r.Append(found, namedState{s})
		}
		if r.Truth(members) {
			add(members)
		}
	}
	return py.NewBag(found, origin)
}

func isSlug(text string) bool {
	return text != "" && strings.Trim(text, "_") == text && strings.Trim(text, "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
}

func isDomain(text string) bool { return isSlug(text) && !strings.Contains(text, "__") }

func isEntityID(text string) bool {
	domain, name, _ := strings.Cut(text, ".")
	return isDomain(domain) && isSlug(name) && !strings.Contains(name, "__")
}

func findValid(r *py.Run, id string) py.Value {
	if !isEntityID(id) && host(r).home.State(py.Lower(id)) == nil {
		panic(py.Errorf("TemplateError", "Invalid entity ID '%s'", id))
	}
	if s, ok := find(r, id); ok {
		return namedState{s}
	}
	return nil
}

// allStates is `states`.
type allStates struct{}

func (allStates) TypeName() string                      { return "AllStates" }
func (allStates) Repr(*py.Run) string                   { return "<template AllStates>" }
func (allStates) Call(r *py.Run, args py.Args) py.Value { return stateOf.Call(r, args) }

func (allStates) Attr(r *py.Run, name string) (py.Value, bool) {
	if strings.Contains(name, ".") {
		return findValid(r, name), true
	}
	if !isDomain(name) {
		panic(py.Errorf("TemplateError", "Invalid domain name '%s'", name))
	}
	return domainStates(name), true
}

func (a allStates) Item(r *py.Run, key py.Value) (py.Value, bool) {
	if name, ok := py.AsStr(key); ok {
		return a.Attr(r, name)
	}
	return nil, false
}

func (allStates) Len(r *py.Run) int {
	host(r).Reads.CountedAll = true
	return len(host(r).home.States())
}

func (allStates) Iter(r *py.Run) py.Next {
	host(r).Reads.All = true
	return walk(r, "")
}

func walk(r *py.Run, prefix string) py.Next {
	rest := host(r).home.States()
	r.Step(len(rest) / 8)
	return func() (py.Value, bool) {
		for len(rest) > 0 {
			s := rest[0]
			if rest = rest[1:]; strings.HasPrefix(s.ID, prefix) {
				return state{s}, true
			}
		}
		return nil, false
	}
}

// domainStates is such as `states.light`.
type domainStates string

func (d domainStates) TypeName() string    { return "DomainStates" }
func (d domainStates) Repr(*py.Run) string { return "<template DomainStates('" + string(d) + "')>" }

func (d domainStates) Attr(r *py.Run, name string) (py.Value, bool) {
	return findValid(r, string(d)+"."+name), true
}

func (d domainStates) Item(r *py.Run, key py.Value) (py.Value, bool) { return d.Attr(r, r.Str(key)) }

func (d domainStates) Len(r *py.Run) (count int) {
	note(&host(r).Reads.CountedDomains, string(d))
	for range r.Each(walk(r, string(d)+".")) {
		count++
	}
	return count
}

func (d domainStates) Iter(r *py.Run) py.Next {
	note(&host(r).Reads.Domains, string(d))
	return walk(r, string(d)+".")
}
