package py

// Set is Python's set. Its order is unknown, so it serves only where order does not show.
type Set struct {
	members Dict
	origin  string
}

// NewSet is set(v). Origin names the function, for errors about order.
func (r *Run) NewSet(v Value, origin string) *Set {
	s := &Set{origin: origin}
	for item := range r.Each(r.IterAnyOrder(v)) {
		s.Add(r, item)
	}
	return s
}

// Add adds to a set under construction, and reports whether the item was new.
func (s *Set) Add(r *Run, item Value) bool {
	before := len(s.members.keys)
	s.members.Set(r, item, nil)
	return len(s.members.keys) > before
}

func (s *Set) has(r *Run, item Value) bool {
	_, ok := s.members.Get(r, item)
	return ok
}

// Combine is s & o, s - o, s | o or s ^ o.
func (s *Set) Combine(r *Run, op byte, o *Set) *Set {
	result := &Set{origin: s.origin}
	for _, item := range s.members.keys {
		if op == '|' || o.has(r, item) == (op == '&') {
			result.Add(r, item)
		}
	}
	for _, item := range o.members.keys {
		if i, shared := s.members.index[r.hash(item)]; !shared && (op == '|' || op == '^') {
			result.Add(r, item)
		} else if shared && op == '&' && TypeName(s.members.keys[i]) != TypeName(item) {
			panic(Unsupported(s.origin, "it is unknown which of two equal numbers Python keeps"))
		}
	}
	return result
}

func (s *Set) within(r *Run, o *Set) bool { return s.Combine(r, '-', o).Len(r) == 0 }

func (s *Set) TypeName() string { return "set" }
func (s *Set) Len(*Run) int     { return len(s.members.keys) }
func (s *Set) Iter(*Run) Next   { return Over(s.members.keys) }

func (s *Set) Equal(r *Run, other Value) bool {
	o, ok := r.asSet(other)
	return ok && s.Len(r) == o.Len(r) && s.within(r, o)
}

func (s *Set) Attr(r *Run, name string) (Value, bool) {
	switch name {
	case "add", "clear", "difference_update", "discard", "pop", "remove", "symmetric_difference_update", "update":
		return unsafeAttr(s, name), true
	}
	op, combines := map[string]byte{"intersection": '&', "difference": '-', "union": '|'}[name]
	if !combines {
		return setClass.Attr(s, name)
	}
	return &Func{Name: name, Body: func(_ *Run, args Args) Value {
		args.NoNamed(name)
		result := s
		for _, other := range args.Pos {
			result = result.Combine(r, op, r.NewSet(other, name))
		}
		return result
	}}, true
}

var setClass = NewClass("set", "intersection_update", Methods[*Set]{
	"copy()":                         func(_ *Run, s *Set, _ Params) Value { return s },
	"symmetric_difference(other, /)": func(r *Run, s *Set, p Params) Value { return s.Combine(r, '^', r.NewSet(p[0], "set")) },
	"issubset(other, /)":             func(r *Run, s *Set, p Params) Value { return s.within(r, r.NewSet(p[0], "set")) },
	"issuperset(other, /)":           func(r *Run, s *Set, p Params) Value { return r.NewSet(p[0], "set").within(r, s) },
	"isdisjoint(other, /)": func(r *Run, s *Set, p Params) Value {
		return s.Combine(r, '&', r.NewSet(p[0], "set")).Len(r) == 0
	},
})

// asSet returns a set, or a dict's keys or items as one.
func (r *Run) asSet(v Value) (*Set, bool) {
	if view, ok := v.(*View); ok && view.class != "dict_values" {
		return r.NewSet(v, "set"), true
	}
	s, ok := v.(*Set)
	return s, ok
}

// Bag is a list or tuple of several items that was made from a set.
type Bag struct {
	Items  List
	Origin string
	Tuple  bool
}

// NewBag returns a list, which is a Bag if origin names a function and there is an order to doubt.
func NewBag(items List, origin string) Value {
	if origin == "" || len(items) < 2 {
		return items
	}
	return &Bag{Items: items, Origin: origin}
}

func (b *Bag) TypeName() string {
	if b.Tuple {
		return "tuple"
	}
	return "list"
}

func (b *Bag) Len(*Run) int                    { return len(b.Items) }
func (b *Bag) Iter(*Run) Next                  { return Over(b.Items) }
func (b *Bag) Attr(*Run, string) (Value, bool) { panic(OrderUnknown(b.Origin)) }
func (b *Bag) Item(*Run, Value) (Value, bool)  { panic(OrderUnknown(b.Origin)) }
func (b *Bag) Repr(*Run) string                { panic(OrderUnknown(b.Origin)) }
func (b *Bag) Order(*Run, Value) (int, bool)   { panic(OrderUnknown(b.Origin)) }

func (b *Bag) Equal(r *Run, other Value) bool {
	if (IsList(other) || IsTuple(other)) && r.Len(other) == len(b.Items) {
		panic(OrderUnknown(b.Origin))
	}
	return false
}

// View is a dict's keys, values or items.
type View struct {
	class  string
	items  List
	opaque bool
}

var viewClass = NewClass[*View]("dict_keys", "isdisjoint mapping", nil)

func (v *View) TypeName() string                       { return v.class }
func (v *View) Attr(_ *Run, name string) (Value, bool) { return viewClass.Attr(v, name) }
func (v *View) Len(*Run) int                           { return len(v.items) }
func (v *View) Iter(*Run) Next                         { return Over(v.items) }

func (v *View) Repr(r *Run) string {
	if v.opaque {
		panic(enumRepr())
	}
	return v.class + "(" + r.Repr(v.items) + ")"
}

func (v *View) Equal(r *Run, other Value) bool {
	if v.class == "dict_values" || !Is[*Set](other) && !Is[*View](other) {
		return v == other
	}
	if v.class == "dict_items" {
		panic(NotImplemented("comparing dict_items"))
	}
	return r.NewSet(v, "set").Equal(r, other)
}
