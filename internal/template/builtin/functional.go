package builtin

import (
	"slices"
	"strings"

	"latchkey/internal/template/py"
)

func addFunctional(l Library) {
	l.Def(Filter, "default(value, default_value?, boolean?)", func(r *run, p params) value {
		if py.Is[*py.Undefined](p[0]) || r.Truth(p.Or(2, false)) && !r.Truth(p[0]) {
			return p.Or(1, "")
		}
		return p[0]
	}, "d")
	l.Def(Global|Filter, "iif(value, if_true?, if_false?, if_none?)", func(r *run, p params) value {
		if p[0] == nil && p.Has(3) {
			return p[3]
		}
		if r.Truth(p[0]) {
			return p.Or(1, true)
		}
		return p.Or(2, false)
	})
	l.Def(Filter, "is_defined(value)", func(r *run, p params) value {
		r.Defined(p[0])
		return p[0]
	})
	l.Def(Filter, "attr(obj, name)", func(r *run, p params) value {
		if found, ok := r.OwnAttr(p[0], r.Text(p[1])); ok {
			return found
		}
		return py.NoMember(p[0], p[1])
	})
	l.Def(Global|Filter, "typeof(value)", func(r *run, p params) value {
		if py.Is[py.Enum](p[0]) || py.TypeName(p[0]) == "function" || r.Strict && py.Is[*py.Undefined](p[0]) {
			panic(py.NotImplemented("typeof for this value"))
		}
		return py.TypeName(p[0])
	})
	l.Variadic(Global|Filter|Test, "apply", func(r *run, args py.Args) value {
		if len(args.Pos) < 2 {
			panic(py.Errorf(py.TypeError, "apply() missing required argument: 'fn'"))
		}
		return r.Call(args.Pos[1], py.Args{Pos: slices.Concat(args.Pos[:1], args.Pos[2:]), Named: args.Named})
	})
	l.Def(Global|Filter, "as_function(macro)", func(r *run, p params) value {
		macro := p[0]
		return &py.Func{Name: r.Text(r.Attr(macro, "name")), Body: func(r *run, args py.Args) (result value) {
			returns := py.Def("returns(value)", func(_ *run, p params) value {
				result = p[0]
				return result
			})
			r.Call(macro, py.Args{Pos: args.Pos, Named: append(slices.Clip(args.Named), py.Named{Name: "returns", Value: returns})})
			return result
		}}
	})
	l.Def(Global, "joiner(sep?)", func(_ *run, p params) value {
		separator, next := p.Or(0, ", "), value("")
		return py.Def("joiner()", func(*run, params) (text value) {
			text, next = next, separator
			return text
		})
	})
	l.Variadic(Global, "cycler", func(r *run, args py.Args) value {
		if args.NoNamed("cycler"); len(args.Pos) == 0 {
			panic(py.Errorf("RuntimeError", "at least one item has to be provided"))
		}
		r.AllocItems(len(args.Pos))
		return &cycler{items: slices.Clone(args.Pos)}
	})
	l.Def(Global|Filter, "version(value)", func(r *run, p params) value { return parseVersion(r, p[0]) })
	l.Add(Global, py.Refused("lipsum", "it is not implemented"))
}

type cycler struct {
	items py.List
	at    int
}

var cyclerClass = py.NewClass("cycler", "items pos", py.Methods[*cycler]{
	"next()": func(_ *run, c *cycler, _ params) (item value) {
		item, c.at = c.items[c.at], (c.at+1)%len(c.items)
		return item
	},
	"reset()": func(_ *run, c *cycler, _ params) value {
		c.at = 0
		return nil
	},
})

func (c *cycler) TypeName() string { return "Cycler" }

func (c *cycler) Attr(_ *run, name string) (value, bool) {
	if name == "current" {
		return c.items[c.at], true
	}
	return cyclerClass.Attr(c, name)
}

// version is an AwesomeVersion that is only numbers between dots.
type version struct {
	text     string
	sections py.List
}

func parseVersion(r *run, v value) *version {
	parsed := &version{text: r.Str(v)}
	parsed.sections = r.Path(strings.TrimPrefix(parsed.text, "v"))
	if len(parsed.sections) < 2 || slices.ContainsFunc(parsed.sections, py.IsStr) {
		panic(py.NotImplemented("version for more than numbers between dots"))
	}
	return parsed
}

func (v *version) TypeName() string { return "AwesomeVersion" }
func (v *version) Str(*run) string  { return v.text }

func (v *version) Equal(r *run, other value) bool {
	o := parseVersion(r, other)
	return strings.TrimPrefix(v.text, "v") == strings.TrimPrefix(o.text, "v")
}

func (v *version) Order(r *run, other value) (int, bool) {
	order := slices.CompareFunc(v.sections, parseVersion(r, other).sections, func(a, b value) int { return r.Index(a) - r.Index(b) })
	if o := parseVersion(r, other).sections; !v.Equal(r, other) && r.Equal(v.sections[:min(len(o), len(v.sections))], o[:min(len(o), len(v.sections))]) {
		panic(py.NotImplemented("comparing versions that start alike"))
	}
	return order, true
}

func (v *version) Attr(_ *run, name string) (value, bool) {
	panic(py.NotImplemented("version." + name))
}
