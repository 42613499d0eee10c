package jinja

import (
	"fmt"
	"slices"
	"strings"

	"latchkey/internal/template/py"
	"latchkey/internal/template/syntax"
)

// loop is the variable of that name. It looks ahead only as far as it is asked to.
type loop struct {
	next              py.Next
	ahead             py.List
	index, depth      int
	previous, current py.Value
	lastChanged       py.Value
	recurse           func(items py.Value) string
}

func (e *evaluator) loop(t *syntax.For, items py.Value, s *scope, out *strings.Builder, depth int) flow {
	e.AllocItems(4)
	l := &loop{next: e.passing(t, e.Iter(items), s), index: -1, depth: depth}
	if t.Recursive {
		l.recurse = func(items py.Value) string {
			defer e.enterCall()()
			var text strings.Builder
			e.loop(t, items, s, &text, depth+1)
			return text.String()
		}
	}
	// Jinja runs the else block unless one pass reached the end of the body.
	completed := false
	for inner := (&scope{outer: s}); l.peek(e.Run, 1); {
		l.previous, l.current, l.ahead = l.current, l.ahead[0], l.ahead[1:]
		l.index++
		inner.names, inner.slots = append(inner.names[:0], "loop"), append(inner.slots[:0], l)
		e.assign(t.Target, l.current, inner)
		end := e.run(t.Body, inner, out)
		if completed = completed || end == finished; end == broke {
			break
		}
	}
	if completed {
		return finished
	}
	return e.run(t.Else, &scope{outer: s}, out)
}

// passing applies the condition of a for.
func (e *evaluator) passing(t *syntax.For, next py.Next, s *scope) py.Next {
	if t.If == nil {
		return next
	}
	inner := &scope{outer: s}
	return func() (py.Value, bool) {
		for item, ok := next(); ok; item, ok = next() {
			if e.assign(t.Target, item, inner); e.Truth(e.eval(t.If, inner)) {
				return item, true
			}
		}
		return nil, false
	}
}

// peek reports whether so many items are left.
func (l *loop) peek(r *py.Run, count int) bool {
	for len(l.ahead) < count {
		item, ok := l.next()
		if !ok {
			l.next = py.Over(nil)
			return false
		}
		if l.ahead = append(l.ahead, item); len(l.ahead) > 1 {
			r.AllocItems(1)
		}
	}
	return true
}

func (l *loop) Len(r *py.Run) int {
	l.peek(r, py.MaxBytes)
	return l.index + 1 + len(l.ahead)
}

func (l *loop) TypeName() string      { return "LoopContext" }
func (l *loop) Module() string        { return "jinja2.runtime" }
func (l *loop) Iter(*py.Run) py.Next  { panic(py.NotImplemented("iteration over loop")) }
func (l *loop) Repr(r *py.Run) string { return fmt.Sprintf("<LoopContext %d/%d>", l.index+1, l.Len(r)) }

func (l *loop) Call(_ *py.Run, args py.Args) py.Value {
	if args.NoNamed("loop"); l.recurse == nil || len(args.Pos) != 1 {
		panic(py.Errorf(py.TypeError, "The loop must have the 'recursive' marker to be called recursively."))
	}
	return l.recurse(args.Pos[0])
}

func (l *loop) Attr(r *py.Run, name string) (py.Value, bool) {
	switch name {
	case "index":
		return l.index + 1, true
	case "index0":
		return l.index, true
	case "depth":
		return l.depth + 1, true
	case "depth0":
		return l.depth, true
	case "revindex":
		return l.Len(r) - l.index, true
	case "revindex0":
		return l.Len(r) - l.index - 1, true
	case "length":
		return l.Len(r), true
	case "first":
		return l.index == 0, true
	case "last":
		return !l.peek(r, 1), true
	case "previtem":
		if l.index == 0 {
			return &py.Undefined{Hint: "there is no previous item"}, true
		}
		return l.previous, true
	case "nextitem":
		if !l.peek(r, 1) {
			return &py.Undefined{Hint: "there is no next item"}, true
		}
		return l.ahead[0], true
	case "cycle":
		return &py.Func{Name: name, Body: l.cycle}, true
	case "changed":
		return &py.Func{Name: name, Body: l.changed}, true
	}
	return nil, false
}

func (l *loop) cycle(_ *py.Run, args py.Args) py.Value {
	if args.NoNamed("cycle"); len(args.Pos) == 0 {
		panic(py.Errorf(py.TypeError, "no items for cycling given"))
	}
	return args.Pos[l.index%len(args.Pos)]
}

func (l *loop) changed(r *py.Run, args py.Args) py.Value {
	args.NoNamed("changed")
	before := l.lastChanged
	l.lastChanged = py.Tuple(slices.Clone(args.Pos))
	return !r.Equal(before, l.lastChanged)
}
