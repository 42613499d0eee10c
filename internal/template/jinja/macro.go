package jinja

import (
	"slices"

	"latchkey/internal/template/py"
	"latchkey/internal/template/syntax"
)

// MaxCalls bounds the nesting of macros and recursive loops.
const MaxCalls = 150

type macro struct {
	*syntax.Macro
	evaluator *evaluator
	closure   *scope
}

func (e *evaluator) macro(t *syntax.Macro, s *scope) *macro {
	e.AllocItems(4 + len(s.names))
	return &macro{t, e, s}
}

func (e *evaluator) enterCall() (leave func()) {
	if e.calls++; e.calls > MaxCalls {
		panic(py.Limit("is nested too deeply"))
	}
	return func() { e.calls-- }
}

func (m *macro) TypeName() string { return "Macro" }
func (m *macro) Module() string   { return "jinja2.runtime" }

func (m *macro) Repr(r *py.Run) string {
	if m.Name == "" {
		return "<Macro anonymous>"
	}
	return "<Macro " + r.Repr(m.Name) + ">"
}

func (m *macro) Attr(r *py.Run, name string) (py.Value, bool) {
	value, ok := map[string]py.Value{
		"name": m.Name, "arguments": py.Tuple(r.Strings(m.Params)),
		"caller": m.UsesCaller, "catch_varargs": m.UsesVarargs, "catch_kwargs": m.UsesKwargs,
	}[name]
	return value, ok
}

func (m *macro) Call(r *py.Run, args py.Args) py.Value {
	defer m.evaluator.enterCall()()
	s := &scope{outer: m.closure}
	var omitted []int
	for i, name := range m.Params {
		var value py.Value
		given := i < len(args.Pos)
		if given {
			value = args.Pos[i]
		} else if value, given = args.Take(name); !given {
			value, omitted = &py.Undefined{Hint: "parameter '" + name + "' was not provided"}, append(omitted, i)
		}
		s.set(r, name, value)
	}
	m.bindRest(r, args, s)
	for _, i := range omitted {
		if m.Defaults[i] != nil {
			s.set(r, m.Params[i], m.evaluator.eval(m.Defaults[i], s))
		}
	}
	return m.evaluator.capture(m.Body, s)
}

// bindRest binds what no parameter took.
func (m *macro) bindRest(r *py.Run, args py.Args, s *scope) {
	if m.UsesCaller {
		caller, _ := args.Take("caller")
		if caller == nil {
			caller = &py.Undefined{Hint: "No caller defined"}
		}
		s.set(r, "caller", caller)
	}
	if m.UsesKwargs {
		s.set(r, "kwargs", r.Keywords(args))
	} else if len(args.Named) > 0 {
		panic(py.Errorf(py.TypeError, "macro '%s' takes no keyword argument '%s'", m.Name, args.Named[0].Name))
	}
	if rest := args.Pos[min(len(m.Params), len(args.Pos)):]; m.UsesVarargs {
		r.AllocItems(len(rest))
		s.set(r, "varargs", py.Tuple(slices.Clone(rest)))
	} else if len(rest) > 0 {
		panic(py.Errorf(py.TypeError, "macro '%s' takes not more than %d argument(s)", m.Name, len(m.Params)))
	}
}
