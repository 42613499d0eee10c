package jinja

import (
	"fmt"

	"latchkey/internal/template/py"
	"latchkey/internal/template/syntax"
)

func (e *evaluator) eval(expr syntax.Expr, s *scope) py.Value {
	e.Enter()
	value := e.value(expr, s)
	e.Leave()
	return value
}

func (e *evaluator) value(expr syntax.Expr, s *scope) py.Value {
	switch t := expr.(type) {
	case *syntax.Const:
		return t.Value
	case *syntax.Name:
		return e.lookUp(t.Name, s)
	case *syntax.List:
		return e.all(t.Items, s)
	case *syntax.Tuple:
		return py.Tuple(e.all(t.Items, s))
	case *syntax.Dict:
		d := py.NewDict()
		for i, key := range t.Keys {
			d.Set(e.Run, e.eval(key, s), e.eval(t.Values[i], s))
		}
		return d
	case *syntax.Attr:
		return e.Attr(e.eval(t.Of, s), t.Name)
	case *syntax.Item:
		return e.Item(e.eval(t.Of, s), e.eval(t.Key, s))
	case *syntax.Slice:
		return e.Slice(e.eval(t.Of, s), e.optional(t.Start, s), e.optional(t.Stop, s), e.optional(t.Step, s))
	case *syntax.Call:
		return e.Call(e.eval(t.Func, s), e.arguments(nil, &t.Args, s))
	case *syntax.Apply:
		args := e.arguments(append(make([]py.Value, 0, 1+len(t.Args.Pos)), e.eval(t.To, s)), &t.Args, s)
		return e.library.Find(t.Name, t.IsTest).Call(e.Run, args)
	case *syntax.Unary:
		return e.unary(t.Op, e.eval(t.Of, s))
	case *syntax.Binary:
		return e.binary(t, s)
	case *syntax.Concat:
		text := ""
		for _, part := range e.all(t.Parts, s) {
			text = e.Concat(text, e.Str(part))
		}
		return text
	case *syntax.Compare:
		left := e.eval(t.Operands[0], s)
		for i, op := range t.Ops {
			right := e.eval(t.Operands[i+1], s)
			if !Holds(e.Run, op, left, right) {
				return false
			}
			left = right
		}
		return true
	case *syntax.Cond:
		return e.conditional(t, s)
	}
	return e.lookUp(captured, s)
}

func (e *evaluator) optional(expr syntax.Expr, s *scope) py.Value {
	if expr == nil {
		return nil
	}
	return e.eval(expr, s)
}

func (e *evaluator) all(exprs []syntax.Expr, s *scope) py.List {
	e.AllocItems(len(exprs))
	values := make(py.List, len(exprs))
	for i, expr := range exprs {
		values[i] = e.eval(expr, s)
	}
	return values
}

func (e *evaluator) conditional(t *syntax.Cond, s *scope) py.Value {
	if e.Truth(e.eval(t.If, s)) {
		return e.eval(t.Then, s)
	}
	if t.Else != nil {
		return e.eval(t.Else, s)
	}
	hint := fmt.Sprintf("the inline if-expression on line %d evaluated to false and no else section was defined.", t.Line)
	return &py.Undefined{Quiet: true, Hint: hint}
}

func (e *evaluator) unary(op string, v py.Value) py.Value {
	switch op {
	case "not":
		return !e.Truth(v)
	case "-":
		return e.Neg(v)
	}
	return e.Pos(v)
}

var operators = map[string]func(r *py.Run, a, b py.Value) py.Value{
	"+": (*py.Run).Add, "-": (*py.Run).Sub, "*": (*py.Run).Mul, "/": (*py.Run).Div,
	"//": (*py.Run).FloorDiv, "%": (*py.Run).Mod, "**": (*py.Run).Pow,
}

func (e *evaluator) binary(t *syntax.Binary, s *scope) py.Value {
	left := e.eval(t.Left, s)
	if t.Op != "and" && t.Op != "or" {
		return operators[t.Op](e.Run, left, e.eval(t.Right, s))
	}
	if e.Truth(left) == (t.Op == "or") {
		return left
	}
	return e.eval(t.Right, s)
}

// Holds applies an operator of comparison.
func Holds(r *py.Run, op string, a, b py.Value) bool {
	switch op {
	case "==", "!=":
		return r.Equal(a, b) == (op == "==")
	case "in", "not in":
		return r.Contains(b, a) == (op == "in")
	}
	return r.Compare(op, a, b)
}

func (e *evaluator) arguments(first []py.Value, t *syntax.Args, s *scope) py.Args {
	args := py.Args{Pos: first}
	for _, arg := range t.Pos {
		args.Pos = append(args.Pos, e.eval(arg, s))
	}
	if t.Star != nil {
		items := e.Items(e.eval(t.Star, s))
		e.AllocItems(len(items))
		args.Pos = append(args.Pos, items...)
	}
	for i, name := range t.Names {
		args.Named = append(args.Named, py.Named{Name: name, Value: e.eval(t.Named[i], s)})
	}
	if t.StarStar == nil {
		return args
	}
	more, ok := e.eval(t.StarStar, s).(*py.Dict)
	if !ok {
		panic(py.Errorf(py.TypeError, "argument after ** must be a mapping"))
	}
	e.AllocItems(more.Len(e.Run))
	for key, value := range more.All(e.Run) {
		args.Named = append(args.Named, py.Named{Name: e.Text(key), Value: value})
	}
	if e.Keywords(args).Len(e.Run) < len(args.Named) {
		panic(py.Errorf(py.TypeError, "got multiple values for a keyword argument"))
	}
	return args
}
