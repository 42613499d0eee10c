package py

import (
	"math/big"
)

// Value is nil, a bool, an int, a *big.Int that no int can hold, a float64, a
// string, one of this package's types, or another package's Object.
type Value = any

type (
	List  []Value
	Tuple []Value
	Bytes string
	// Markup is text that Jinja holds to be safe in HTML.
	Markup string
	// Enum is text that Core may hold as a member of an enumeration, whose repr is unknown.
	Enum string
)

// Object is a value that brings its own behaviour. The interfaces below add to it.
type Object interface {
	TypeName() string
	Attr(r *Run, name string) (Value, bool)
}

type (
	// Indexer has items. A missing one is not an exception.
	Indexer interface {
		Item(r *Run, key Value) (Value, bool)
	}
	Iterable interface{ Iter(r *Run) Next }
	Sized    interface{ Len(r *Run) int }
	Callable interface {
		Call(r *Run, args Args) Value
	}
	// Printable has a repr without an address.
	Printable interface{ Repr(r *Run) string }
	// Textual has a str that differs from its repr.
	Textual interface{ Str(r *Run) string }
	// Equatable replaces comparison by identity.
	Equatable interface {
		Equal(r *Run, other Value) bool
	}
	// Ordered compares itself, if it can, with another value.
	Ordered interface {
		Order(r *Run, other Value) (int, bool)
	}
	// Wrapper is an Object that is also a plain value, as a named tuple is a tuple.
	Wrapper interface{ Plain() Value }
)

// Plain returns a value of a subclass as one of its base class.
func Plain(v Value) Value {
	switch t := v.(type) {
	case nil, string, int, float64, bool:
	case Markup:
		return string(t)
	case Enum:
		return string(t)
	case Wrapper:
		return t.Plain()
	}
	return v
}

// AsStr is isinstance(v, str).
func AsStr(v Value) (string, bool) {
	switch v := v.(type) {
	case string:
		return v, true
	case Markup:
		return string(v), true
	case Enum:
		return string(v), true
	}
	return "", false
}

// Is reports whether a value has the type T.
func Is[T any](v Value) bool {
	_, ok := v.(T)
	return ok
}

// IsStr is isinstance(v, str).
func IsStr(v Value) bool {
	_, ok := AsStr(v)
	return ok
}

// IsList is isinstance(v, list).
func IsList(v Value) bool {
	bag, ok := v.(*Bag)
	return ok && !bag.Tuple || Is[List](v)
}

// IsTuple is isinstance(v, tuple).
func IsTuple(v Value) bool {
	bag, ok := v.(*Bag)
	return ok && bag.Tuple || Is[Tuple](Plain(v))
}

// Strings makes a list of texts.
func (r *Run) Strings(texts []string) List {
	r.AllocItems(len(texts))
	list := make(List, len(texts))
	for i, text := range texts {
		list[i] = text
	}
	return list
}

// TypeName is the name of a value's class.
func TypeName(v Value) string {
	switch v := v.(type) {
	case nil:
		return "NoneType"
	case bool:
		return "bool"
	case int, *big.Int:
		return "int"
	case float64:
		return "float"
	case string, Enum:
		return "str"
	case Markup:
		return "Markup"
	case Bytes:
		return "bytes"
	case List:
		return "list"
	case Tuple:
		return "tuple"
	default:
		return v.(Object).TypeName()
	}
}

// qualifiedName is the class as Python's messages name it.
func qualifiedName(v Value) string {
	switch v.(type) {
	case DateTime, Date, Clock, Delta:
		return "datetime." + TypeName(v)
	}
	return TypeName(v)
}

// Truth is bool(v).
func (r *Run) Truth(v Value) bool {
	switch v := v.(type) {
	case nil:
		return false
	case bool:
		return v
	case int:
		return v != 0
	case float64:
		return v != 0
	case string:
		return v != ""
	case Delta:
		return v != 0
	case *Undefined:
		v.use(r)
		return false
	}
	n, sized := r.TryLen(v)
	return !sized || n > 0
}

// TryLen is len(v), if v has one.
func (r *Run) TryLen(v Value) (int, bool) {
	switch v := Plain(v).(type) {
	case string:
		r.Scan(len(v))
		return runeCount(v), true
	case Bytes:
		return len(v), true
	case List:
		return len(v), true
	case Tuple:
		return len(v), true
	case Sized:
		return v.Len(r), true
	}
	return 0, false
}

// Len is len(v).
func (r *Run) Len(v Value) int {
	n, ok := r.TryLen(v)
	if !ok {
		panic(Errorf(TypeError, "object of type '%s' has no len()", qualifiedName(v)))
	}
	return n
}
