package py

import (
	"fmt"
	"iter"
	"math"
	"math/big"
	"strings"
)

// Dict is Python's dict, in order of insertion. Set is only for one under construction.
type Dict struct {
	keys, values []Value
	index        map[any]int
	source       Source
	// ReadOnly is Core's class for attributes. Opaque ones may hold enumerations, whose repr is unknown.
	ReadOnly, Opaque bool
}

// Source fills a dict only when it must: most templates want one attribute of many.
type Source interface {
	Lookup(r *Run, key string) (Value, bool)
	Fill(r *Run, d *Dict)
}

// NewDict makes an empty dict.
func NewDict() *Dict { return new(Dict) }

// LazyDict makes a read-only dict with text keys.
func LazyDict(source Source) *Dict { return &Dict{source: source, ReadOnly: true} }

// fill must precede any use of keys and values.
func (d *Dict) fill(r *Run) *Dict {
	if source := d.source; source != nil {
		d.source = nil
		source.Fill(r, d)
	}
	return d
}

// Get is d.get(key).
func (d *Dict) Get(r *Run, key Value) (Value, bool) {
	if text, ok := key.(string); ok && d.source != nil {
		return d.source.Lookup(r, text)
	}
	if i, ok := d.fill(r).index[r.hash(key)]; ok {
		return d.values[i], true
	}
	return nil, false
}

// Set is d[key] = value.
func (d *Dict) Set(r *Run, key, value Value) {
	hash := r.hash(key)
	if i, ok := d.index[hash]; ok {
		d.values[i] = value
		return
	}
	if d.index == nil {
		const costOfMap = 10
		r.AllocItems(costOfMap)
		d.index = map[any]int{}
	}
	r.AllocItems(3)
	d.index[hash] = len(d.keys)
	d.keys, d.values = append(d.keys, key), append(d.values, value)
}

// All ranges over the keys and values.
func (d *Dict) All(r *Run) iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		for i, key := range d.fill(r).keys {
			if r.Step(1); !yield(key, d.values[i]) {
				return
			}
		}
	}
}

// Update is d.update(from): a dict, or pairs.
func (d *Dict) Update(r *Run, from Value) *Dict {
	if other, ok := from.(*Dict); ok {
		for key, value := range other.All(r) {
			d.Set(r, key, value)
		}
		return d
	}
	if Is[*Undefined](from) {
		r.OwnAttr(from, "keys")
	}
	for item := range r.Each(r.Iter(from)) {
		pair := r.Unpack(item, 2)
		d.Set(r, pair[0], pair[1])
	}
	return d
}

// Pairs is list(d.items()).
func (d *Dict) Pairs(r *Run) List {
	var pairs List
	for key, value := range d.All(r) {
		r.AllocItems(2)
		pairs = r.Append(pairs, Tuple{key, value})
	}
	return pairs
}

func (d *Dict) TypeName() string {
	if d.ReadOnly {
		return "ReadOnlyDict"
	}
	return "dict"
}

func (d *Dict) Module() string {
	if d.ReadOnly {
		return "homeassistant.util.read_only_dict"
	}
	return ""
}

func (d *Dict) Len(r *Run) int   { return len(d.fill(r).keys) }
func (d *Dict) Iter(r *Run) Next { return Over(d.fill(r).keys) }

func (d *Dict) Item(r *Run, key Value) (value Value, ok bool) {
	if Is[string](key) || Is[int](key) {
		return d.Get(r, key)
	}
	r.Try(func() { value, ok = d.Get(r, key) }, TypeError)
	return value, ok
}

func (d *Dict) Equal(r *Run, other Value) bool {
	o, ok := other.(*Dict)
	if !ok || d.Len(r) != o.Len(r) {
		return false
	}
	for key, value := range d.All(r) {
		if theirs, ok := o.Get(r, key); !ok || !r.sameItem(value, theirs) {
			return false
		}
	}
	return true
}

func (d *Dict) Attr(_ *Run, name string) (Value, bool) {
	switch name {
	case "clear", "pop", "popitem", "setdefault", "update":
		return unsafeAttr(d, name), true
	}
	return dictClass.Attr(d, name)
}

var dictClass = NewClass("dict", "", Methods[*Dict]{
	"get(key, default?, /)": func(r *Run, d *Dict, p Params) Value {
		if value, ok := d.Get(r, p[0]); ok {
			return value
		}
		return p.Or(1, nil)
	},
	"keys()":   func(r *Run, d *Dict, _ Params) Value { return &View{"dict_keys", d.fill(r).keys, d.Opaque} },
	"values()": func(r *Run, d *Dict, _ Params) Value { return &View{"dict_values", d.fill(r).values, d.Opaque} },
	"items()":  func(r *Run, d *Dict, _ Params) Value { return &View{"dict_items", d.Pairs(r), d.Opaque} },
	"copy()":   func(r *Run, d *Dict, _ Params) Value { return (&Dict{Opaque: d.Opaque}).Update(r, d) },
	"fromkeys(iterable, value?, /)": func(r *Run, _ *Dict, p Params) Value {
		return r.FromKeys(p[0], p.Or(1, nil))
	},
})

// FromKeys is dict.fromkeys.
func (r *Run) FromKeys(keys, value Value) *Dict {
	d := NewDict()
	for key := range r.Each(r.Iter(keys)) {
		d.Set(r, key, value)
	}
	return d
}

type (
	tupleHash     string
	bigHash       string
	instantHash   int64
	undefinedHash bool
)

// hash returns a comparable value that is the same for equal keys.
func (r *Run) hash(v Value) any {
	v = Plain(v)
	switch t := v.(type) {
	case string, Bytes:
		r.Scan(textSize(v))
		return v
	case nil, int, Date, Clock, Delta:
		return v
	case bool:
		n, _ := AsInt(t)
		return n
	case *big.Int:
		r.Alloc(t.BitLen() / 8)
		return bigHash(t.Text(16))
	case float64:
		if math.IsNaN(t) {
			panic(nanIdentity())
		}
		if t == math.Trunc(t) && !math.IsInf(t, 0) {
			return r.hash(floatToInt(t))
		}
		return t
	case Tuple:
		var b strings.Builder
		r.Enter()
		for _, item := range t {
			hash := r.hash(item)
			part := fmt.Sprintf("%T:%v", hash, hash)
			r.Write(&b, fmt.Sprint(len(part), ":", part))
		}
		r.Leave()
		return tupleHash(b.String())
	case DateTime:
		if t.Zone == nil {
			return t.Wall
		}
		return instantHash(t.instant().UnixMicro())
	case *Undefined:
		t.touch(r)
		return undefinedHash(t.Quiet)
	}
	if IsList(v) || Is[*Dict](v) || Is[*Set](v) {
		panic(Errorf(TypeError, "unhashable type: '%s'", TypeName(v)))
	}
	panic(NotImplemented("a " + TypeName(v) + " as a key"))
}

func nanIdentity() *Error {
	return Unsupported("nan", "in a collection, Python compares it by its address")
}
