package builtin

import (
	"math"

	"latchkey/internal/template/jinja"
	"latchkey/internal/template/py"
)

func addTests(l Library) {
	for name, is := range map[string]func(value) bool{
		"defined":     func(v value) bool { return !py.Is[*py.Undefined](v) },
		"none":        func(v value) bool { return v == nil },
		"true":        func(v value) bool { return v == true },
		"false":       func(v value) bool { return v == false },
		"integer":     func(v value) bool { return py.IsInt(v) && !py.Is[bool](v) },
		"string_like": func(v value) bool { return py.IsStr(v) || py.Is[py.Bytes](v) },
		"undefined":   py.Is[*py.Undefined], "boolean": py.Is[bool], "float": py.Is[float64], "number": py.IsNumber,
		"string": py.IsStr, "mapping": py.Is[*py.Dict], "list": py.IsList, "tuple": py.IsTuple, "set": py.Is[*py.Set],
		"callable": py.Is[py.Callable], "escaped": py.Is[py.Markup], "datetime": py.Is[py.DateTime],
	} {
		l.Def(Test, name+"(value)", func(_ *run, p params) value { return is(p[0]) })
	}
	l.Def(Test, "timedelta(value)", func(_ *run, p params) value { return py.Is[py.Delta](p[0]) })
	for op, names := range map[string][]string{
		"==": {"eq", "equalto"}, "!=": {"ne"}, "<": {"lt", "lessthan"}, "<=": {"le"}, ">": {"gt", "greaterthan"}, ">=": {"ge"}, "in": nil,
	} {
		l.Def(Test, op+"(value, seq)", func(r *run, p params) value { return jinja.Holds(r, op, p[0], p[1]) }, names...)
	}
	l.Def(Filter|Test, "contains(a, b, /)", func(r *run, p params) value { return r.Contains(p[0], p[1]) })
	l.Def(Test, "odd(value)", func(r *run, p params) value { return r.Equal(r.Mod(p[0], 2), 1) })
	l.Def(Test, "even(value)", func(r *run, p params) value { return r.Equal(r.Mod(p[0], 2), 0) })
	l.Def(Test, "divisibleby(value, num)", func(r *run, p params) value { return r.Equal(r.Mod(p[0], p[1]), 0) })
	l.Def(Test, "lower(value)", func(r *run, p params) value { return r.CallMethod(r.Str(p[0]), "islower") })
	l.Def(Test, "upper(value)", func(r *run, p params) value { return r.CallMethod(r.Str(p[0]), "isupper") })
	l.Def(Test, "filter(value)", func(r *run, p params) value { return l.Filters[r.Str(p[0])] != nil })
	l.Def(Test, "test(value)", func(r *run, p params) value { return l.Tests[r.Str(p[0])] != nil })
	l.Def(Test, "iterable(value)", func(r *run, p params) value {
		if py.Is[*py.Undefined](p[0]) {
			r.Iter(p[0])
		}
		return py.IsIterable(p[0]) || py.Is[py.Indexer](p[0])
	})
	l.Def(Test, "sequence(value)", func(r *run, p params) value {
		if u, ok := p[0].(*py.Undefined); ok {
			return u.Quiet || !r.Strict
		}
		_, sized := r.TryLen(p[0])
		return sized && (py.Is[py.Indexer](p[0]) || !py.Is[py.Object](py.Plain(p[0])))
	})
	l.Def(Test, "sameas(value, other)", func(r *run, p params) value {
		switch n, isInt := py.AsInt(p[0]); {
		case py.TypeName(p[0]) != py.TypeName(p[1]):
			return false
		case p[0] == nil || isInt && n >= -5 && n <= 256:
			return p[0] == p[1]
		case r.Equal(p[0], p[1]) || py.Is[float64](p[0]):
			panic(py.Unsupported("sameas", "it compares addresses in memory"))
		}
		return false
	})
}

func addCasts(l Library) {
	l.Def(Global|Filter, "float(value, default?)", func(r *run, p params) value {
		if f, ok := tryFloat(r, p[0]); ok {
			return f
		}
		return fallback(r, "float", p[0], p, 1)
	})
	l.Def(Global|Filter|Test, "is_number(value)", func(r *run, p params) value {
		f, ok := tryFloat(r, p[0])
		return ok && finite(f)
	})
	l.Def(Global|Filter, "int(value, default?, base?)", func(r *run, p params) value {
		if text, ok := py.AsStr(p[0]); ok && py.IsInt(p.Or(2, 10)) {
			if n, ok := py.ParseInt(text, r.Index(p.Or(2, 10))); ok {
				return n
			}
		}
		if f, _ := p[0].(float64); py.IsInt(p[0]) || math.IsInf(f, 0) && r.Oldest {
			return py.Truncate(p[0])
		}
		if f, ok := r.Float(p[0]); ok && finite(f) {
			return py.Truncate(f)
		}
		return fallback(r, "int", p[0], p, 1)
	})
	l.Def(Global|Filter, "bool(value, default?)", func(r *run, p params) value {
		if py.IsNumber(p[0]) {
			return r.Truth(p[0])
		}
		switch text, _ := py.AsStr(p[0]); py.Strip(py.Lower(text)) {
		case "1", "true", "yes", "on", "enable":
			return true
		case "0", "false", "no", "off", "disable":
			return false
		}
		if py.Is[*py.Undefined](p[0]) {
			r.Str(p[0]) // for Core's message
		}
		return fallback(r, "bool", p[0], p, 1)
	})
}

func finite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

func tryFloat(r *run, v value) (f float64, ok bool) {
	forgiven := Forgiven(r, func() { f, ok = r.Float(v) })
	return f, ok && forgiven
}
