// Package jinja evaluates a parsed template. Its filters, tests and functions are handed to it.
package jinja

import (
	"strings"

	"latchkey/internal/template/py"
	"latchkey/internal/template/syntax"
)

// Library is what a template can name.
type Library struct {
	Globals        map[string]py.Value
	Filters, Tests map[string]*py.Func
}

// Find returns a filter or a test, and raises if there is none.
func (l *Library) Find(name string, isTest bool) *py.Func {
	kind, f := "filter", l.Filters[name]
	if isTest {
		kind, f = "test", l.Tests[name]
	}
	if f == nil {
		panic(py.Errorf("TemplateRuntimeError", "No %s named '%s' found.", kind, name))
	}
	return f
}

type evaluator struct {
	*py.Run
	library   *Library
	variables *py.Dict
	calls     int
}

// scope holds the variables of a block. A macro keeps the scope that it was made in.
type scope struct {
	outer *scope
	names []string
	slots []py.Value
}

func (s *scope) set(r *py.Run, name string, value py.Value) {
	r.Step(len(s.names) / 8)
	for i, known := range s.names {
		if known == name {
			s.slots[i] = value
			return
		}
	}
	s.names, s.slots = append(s.names, name), append(s.slots, value)
}

// Render returns a template's output. Variables may be nil.
func Render(r *py.Run, t *syntax.Template, library *Library, variables *py.Dict) string {
	top := new(scope)
	for _, name := range t.Unbound {
		top.set(r, name, &py.Undefined{Name: name})
	}
	return (&evaluator{Run: r, library: library, variables: variables}).capture(t.Body, top)
}

func (e *evaluator) lookUp(name string, s *scope) py.Value {
	for ; s != nil; s = s.outer {
		e.Step(len(s.names) / 8)
		for i, known := range s.names {
			if known == name {
				return s.slots[i]
			}
		}
	}
	if e.variables != nil {
		if value, ok := e.variables.Get(e.Run, name); ok {
			return value
		}
	}
	if value, ok := e.library.Globals[name]; ok {
		return value
	}
	return &py.Undefined{Name: name}
}

// flow says how a block ended.
type flow int

const (
	finished flow = iota
	broke
	continued
)

func (e *evaluator) capture(body []syntax.Stmt, s *scope) string {
	var out strings.Builder
	e.run(body, s, &out)
	return out.String()
}

func (e *evaluator) run(body []syntax.Stmt, s *scope, out *strings.Builder) (end flow) {
	e.Enter()
	for i := 0; i < len(body) && end == finished; i++ {
		end = e.statement(body[i], s, out)
	}
	e.Leave()
	return end
}

func (e *evaluator) statement(statement syntax.Stmt, s *scope, out *strings.Builder) flow {
	switch t := statement.(type) {
	case *syntax.Text:
		e.Write(out, t.Text)
	case *syntax.Output:
		e.Write(out, e.Output(e.eval(t.Value, s)))
	case *syntax.Do:
		e.eval(t.Value, s)
	case *syntax.If:
		for i, condition := range t.Conditions {
			if e.Truth(e.eval(condition, s)) {
				return e.run(t.Bodies[i], s, out)
			}
		}
		return e.run(t.Else, s, out)
	case *syntax.For:
		return e.loop(t, e.eval(t.In, s), s, out, 0)
	case *syntax.Break:
		return broke
	case *syntax.Continue:
		return continued
	case *syntax.Set:
		e.assign(t.Target, e.eval(t.Value, s), s)
	case *syntax.Capture:
		return e.captureBlock(t, s, out)
	case *syntax.With:
		inner := &scope{outer: s}
		for i, target := range t.Targets {
			e.assign(target, e.eval(t.Values[i], s), inner)
		}
		return e.run(t.Body, inner, out)
	case *syntax.Macro:
		s.set(e.Run, t.Name, e.macro(t, s))
	case *syntax.CallBlock:
		callee, args := e.eval(t.Call.Func, s), e.arguments(nil, &t.Call.Args, s)
		args.Named = append(args.Named, py.Named{Name: "caller", Value: e.macro(t.Caller, s)})
		e.Write(out, e.Text(e.Call(callee, args)))
	case *syntax.Unsupported:
		panic(py.Unsupported(t.Tag, t.Why))
	}
	return finished
}

// captured is where a block's text waits for its filters. No template can spell the name.
const captured = " block"

func (e *evaluator) captureBlock(t *syntax.Capture, s *scope, out *strings.Builder) flow {
	var text strings.Builder
	inner := &scope{outer: s}
	if end := e.run(t.Body, inner, &text); end != finished {
		return end
	}
	inner.set(e.Run, captured, text.String())
	if value := e.eval(t.Filter, inner); t.Target != nil {
		e.assign(t.Target, value, s)
	} else {
		e.Write(out, e.Text(value))
	}
	return finished
}

func (e *evaluator) assign(target syntax.Expr, value py.Value, s *scope) {
	switch t := target.(type) {
	case *syntax.Name:
		s.set(e.Run, t.Name, value)
	case *syntax.Tuple:
		for i, item := range e.Unpack(value, len(t.Items)) {
			e.assign(t.Items[i], item, s)
		}
	case *syntax.Attr:
		ns, ok := e.eval(t.Of, s).(Namespace)
		if !ok {
			panic(py.Errorf("TemplateRuntimeError", "cannot assign attribute on non-namespace object"))
		}
		ns.Values.Set(e.Run, t.Name, value)
	}
}

// Namespace is the one value that a template can change.
type Namespace struct{ Values *py.Dict }

func (n Namespace) TypeName() string                             { return "Namespace" }
func (n Namespace) Module() string                               { return "jinja2.utils" }
func (n Namespace) Attr(r *py.Run, name string) (py.Value, bool) { return n.Values.Get(r, name) }
func (n Namespace) Repr(r *py.Run) string                        { return "<Namespace " + r.Repr(n.Values) + ">" }
