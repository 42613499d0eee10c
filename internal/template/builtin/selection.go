package builtin

import (
	"slices"
	"strings"

	"latchkey/internal/template/py"
)

// getter reads Jinja's dotted attribute. Otherwise, unless nil, replaces what is undefined.
func getter(r *run, attribute, otherwise value) func(value) value {
	var path py.List
	if text, ok := py.AsStr(attribute); ok {
		path = r.Path(text)
	} else if attribute != nil {
		path = py.List{attribute}
	}
	return func(item value) value {
		r.Step(len(path))
		for _, key := range path {
			if item = r.Item(item, key); otherwise != nil && py.Is[*py.Undefined](item) {
				item = otherwise
			}
		}
		return item
	}
}

func caseless(r *run, get func(value) value, caseSensitive value) func(value) value {
	if r.Truth(caseSensitive) {
		return get
	}
	return func(item value) value {
		key := get(item)
		if text, ok := py.AsStr(key); ok {
			r.Alloc(len(text))
			return py.Lower(text)
		}
		return key
	}
}

// lazily makes a filter that gives a generator, and looks at its arguments only when it has an item.
func lazily(prepare func(r *run, args py.Args) func(item value) (value, bool)) func(*run, py.Args) value {
	return func(r *run, args py.Args) value {
		r.AllocItems(4 + len(args.Pos))
		source := args.Pos[0]
		args.Pos = slices.Clone(args.Pos[1:])
		generator := py.Generator(func() py.Next {
			if !r.Truth(source) {
				return py.Over(nil)
			}
			step, next := prepare(r, args), r.IterAnyOrder(source)
			return func() (value, bool) {
				for item, ok := next(); ok; item, ok = next() {
					r.Step(1)
					if result, keep := step(item); keep {
						return result, true
					}
				}
				return nil, false
			}
		})
		generator.Unordered = py.Unordered(source)
		return generator
	}
}

// applier calls the filter or test that the first argument names.
func (l Library) applier(r *run, args py.Args, isTest bool) func(value) value {
	if len(args.Pos) == 0 {
		panic(py.Errorf("FilterArgumentError", "map requires a filter argument"))
	}
	name, f := args.Pos[0], (*py.Func)(nil)
	return func(item value) value {
		if f == nil {
			f = l.Find(r.Str(name), isTest)
		}
		args.Pos[0] = item
		return f.Call(r, args)
	}
}

func addSelection(l Library) {
	for _, name := range []string{"select", "reject", "selectattr", "rejectattr"} {
		wanted := strings.HasPrefix(name, "select")
		l.Variadic(Filter, name, lazily(func(r *run, args py.Args) func(value) (value, bool) {
			get := func(item value) value { return item }
			test := get
			if strings.HasSuffix(name, "attr") {
				if len(args.Pos) == 0 {
					panic(py.Errorf("FilterArgumentError", "Missing parameter for attribute name"))
				}
				get, args.Pos = getter(r, args.Pos[0], nil), args.Pos[1:]
			}
			if len(args.Pos) > 0 {
				test = l.applier(r, args, true)
			}
			return func(item value) (value, bool) { return item, r.Truth(test(get(item))) == wanted }
		}))
	}
	l.Variadic(Filter, "map", lazily(func(r *run, args py.Args) func(value) (value, bool) {
		var apply func(value) value
		rest := args
		if attribute, ok := rest.Take("attribute"); ok && len(args.Pos) == 0 {
			otherwise, _ := rest.Take("default")
			rest.NoNamed("map")
			apply = getter(r, attribute, otherwise)
		} else {
			apply = l.applier(r, args, false)
		}
		return func(item value) (value, bool) { return apply(item), true }
	}))
	l.Def(Filter, "unique(value, case_sensitive?, attribute?)", unique)
	l.Def(Filter, "sort(value, reverse?, case_sensitive?, attribute?)", sorted)
	l.Def(Filter, "groupby(value, attribute, default?, case_sensitive?)", groupBy)
	l.Def(Filter, "dictsort(value, case_sensitive?, by?, reverse?)", func(r *run, p params) value {
		by := slices.Index([]string{"key", "value"}, r.Str(p.Or(2, "key")))
		if by < 0 {
			panic(py.Errorf("FilterArgumentError", `You can only sort by either "key" or "value"`))
		}
		return r.Sorted(toDict(r, p[0]).Pairs(r), caseless(r, getter(r, by, nil), p.Or(1, false)), r.Truth(p.Or(3, false)))
	})
	for name, op := range map[string]string{"min": "<", "max": ">"} {
		l.Def(Filter, name+"(value, case_sensitive?, attribute?)", func(r *run, p params) value { return extreme(r, op, p) })
		l.Variadic(Global, name, func(r *run, args py.Args) value {
			if len(args.Pos) > 1 {
				args.Pos = []value{py.Tuple(args.Pos)}
			}
			return l.Filters[name].Call(r, args)
		})
	}
}

func unique(r *run, p params) value {
	source, key, seen := p[0], caseless(r, getter(r, p.Or(2, nil), nil), p.Or(1, false)), r.NewSet(py.List{}, "unique")
	generator := py.Generator(func() py.Next {
		next, kept := r.IterAnyOrder(source), r.NewSet(py.List{}, "unique")
		return func() (value, bool) {
			for item := range r.Each(next) {
				// Of two different items with one key, the order decides which stays.
				isNew := seen.Add(r, key(item))
				if origin := py.Unordered(source); origin != "" && kept.Add(r, r.Repr(item)) && !isNew {
					panic(py.OrderUnknown(origin))
				}
				if isNew {
					return item, true
				}
			}
			return nil, false
		}
	})
	generator.Unordered = py.Unordered(source)
	return generator
}

func sorted(r *run, p params) value {
	attributes := py.List{p.Or(3, nil)}
	if py.IsStr(attributes[0]) {
		attributes = r.Items(r.CallMethod(attributes[0], "split", ","))
	}
	var keys []func(value) value
	for _, attribute := range attributes {
		keys = append(keys, caseless(r, getter(r, attribute, nil), p.Or(2, false)))
	}
	return r.Sorted(p[0], func(item value) value {
		var key py.List
		for _, get := range keys {
			key = r.Append(key, get(item))
		}
		return key
	}, r.Truth(p.Or(1, false)))
}

func groupBy(r *run, p params) value {
	get := getter(r, p[1], p.Or(2, nil))
	key := caseless(r, get, p.Or(3, false))
	var groups py.List
	for items := r.Sorted(p[0], key, false); len(items) > 0; {
		size := 1
		for size < len(items) && r.Equal(key(items[0]), key(items[size])) {
			size++
		}
		group := &py.Record{Class: "_GroupTuple", Fields: []string{"grouper", "list"}, Values: py.Tuple{get(items[0]), items[:size:size]}}
		groups, items = r.Append(groups, group), items[size:]
	}
	return groups
}

func extreme(r *run, op string, p params) value {
	key, items := caseless(r, getter(r, p.Or(2, nil), nil), p.Or(1, false)), r.ItemsAnyOrder(p[0])
	if len(items) == 0 {
		return &py.Undefined{Hint: "No aggregated item, sequence was empty."}
	}
	if origin := py.Unordered(p[0]); origin != "" {
		return r.Sorted(py.NewBag(items, origin), key, op == ">")[0]
	}
	best, bestKey := items[0], key(items[0])
	for _, item := range items[1:] {
		if itemKey := key(item); r.Compare(op, itemKey, bestKey) {
			best, bestKey = item, itemKey
		}
	}
	return best
}
