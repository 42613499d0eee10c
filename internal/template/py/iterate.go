package py

import (
	"iter"
	"unicode/utf8"
)

// Next gives one item after another.
type Next func() (Value, bool)

// Over iterates over a slice.
func Over(items []Value) Next {
	i := 0
	return func() (Value, bool) {
		if i == len(items) {
			return nil, false
		}
		i++
		return items[i-1], true
	}
}

// Iterator is a generator or another iterator: always true, without a length, and used up by use.
type Iterator struct {
	Class string
	Next  Next
	// Unordered names the function whose set the items come from, if any.
	Unordered string
}

// Generator makes an iterator that calls start when its first item is wanted.
func Generator(start func() Next) *Iterator {
	var next Next
	return &Iterator{Class: "generator", Next: func() (Value, bool) {
		if next == nil {
			next = start()
		}
		return next()
	}}
}

func (it *Iterator) TypeName() string { return it.Class }

var iteratorClass = NewClass[*Iterator]("generator", "close send throw gi_code gi_frame gi_running gi_suspended gi_yieldfrom", nil)

func (it *Iterator) Attr(_ *Run, name string) (Value, bool) { return iteratorClass.Attr(it, name) }

func (it *Iterator) Iter(r *Run) Next {
	return func() (Value, bool) {
		r.Enter()
		item, ok := it.Next()
		r.Leave()
		return item, ok
	}
}

// IsIterable is isinstance(v, Iterable).
func IsIterable(v Value) bool {
	switch Plain(v).(type) {
	case string, Bytes, List, Tuple, Iterable:
		return true
	}
	return false
}

// Unordered names the function that made v, if v's order is that of a set.
func Unordered(v Value) string {
	switch v := v.(type) {
	case *Set:
		return v.origin
	case *Bag:
		return v.Origin
	case *Iterator:
		return v.Unordered
	}
	return ""
}

// OrderUnknown is the error for a result that depends on a set's order.
func OrderUnknown(origin string) *Error {
	return Unsupported(origin, "the order of a set differs from one start of Home Assistant to the next; sort it first")
}

// Iter is iter(v). It refuses several items in an unknown order.
func (r *Run) Iter(v Value) Next {
	origin := Unordered(v)
	if origin == "" {
		return r.IterAnyOrder(v)
	}
	items := r.ItemsAnyOrder(v)
	if len(items) > 1 {
		panic(OrderUnknown(origin))
	}
	return Over(items)
}

// IterAnyOrder is Iter for a caller to whom order is nothing, or who passes Unordered on.
func (r *Run) IterAnyOrder(v Value) Next {
	switch t := Plain(v).(type) {
	case List:
		return Over(t)
	case Tuple:
		return Over(t)
	case string:
		return func() (Value, bool) {
			_, size := utf8.DecodeRuneInString(t)
			char := t[:size]
			t = t[size:]
			return char, size > 0
		}
	case Bytes:
		return func() (Value, bool) {
			if t == "" {
				return nil, false
			}
			first := int(t[0])
			t = t[1:]
			return first, true
		}
	case Iterable:
		return t.Iter(r)
	case Indexer:
		panic(NotImplemented("iteration over " + TypeName(v)))
	}
	panic(Errorf(TypeError, "'%s' object is not iterable", qualifiedName(v)))
}

// Each ranges over what next gives.
func (r *Run) Each(next Next) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for item, ok := next(); ok && yield(item); item, ok = next() {
			r.Step(1)
		}
	}
}

// Items is list(v). The result must not be changed.
func (r *Run) Items(v Value) List {
	items := r.ItemsAnyOrder(v)
	if origin := Unordered(v); origin != "" && len(items) > 1 {
		panic(OrderUnknown(origin))
	}
	return items
}

// ItemsAnyOrder is to Items as IterAnyOrder is to Iter.
func (r *Run) ItemsAnyOrder(v Value) List {
	if items, ok := sequence(v); ok {
		r.Step(len(items))
		return items
	}
	var items List
	for item := range r.Each(r.IterAnyOrder(v)) {
		items = r.Append(items, item)
	}
	return items
}

// ToList is list(v), which may be of unknown order.
func (r *Run) ToList(v Value) Value { return NewBag(r.ItemsAnyOrder(v), Unordered(v)) }

func sequence(v Value) ([]Value, bool) {
	switch v := Plain(v).(type) {
	case List:
		return v, true
	case Tuple:
		return v, true
	}
	return nil, false
}

// Unpack is `a, b = v`.
func (r *Run) Unpack(v Value, count int) List {
	if !IsIterable(v) {
		panic(Errorf(TypeError, "cannot unpack non-iterable %s object", qualifiedName(v)))
	}
	items := r.Items(v)
	if len(items) < count {
		panic(Errorf(ValueError, "not enough values to unpack (expected %d, got %d)", count, len(items)))
	}
	if len(items) > count {
		panic(Errorf(ValueError, "too many values to unpack (expected %d)", count))
	}
	return items
}

// Reversed is reversed(v), if v can be.
func (r *Run) Reversed(v Value) (*Iterator, bool) {
	class := "reversed"
	switch v.(type) {
	case List, *Bag:
		class = "list_reverseiterator"
	case *Set, *Iterator:
		return nil, false
	case *Undefined:
		r.Len(v)
		return &Iterator{Class: class, Next: Over(nil)}, true
	case *Dict, *View, Range:
	default:
		if Is[Sized](v) {
			panic(NotImplemented("reversing " + TypeName(v)))
		}
		if !IsIterable(v) {
			return nil, false
		}
	}
	items := r.ItemsAnyOrder(v)
	return &Iterator{Class: class, Unordered: Unordered(v), Next: func() (Value, bool) {
		if len(items) == 0 {
			return nil, false
		}
		last := items[len(items)-1]
		items = items[:len(items)-1]
		return last, true
	}}, true
}
