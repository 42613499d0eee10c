package builtin

import (
	"math/rand/v2"
	"slices"

	"latchkey/internal/template/py"
)

// generate gives a generator over a list that is made when its first item is wanted.
func generate(list func() py.List) value {
	return py.Generator(func() py.Next { return py.Over(list()) })
}

func firstOf(next py.Next, hint string) value {
	if item, ok := next(); ok {
		return item
	}
	return &py.Undefined{Hint: hint}
}

func addSequences(l Library) {
	l.Def(Filter, "length(obj, /)", func(r *run, p params) value { return r.Len(p[0]) }, "count")
	l.Def(Filter, "list(value)", func(r *run, p params) value { return r.ToList(p[0]) })
	l.Def(Filter, "first(seq)", func(r *run, p params) value { return firstOf(r.Iter(p[0]), "No first item, sequence was empty.") })
	l.Def(Filter, "last(seq)", func(r *run, p params) value {
		reversed, ok := r.Reversed(p[0])
		if !ok {
			panic(py.Errorf(py.TypeError, "'%s' object is not reversible", py.TypeName(p[0])))
		}
		return firstOf(r.Iter(reversed), "No last item, sequence was empty.")
	})
	l.Def(Filter, "reverse(value)", func(r *run, p params) value {
		if py.IsStr(p[0]) {
			return r.Slice(p[0], nil, nil, -1)
		}
		if reversed, ok := r.Reversed(p[0]); ok {
			return reversed
		}
		return py.NewBag(r.Items(r.Slice(r.ItemsAnyOrder(p[0]), nil, nil, -1)), py.Unordered(p[0]))
	})
	l.Def(Filter, "items(value)", func(r *run, p params) value {
		source := p[0]
		return generate(func() py.List {
			if py.Is[*py.Undefined](source) {
				return nil
			}
			return toDict(r, source).Pairs(r)
		})
	})
	l.Def(Filter, "join(value, d?, attribute?)", func(r *run, p params) value {
		var parts []string
		separator, get := r.Str(p.Or(1, "")), getter(r, p.Or(2, nil), nil)
		for _, item := range r.Items(p[0]) {
			parts = append(parts, r.Str(get(item)))
		}
		return r.Join(parts, separator)
	})
	l.Def(Filter, "sum(iterable, attribute?, start?)", func(r *run, p params) value {
		var terms py.List
		get := getter(r, p.Or(1, nil), nil)
		for _, item := range r.ItemsAnyOrder(p[0]) {
			terms = r.Append(terms, get(item))
		}
		if slices.ContainsFunc(terms, func(term value) bool { return !py.IsInt(term) }) {
			terms = r.Items(py.NewBag(terms, py.Unordered(p[0])))
		}
		return r.Sum(py.Over(terms), p.Or(2, 0))
	})
	l.Def(Filter, "batch(value, linecount, fill_with?)", batch)
	l.Def(Filter, "slice(value, slices, fill_with?)", columns)
	l.Def(Filter, "random(values)", func(r *run, p params) value {
		if r.Len(p[0]) == 0 {
			panic(py.Errorf(py.IndexError, "Cannot choose from an empty sequence"))
		}
		if py.Is[*py.Dict](p[0]) || py.Is[*py.Set](p[0]) || py.Is[*py.View](p[0]) {
			panic(py.Errorf(py.TypeError, "'%s' object is not a sequence", py.TypeName(p[0])))
		}
		items := r.ItemsAnyOrder(p[0])
		return items[rand.IntN(len(items))] //nolint:gosec // No secret rests on it, as in Python.
	})
	l.Variadic(Global|Filter, "shuffle", func(r *run, args py.Args) value {
		items := py.List(args.Pos)
		isList := len(items) > 0 && isCollection(items[0])
		if len(args.Named) > 0 || isList && len(items) > 1 {
			panic(py.NotImplemented("shuffle with a seed"))
		}
		if len(items) < 2 {
			items = r.ItemsAnyOrder(collection("shuffle", append(slices.Clone(items), nil)[0]))
		}
		r.AllocItems(len(items))
		items = slices.Clone(items)
		rand.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] }) //nolint:gosec // No secret rests on it, as in Python.
		return items
	})
}

func batch(r *run, p params) value {
	source, count, fill := p[0], p[1], p.Or(2, nil)
	return generate(func() (rows py.List) {
		if !py.IsInt(count) || r.Index(count) < 1 {
			panic(py.NotImplemented("batch without a positive count"))
		}
		for row := range slices.Chunk(r.Items(source), r.Index(count)) {
			for fill != nil && len(row) < r.Index(count) {
				row = r.Append(row, fill)
			}
			rows = r.Append(rows, row)
		}
		return rows
	})
}

func columns(r *run, p params) value {
	source, count, fill := p[0], p[1], p.Or(2, nil)
	return generate(func() (all py.List) {
		items := r.Items(source)
		size, longer := r.Index(r.FloorDiv(len(items), count)), r.Index(r.Mod(len(items), count))
		for i := range r.Index(count) {
			column := slices.Clip(items[i*size+min(i, longer) : (i+1)*size+min(i+1, longer)])
			if fill != nil && i >= longer {
				column = r.Append(column, fill)
			}
			all = r.Append(all, column)
		}
		return all
	})
}
