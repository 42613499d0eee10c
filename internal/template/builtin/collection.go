package builtin

import (
	"slices"

	"latchkey/internal/template/jinja"
	"latchkey/internal/template/py"
)

func isCollection(v value) bool { return py.IsIterable(v) && !py.IsStr(v) }

func collection(function string, v value) value {
	if !isCollection(v) {
		panic(py.Errorf(py.TypeError, "%s expected a list, got %s", function, py.TypeName(v)))
	}
	return v
}

// class is a function with attributes.
type class struct {
	*py.Func
	members *py.Class[value]
}

func (c class) Attr(_ *run, name string) (value, bool) { return c.members.Attr(nil, name) }

// generic is a class whose every item is an alias of it. So `dict.from_keys(x)`, which homes do write, is dict(x).
type generic struct{ class }

func (g generic) Item(*run, value) (value, bool) { return g.Func, true }

func addCollections(l Library) {
	for name, op := range map[string]byte{"intersect": '&', "difference": '-', "union": '|', "symmetric_difference": '^'} {
		l.Def(Global|Filter, name+"(value, other)", func(r *run, p params) value {
			a, b := collection(name, p[0]), collection(name, p[1])
			return r.ToList(r.NewSet(a, name).Combine(r, op, r.NewSet(b, name)))
		})
	}
	l.Def(Global, "set(value)", func(r *run, p params) value { return r.NewSet(p[0], "set") })
	l.Def(Global, "tuple(value)", func(r *run, p params) value { return py.Tuple(r.Items(p[0])) })
	l.Def(Global|Filter, "flatten(value, levels?)", func(r *run, p params) value {
		origin := ""
		flat := flatten(r, nil, collection("flatten", p[0]), p.Or(1, nil), &origin)
		return py.NewBag(flat, origin)
	})
	l.Def(Global, "range(start, stop?, step?, /)", func(r *run, p params) value {
		const longest = 100_000
		if len(p) == 1 {
			p = params{0, p[0]}
		}
		numbers := py.NewRange(r.Index(p[0]), r.Index(p[1]), r.Index(p.Or(2, 1)))
		if numbers.Len(r) > longest {
			panic(py.Errorf(py.OverflowError, "Range too big. The sandbox blocks ranges larger than MAX_RANGE (%d).", longest))
		}
		return numbers
	})
	l.Globals["dict"] = generic{class{
		&py.Func{Name: "dict", Body: func(r *run, args py.Args) value { return newDict(r, args) }},
		py.NewClass("dict", "clear copy get items keys pop popitem setdefault update values", py.Methods[value]{
			"fromkeys(iterable, value?, /)": func(r *run, _ value, p params) value { return r.FromKeys(p[0], p.Or(1, nil)) },
		}),
	}}
	l.Variadic(Global, "namespace", func(r *run, args py.Args) value { return jinja.Namespace{Values: newDict(r, args)} })
	l.Variadic(Global, "zip", zip)
	l.Variadic(Global|Filter, "combine", func(r *run, args py.Args) value {
		recursive, _ := args.Take("recursive")
		if args.NoNamed("combine"); len(args.Pos) == 0 {
			panic(py.Errorf(py.TypeError, "combine expected at least 1 argument, got 0"))
		}
		return combine(r, r.Truth(recursive), args.Pos...)
	})
	l.Def(Global, "merge_response(value)", mergeResponse)
}

func newDict(r *run, args py.Args) *py.Dict {
	d := py.NewDict()
	if len(args.Pos) > 1 {
		panic(py.Errorf(py.TypeError, "dict expected at most 1 argument, got %d", len(args.Pos)))
	}
	for _, from := range args.Pos {
		d.Update(r, from)
	}
	return d.Update(r, r.Keywords(args))
}

func flatten(r *run, flat py.List, v, levels value, origin *string) py.List {
	r.Enter()
	defer r.Leave()
	*origin = max(*origin, py.Unordered(v))
	for item := range r.Each(r.IterAnyOrder(v)) {
		switch {
		case isCollection(item) && levels == nil:
			flat = flatten(r, flat, item, nil, origin)
		case isCollection(item) && r.Compare(">=", levels, 1):
			flat = flatten(r, flat, item, r.Sub(levels, 1), origin)
		default:
			flat = r.Append(flat, item)
		}
	}
	return flat
}

func zip(r *run, args py.Args) value {
	strict, _ := args.Take("strict")
	args.NoNamed("zip")
	var sources []py.Next
	for _, source := range args.Pos {
		r.AllocItems(2)
		sources = append(sources, r.Iter(source))
	}
	hasMore := func(next py.Next) bool {
		_, ok := next()
		return ok
	}
	return &py.Iterator{Class: "zip", Next: func() (value, bool) {
		var row py.List
		for i, next := range sources {
			item, ok := next()
			if !ok && r.Truth(strict) && (i > 0 || slices.ContainsFunc(sources[1:], hasMore)) {
				panic(py.Errorf(py.ValueError, "zip() arguments differ in length"))
			}
			if !ok {
				return nil, false
			}
			row = r.Append(row, item)
		}
		return py.Tuple(row), len(row) > 0
	}}
}

func combine(r *run, recursive bool, dicts ...value) *py.Dict {
	r.Enter()
	defer r.Leave()
	result := py.NewDict()
	for _, d := range dicts {
		if !py.Is[*py.Dict](d) {
			panic(py.Errorf(py.TypeError, "combine expected a dict, got %s", py.TypeName(d)))
		}
		for key, item := range toDict(r, d).All(r) {
			if old, _ := result.Get(r, key); recursive && py.Is[*py.Dict](old) && py.Is[*py.Dict](item) {
				item = combine(r, true, old, item)
			}
			result.Set(r, key, item)
		}
	}
	return result
}

func mergeResponse(r *run, p params) value {
	merged, sawList := py.List{}, false
	for id, response := range combine(r, false, p[0]).All(r) {
		labelled := func(v value) *py.Dict {
			d := combine(r, false, v)
			if r.Contains(d, "entity_id") {
				panic(py.Errorf(py.ValueError, "Response dictionary already contains key 'entity_id'"))
			}
			d.Set(r, "entity_id", id)
			return d
		}
		pairs := combine(r, false, response).Pairs(r)
		if len(pairs) != 1 || !py.IsList(r.Item(pairs[0], 1)) {
			if !sawList || !r.Oldest {
				merged = r.Append(merged, labelled(response))
			}
			continue
		}
		sawList = true
		for _, item := range r.Items(r.Item(pairs[0], 1)) {
			if py.Is[*py.Dict](item) {
				d := labelled(item)
				d.Set(r, "value_key", r.Item(pairs[0], 0))
				item = d
			}
			merged = r.Append(merged, item)
		}
	}
	return merged
}
