package py

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strings"
)

// Equal is a == b.
func (r *Run) Equal(a, b Value) bool {
	if x, ok := a.(string); ok {
		if y, ok := b.(string); ok {
			r.Scan(min(len(x), len(y)))
			return x == y
		}
	}
	r.Enter()
	equal := r.equal(Plain(a), Plain(b))
	r.Leave()
	return equal
}

func (r *Run) equal(a, b Value) bool {
	if IsNumber(a) && IsNumber(b) {
		order, ok := compareNumbers(a, b)
		return ok && order == 0
	}
	if x, ok := a.(Equatable); ok && !Is[*Undefined](b) {
		return x.Equal(r, b)
	}
	if y, ok := b.(Equatable); ok {
		return y.Equal(r, a)
	}
	if x, ok := sequence(a); ok {
		y, ok := sequence(b)
		return ok && Is[List](a) == Is[List](b) && slices.EqualFunc(x, y, r.sameItem)
	}
	r.Scan(textSize(a))
	return a == b
}

// sameItem is equality inside a collection, where Python first asks for identity.
func (r *Run) sameItem(a, b Value) bool {
	if isNaN(a) && isNaN(b) {
		panic(nanIdentity())
	}
	if u, ok := a.(*Undefined); ok && u == b {
		return true
	}
	return r.Equal(a, b)
}

func isNaN(v Value) bool {
	f, ok := v.(float64)
	return ok && math.IsNaN(f)
}

// compareNumbers reports false if one is nan.
func compareNumbers(a, b Value) (int, bool) {
	if isNaN(a) || isNaN(b) {
		return 0, false
	}
	if (Is[float64](a) || fits(a, 53)) && (Is[float64](b) || fits(b, 53)) {
		return cmp.Compare(toFloat(a), toFloat(b)), true
	}
	exact := func(v Value) *big.Float {
		if f, ok := v.(float64); ok {
			return big.NewFloat(f)
		}
		return new(big.Float).SetInt(toBig(v))
	}
	return exact(a).Cmp(exact(b)), true
}

// Compare is a < b, a <= b, a > b or a >= b.
func (r *Run) Compare(op string, a, b Value) bool {
	r.Enter()
	defer r.Leave()
	a, b = Plain(a), Plain(b)
	holds := func(order int) bool {
		return order == 0 && len(op) == 2 || order < 0 && op[0] == '<' || order > 0 && op[0] == '>'
	}
	switch {
	case IsNumber(a) && IsNumber(b):
		order, ok := compareNumbers(a, b)
		return ok && holds(order)
	case Is[string](a) && Is[string](b):
		r.Scan(textSize(a))
		return holds(cmp.Compare(a.(string), b.(string)))
	case Is[Bytes](a) && Is[Bytes](b):
		r.Scan(textSize(a))
		return holds(cmp.Compare(a.(Bytes), b.(Bytes)))
	case Is[List](a) && Is[List](b), Is[Tuple](a) && Is[Tuple](b):
		x, _ := sequence(a)
		y, _ := sequence(b)
		for i := range min(len(x), len(y)) {
			if !r.sameItem(x[i], y[i]) {
				return r.Compare(op, x[i], y[i])
			}
		}
		return holds(len(x) - len(y))
	}
	r.Defined(a)
	r.Defined(b)
	if x, ok := a.(Ordered); ok {
		if order, ok := x.Order(r, b); ok {
			return holds(order)
		}
	}
	if y, ok := b.(Ordered); ok {
		if order, ok := y.Order(r, a); ok {
			return holds(-order)
		}
	}
	if x, ok := r.asSet(a); ok {
		if y, ok := r.asSet(b); ok {
			return holds(x.Len(r)-y.Len(r)) && (x.within(r, y) || y.within(r, x))
		}
	}
	panic(Errorf(TypeError, "'%s' not supported between instances of '%s' and '%s'", op, qualifiedName(a), qualifiedName(b)))
}

// Contains is `item in container`.
func (r *Run) Contains(container, item Value) bool {
	switch t := Plain(container).(type) {
	case string:
		part, ok := AsStr(item)
		if !ok {
			panic(Errorf(TypeError, "'in <string>' requires string as left operand, not %s", qualifiedName(item)))
		}
		r.Scan(len(t))
		return strings.Contains(t, part)
	case List:
		return slices.ContainsFunc(t, func(member Value) bool { return r.sameItem(member, item) })
	case Bytes:
		if part, ok := item.(Bytes); ok {
			r.Scan(len(t))
			return strings.Contains(string(t), string(part))
		}
		if n := r.Index(item); n < 0 || n > math.MaxUint8 {
			panic(Errorf(ValueError, "byte must be in range(0, 256)"))
		}
	case *Dict:
		_, ok := t.Get(r, item)
		return ok
	case *Set:
		return !Is[*Set](item) && t.has(r, item)
	case *View:
		if t.class == "dict_keys" {
			r.hash(item)
		}
	}
	if !IsIterable(container) && !Is[Indexer](container) {
		panic(Errorf(TypeError, "argument of type '%s' is not a container or iterable", qualifiedName(container)))
	}
	for member := range r.Each(r.IterAnyOrder(container)) {
		if r.sameItem(member, item) {
			return true
		}
	}
	return false
}

// Sorted is Python's sorted, with one key for each item.
func (r *Run) Sorted(v Value, key func(Value) Value, reverse bool) List {
	type keyed struct{ key, item Value }
	items := r.ItemsAnyOrder(v)
	r.AllocItems(2 * len(items))
	rows := make([]keyed, len(items))
	for i, item := range items {
		if rows[i] = (keyed{key(item), item}); len(items) > 1 {
			r.needTotalOrder(rows[i].key)
		}
	}
	origin := Unordered(v)
	slices.SortStableFunc(rows, func(a, b keyed) int {
		if reverse {
			a, b = b, a
		}
		switch {
		case r.Compare("<", a.key, b.key):
			return -1
		case origin != "" && !r.Compare("<", b.key, a.key) && r.Repr(a.item) != r.Repr(b.item):
			panic(OrderUnknown(origin))
		}
		return 0 // a stable sort asks only what is less
	})
	sorted := make(List, len(rows))
	for i, row := range rows {
		sorted[i] = row.item
	}
	return sorted
}

// needTotalOrder refuses keys for which the result depends on how Python sorts.
func (r *Run) needTotalOrder(key Value) {
	if isNaN(key) || Is[*Set](key) || Is[*View](key) {
		panic(Unsupported("sort", "nan and sets have no order"))
	}
	items, _ := sequence(key)
	r.Enter()
	for _, item := range items {
		r.needTotalOrder(item)
	}
	r.Leave()
}
