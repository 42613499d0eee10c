package py

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strings"
)

// Attr is v.name in a template: an attribute, or else an item, or else undefined.
func (r *Run) Attr(v Value, name string) Value {
	if value, ok := r.OwnAttr(v, name); ok {
		return value
	}
	if value, ok := r.OwnItem(v, name); ok {
		return value
	}
	return NoMember(v, name)
}

// Item is v[key] in a template: an item, or else an attribute, or else undefined.
func (r *Run) Item(v, key Value) Value {
	if value, ok := r.OwnItem(v, key); ok {
		return value
	}
	if name, ok := AsStr(key); ok {
		if value, ok := r.OwnAttr(v, name); ok {
			return value
		}
	}
	return NoMember(v, key)
}

func unsafeAttr(v Value, name string) *Undefined {
	return &Undefined{Unsafe: true, Hint: fmt.Sprintf("access to attribute '%s' of '%s' object is unsafe.", name, TypeName(v))}
}

// OwnAttr is Python's getattr, within the sandbox.
func (r *Run) OwnAttr(v Value, name string) (Value, bool) {
	if strings.HasPrefix(name, "__") {
		panic(Unsupported(name, "it is one of Python's internals"))
	}
	switch t := v.(type) {
	case Object:
		return t.Attr(r, name)
	case string:
		return strAttr(t, name)
	case Enum:
		if name == "name" || name == "value" {
			panic(enumRepr())
		}
		return strAttr(string(t), name)
	case Markup:
		return markupAttr(t, name)
	case Bytes:
		return bytesClass.Attr(t, name)
	case Tuple:
		return sequenceClass.Attr(t, name)
	case List:
		switch name {
		case "append", "clear", "pop", "reverse", "insert", "sort", "extend", "remove":
			return unsafeAttr(t, name), true
		case "copy":
			return Def("copy()", func(*Run, Params) Value { return t }), true
		}
		return sequenceClass.Attr(t, name)
	case float64:
		return floatClass.Attr(t, name)
	case bool, int, *big.Int:
		return intClass.Attr(toBig(t), name)
	}
	return nil, false
}

// OwnItem is Python's v[key], without its exceptions for a wrong key.
func (r *Run) OwnItem(v, key Value) (Value, bool) {
	if t, ok := v.(Indexer); ok {
		return t.Item(r, key)
	}
	if _, isInt := AsInt(key); !isInt {
		return nil, false
	}
	if items, ok := sequence(v); ok {
		if i, ok := position(key, len(items)); ok {
			return items[i], true
		}
	} else if data, ok := v.(Bytes); ok {
		if i, ok := position(key, len(data)); ok {
			return int(data[i]), true
		}
	} else if text, ok := AsStr(v); ok {
		if i, ok := position(key, r.Len(v)); ok {
			return like(v, substring(text, i, i+1)), true
		}
	}
	return nil, false
}

func position(key Value, length int) (int, bool) {
	i, ok := AsInt(key)
	if i < 0 {
		i += length
	}
	return i, ok && i >= 0 && i < length
}

// like gives text the class of the str that it was made from.
func like(original Value, text string) Value {
	if Is[Markup](original) {
		return Markup(text)
	}
	return text
}

// Slice is v[start:stop:step], which the sandbox leaves to Python.
func (r *Run) Slice(v, start, stop, step Value) Value {
	switch t := Plain(v).(type) {
	case string:
		span := r.span(r.Len(t), start, stop, step)
		if span.Step == 1 {
			return like(v, substring(t, span.Start, max(span.Start, span.Stop)))
		}
		r.AllocEach(len(t), 4)
		return like(v, string(pick(r, []rune(t), span)))
	case Bytes:
		return Bytes(pick(r, []byte(t), r.span(len(t), start, stop, step)))
	case List:
		return List(pick(r, t, r.span(len(t), start, stop, step)))
	case Tuple:
		return Tuple(pick(r, t, r.span(len(t), start, stop, step)))
	case Range:
		span := r.span(t.Len(r), start, stop, step)
		return NewRange(t.Start+span.Start*t.Step, t.Start+span.Stop*t.Step, r.Index(r.Mul(t.Step, span.Step)))
	case *Undefined:
		panic(t.Err(r))
	case *Dict:
		panic(Errorf(KeyError, "%s", "slice("+r.Repr(start)+", "+r.Repr(stop)+", "+r.Repr(step)+")"))
	case *Bag:
		panic(OrderUnknown(t.Origin))
	case Indexer:
		panic(NotImplemented("slicing " + TypeName(v)))
	}
	panic(Errorf(TypeError, "'%s' object is not subscriptable", qualifiedName(v)))
}

func pick[T any](r *Run, from []T, span Range) []T {
	n := span.Len(r)
	if span.Step == 1 {
		return from[span.Start : span.Start+n : span.Start+n]
	}
	r.AllocItems(n)
	picked := make([]T, n)
	for i := range picked {
		picked[i] = from[span.Start+i*span.Step]
	}
	return picked
}

// span is slice.indices.
func (r *Run) span(length int, start, stop, step Value) Range {
	by := 1
	if step != nil {
		by = sliceIndex(step)
	}
	if by == 0 {
		panic(Errorf(ValueError, "slice step cannot be zero"))
	}
	low, high := 0, length
	if by < 0 {
		low, high = -1, length-1
	}
	bound := func(v Value, otherwise int) int {
		if v == nil {
			return otherwise
		}
		i := sliceIndex(v)
		if i < 0 {
			i += length
		}
		return min(max(i, low), high)
	}
	if r.Step(1); by < 0 {
		return Range{bound(start, high), bound(stop, low), by}
	}
	return Range{bound(start, low), bound(stop, high), by}
}

func sliceIndex(v Value) int {
	if huge, ok := v.(*big.Int); ok {
		return huge.Sign() * math.MaxInt32
	}
	i, ok := AsInt(v)
	if !ok {
		panic(Errorf(TypeError, "slice indices must be integers or None or have an __index__ method"))
	}
	return min(max(i, -math.MaxInt32), math.MaxInt32)
}

var sequenceClass = NewClass("list", "", Methods[[]Value]{
	"count(value, /)": func(r *Run, items []Value, p Params) Value {
		n := 0
		for _, item := range items {
			if r.sameItem(item, p[0]) {
				n++
			}
		}
		return n
	},
	"index(value, start?, stop?, /)": func(r *Run, items []Value, p Params) Value {
		span := r.span(len(items), sliceIndex(p.Or(1, 0)), sliceIndex(p.Or(2, len(items))), nil)
		i := slices.IndexFunc(pick(r, items, span), func(item Value) bool { return r.sameItem(item, p[0]) })
		if i < 0 {
			panic(Errorf(ValueError, "list.index(x): x not in list"))
		}
		return span.Start + i
	},
})

var floatClass = NewClass("float", "as_integer_ratio conjugate from_number fromhex hex imag real", Methods[float64]{
	"is_integer()": func(_ *Run, f float64, _ Params) Value { return f == math.Trunc(f) && !math.IsInf(f, 0) },
})

var intClass = NewClass("int", "as_integer_ratio conjugate denominator from_bytes imag numerator real to_bytes", Methods[*big.Int]{
	"is_integer()": func(*Run, *big.Int, Params) Value { return true },
	"bit_length()": func(_ *Run, n *big.Int, _ Params) Value { return n.BitLen() },
	"bit_count()": func(_ *Run, n *big.Int, _ Params) Value {
		count := 0
		for _, word := range n.Bits() {
			count += bits.OnesCount(uint(word))
		}
		return count
	},
})
