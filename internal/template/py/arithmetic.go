package py

import (
	"math"
	"math/big"
	"slices"
	"strings"
)

// Add is a + b.
func (r *Run) Add(a, b Value) Value {
	if IsNumber(a) && IsNumber(b) {
		return r.arithmetic('+', a, b)
	}
	if x, ok := AsStr(a); ok {
		if y, ok := AsStr(b); ok && (Is[Markup](a) || Is[Markup](b)) {
			return Markup(r.Concat(string(r.Escape(a)), string(r.Escape(b))))
		} else if ok {
			return r.Concat(x, y)
		}
	}
	if Is[Bytes](a) && Is[Bytes](b) {
		return Bytes(r.Concat(string(a.(Bytes)), string(b.(Bytes))))
	}
	if x, ok := a.(List); ok && Is[List](b) {
		return List(r.joinLists(x, b.(List)))
	}
	if IsList(a) && IsList(b) {
		return NewBag(r.joinLists(r.ItemsAnyOrder(a), r.ItemsAnyOrder(b)), max(Unordered(a), Unordered(b)))
	}
	if IsTuple(a) && IsTuple(b) {
		return Tuple(r.joinLists(r.Items(a), r.Items(b)))
	}
	if delta, ok := b.(Delta); ok && isTemporal(a) {
		return shift(a, delta)
	}
	if delta, ok := a.(Delta); ok && isTemporal(b) {
		return shift(b, delta)
	}
	if r.Defined(b); Is[string](a) || IsList(a) || IsTuple(a) {
		panic(Errorf(TypeError, `can only concatenate %s (not "%s") to %[1]s`, TypeName(a), qualifiedName(b)))
	}
	panic(r.badOperands("+", a, b))
}

func (r *Run) badOperands(op string, a, b Value) *Error {
	r.Defined(a)
	r.Defined(b)
	return Errorf(TypeError, "unsupported operand type(s) for %s: '%s' and '%s'", op, qualifiedName(a), qualifiedName(b))
}

// Sub is a - b.
func (r *Run) Sub(a, b Value) Value {
	if IsNumber(a) && IsNumber(b) {
		return r.arithmetic('-', a, b)
	}
	if delta, ok := b.(Delta); ok && isTemporal(a) {
		if days, _, _ := delta.parts(); Is[Date](a) {
			delta = Delta(days) * day
		}
		return shift(a, -delta)
	}
	if gap, ok := between(a, b); ok {
		return gap
	}
	if result, ok := r.combineSets('-', a, b); ok {
		return result
	}
	panic(r.badOperands("-", a, b))
}

// combineSets is an operator of sets. With a dict's view, the other side may be any iterable.
func (r *Run) combineSets(op byte, a, b Value) (Value, bool) {
	isView := func(v Value) bool { return Is[*View](v) && TypeName(v) != "dict_values" }
	if r.Defined(a); Is[*Set](a) && Is[*Set](b) || isView(a) || isView(b) {
		return r.NewSet(a, "set").Combine(r, op, r.NewSet(b, "set")), true
	}
	return nil, false
}

// Mul is a * b.
func (r *Run) Mul(a, b Value) Value {
	if IsNumber(a) && IsNumber(b) {
		return r.arithmetic('*', a, b)
	}
	r.Defined(a)
	r.Defined(b)
	for _, pair := range [][2]Value{{a, b}, {b, a}} {
		v, times := pair[0], pair[1]
		if delta, ok := v.(Delta); ok && IsNumber(times) {
			return deltaOf(new(big.Rat).Mul(delta.rat(), toRat(times)))
		}
		if !IsStr(v) && !Is[Bytes](v) && !IsList(v) && !IsTuple(v) {
			continue
		}
		if !IsInt(times) {
			panic(Errorf(TypeError, "can't multiply sequence by non-int of type '%s'", qualifiedName(times)))
		}
		return r.repeat(v, max(0, r.Index(times)))
	}
	panic(r.badOperands("*", a, b))
}

func (r *Run) repeat(v Value, times int) Value {
	if text, ok := AsStr(v); ok {
		return like(v, r.Repeat(text, times))
	}
	if data, ok := v.(Bytes); ok {
		return Bytes(r.Repeat(string(data), times))
	}
	items := r.Items(v)
	if r.AllocEach(times, len(items)*bytesPerItem); len(items) > 0 {
		items = slices.Repeat(items, times)
	}
	if IsTuple(v) {
		return Tuple(items)
	}
	return items
}

// Repeat is text * times.
func (r *Run) Repeat(text string, times int) string {
	r.AllocEach(times, len(text))
	return strings.Repeat(text, max(0, times))
}

func toRat(number Value) *big.Rat {
	if f, ok := number.(float64); ok {
		floatToInt(f) // raises for what is not finite
		return new(big.Rat).SetFloat64(f)
	}
	return new(big.Rat).SetInt(toBig(number))
}

func divisionByZero() *Error { return Errorf(ZeroDivisionError, "division by zero") }

// Div is a / b.
func (r *Run) Div(a, b Value) Value {
	if x, ok := a.(Delta); ok {
		if y, ok := b.(Delta); ok {
			return r.Div(int(x), int(y))
		}
		if IsNumber(b) && !r.Truth(b) {
			panic(divisionByZero())
		}
		if IsNumber(b) {
			return deltaOf(new(big.Rat).Quo(x.rat(), toRat(b)))
		}
	}
	if !IsNumber(a) || !IsNumber(b) {
		panic(r.badOperands("/", a, b))
	}
	if !r.Truth(b) {
		panic(divisionByZero())
	}
	if Is[float64](a) || Is[float64](b) || fits(a, 53) && fits(b, 53) || !r.Truth(a) {
		return toFloat(a) / toFloat(b)
	}
	r.Step(toBig(a).BitLen() + toBig(b).BitLen())
	quotient, _ := new(big.Rat).SetFrac(toBig(a), toBig(b)).Float64()
	if math.IsInf(quotient, 0) {
		panic(Errorf(OverflowError, "integer division result too large for a float"))
	}
	return quotient
}

func fits(v Value, bits int) bool {
	n, ok := AsInt(v)
	return ok && n < 1<<bits && n > -1<<bits
}

// FloorDiv is a // b.
func (r *Run) FloorDiv(a, b Value) Value {
	if x, ok := a.(Delta); ok {
		if y, ok := b.(Delta); ok {
			return r.FloorDiv(int(x), int(y))
		}
		if IsInt(b) {
			return Delta(r.Index(r.FloorDiv(int(x), b)))
		}
	}
	if !IsNumber(a) || !IsNumber(b) {
		panic(r.badOperands("//", a, b))
	}
	quotient, _ := r.divMod(a, b)
	return quotient
}

// Mod is a % b.
func (r *Run) Mod(a, b Value) Value {
	switch {
	case IsNumber(a) && IsNumber(b):
		_, rest := r.divMod(a, b)
		return rest
	case Is[Markup](a) || Is[Bytes](a):
		panic(NotImplemented("% on " + TypeName(a)))
	case IsStr(a):
		return r.Percent(r.Text(a), b)
	case Is[Delta](a) && Is[Delta](b):
		return Delta(r.Index(r.Mod(int(a.(Delta)), int(b.(Delta)))))
	}
	panic(r.badOperands("%", a, b))
}

// Neg is -v.
func (r *Run) Neg(v Value) Value {
	switch t := r.unary("unary -", v).(type) {
	case float64:
		return -t
	case Delta:
		return -t
	}
	return r.arithmetic('-', 0, v)
}

// Pos is +v.
func (r *Run) Pos(v Value) Value { return r.unary("unary +", v) }

// Abs is abs(v).
func (r *Run) Abs(v Value) Value {
	if Is[*Undefined](v) {
		panic(Errorf(TypeError, "bad operand type for abs(): '%s'", TypeName(v)))
	}
	switch t := r.unary("abs()", v).(type) {
	case float64:
		return math.Abs(t)
	case Delta:
		return max(t, -t)
	}
	return FromBig(new(big.Int).Abs(toBig(v)))
}

func (r *Run) unary(op string, v Value) Value {
	if n, ok := AsInt(v); ok {
		return n
	}
	if r.Defined(v); !IsNumber(v) && !Is[Delta](v) {
		panic(Errorf(TypeError, "bad operand type for %s: '%s'", op, qualifiedName(v)))
	}
	return v
}
