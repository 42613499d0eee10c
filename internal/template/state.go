package template

import (
	"strings"
	"time"

	"latchkey/internal/template/py"
	"latchkey/internal/wire"
)

// state is a state that was met in walking a domain or the home, which is a read already.
// Like namedState it is one pointer, so that it costs nothing to hold as a value.
type state struct{ *wire.State }

// namedState is one that was asked for by its id. Using it is a read.
type namedState struct{ state }

func asState(v py.Value) (state, bool) {
	if s, ok := v.(namedState); ok {
		return s.state, true
	}
	s, ok := v.(state)
	return s, ok
}

func (s state) read(r *py.Run) { note(&host(r).Reads.Entities, s.ID) }

func (s state) domain() string { return s.ID[:strings.IndexByte(s.ID, '.')] }

func (s namedState) Attr(r *py.Run, name string) (py.Value, bool) {
	value, ok := s.state.Attr(r, name)
	if ok && name != "entity_id" {
		s.read(r)
	}
	return value, ok
}

func (s namedState) Item(r *py.Run, key py.Value) (py.Value, bool) {
	name, _ := py.AsStr(key)
	return s.Attr(r, name)
}

func (s namedState) Equal(r *py.Run, other py.Value) bool {
	s.read(r)
	return s.state.Equal(r, other)
}

func (s state) TypeName() string { return "TemplateState" }

func (s state) Item(r *py.Run, key py.Value) (py.Value, bool) {
	name, _ := py.AsStr(key)
	return s.Attr(r, name)
}

func (s state) Equal(_ *py.Run, other py.Value) bool {
	o, ok := asState(other)
	return ok && s.ID == o.ID
}

func (s state) Attr(r *py.Run, name string) (py.Value, bool) {
	switch name {
	case "entity_id":
		return s.ID, true
	case "state":
		return s.Value, true
	case "domain":
		return s.domain(), true
	case "object_id":
		return s.ID[len(s.domain())+1:], true
	case "attributes":
		return py.LazyDict(attributes{s}), true
	case "name":
		if name := s.attribute(r, "friendly_name"); r.Truth(name) {
			return name, true
		}
		return strings.ReplaceAll(s.ID[len(s.domain())+1:], "_", " "), true
	case "last_changed":
		return py.UTC.At(time.UnixMicro(s.Changed)), true
	case "last_updated":
		return py.UTC.At(time.UnixMicro(s.Updated)), true
	case "state_with_unit":
		return s.format(r, true, true), true
	case "context":
		return stateContext(s.Context), true
	case "last_reported", "last_reported_timestamp":
		panic(py.Unsupported(name, "Home Assistant does not announce it"))
	}
	if strings.HasPrefix(name, "last_") && strings.HasSuffix(name, "_timestamp") || strings.HasPrefix(name, "as_") ||
		name == "state_info" || name == "format_state" || name == "json_fragment" || name == "from_dict" || name == "expire" {
		panic(py.NotImplemented("a state's " + name))
	}
	return nil, false
}

func (s state) format(r *py.Run, rounded, withUnit bool) string {
	text := s.Value
	if rounded && s.domain() == "sensor" {
		options, _ := field(r, row(r, Entities, s.ID), "options", "sensor").(*py.Dict)
		number, isNumber := py.ParseFloat(text)
		for _, key := range []string{"suggested_display_precision", "display_precision"} {
			if options != nil && isNumber && py.IsInt(r.Item(options, key)) {
				text = r.Format(number, "z."+r.Str(r.Item(options, key))+"f")
			}
		}
	}
	if unit := s.attribute(r, "unit_of_measurement"); withUnit && r.Truth(unit) {
		return text + " " + r.Str(unit)
	}
	return text
}

func (s state) Repr(r *py.Run) string {
	var describe func(v py.Value) string
	describe = func(v py.Value) string {
		switch v := v.(type) {
		case *py.Dict:
			var parts []string
			for key, item := range v.All(r) {
				parts = append(parts, r.Str(key)+"="+describe(item))
			}
			return r.Join(parts, ", ")
		case py.DateTime:
			return v.In(r.Zone).ISO()
		}
		return r.Str(v)
	}
	text := s.ID + "=" + s.Value
	if all := describe(py.LazyDict(attributes{s})); all != "" {
		text += "; " + all
	}
	return "<template TemplateState(<state " + text + " @ " + r.Zone.At(time.UnixMicro(s.Changed)).ISO() + ">)>"
}

// stateContext never has a user: Latchkey withholds that.
type stateContext wire.Context

func (c stateContext) TypeName() string { return "Context" }

func (c stateContext) Attr(_ *py.Run, name string) (py.Value, bool) {
	switch name {
	case "id":
		return c.ID, true
	case "parent_id":
		return orNone(c.ParentID), true
	case "user_id":
		return nil, true
	}
	panic(py.NotImplemented("a context's " + name))
}

func orNone(text string) py.Value {
	if text == "" {
		return nil
	}
	return text
}
