package query

import (
	"maps"
	"strings"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/wire"
)

// A Filter says what a caller gets of a reply, or of a part of one. Only this package can make one.
// It may write over what it is given, so that a large reply is never in memory twice.
type Filter interface {
	bind(*asking) rewrite
}

type rewrite = func(wire.Raw) wire.Raw

type filterFunc func(*asking) rewrite

func (f filterFunc) bind(a *asking) rewrite { return f(a) }

func forAll(f rewrite) Filter { return filterFunc(func(*asking) rewrite { return f }) }

var (
	// AsItIs is for a value that says nothing of any entity but those that were asked about.
	AsItIs = forAll(func(value wire.Raw) wire.Raw { return value })
	// WithoutLinkTokens is for such a value that may hold a link.
	WithoutLinkTokens = forAll(wire.WithoutLinkTokens)
	// Concealed is for a value of no fixed shape. It loses Core's secrets and the ids of hidden entities.
	Concealed Filter = filterFunc(func(a *asking) rewrite { return redact.Concealing(a.knows(mentions)) })

	null = forAll(redact.Null)
)

// IfNarrow filters only for a caller from whom anything is hidden.
func IfNarrow(narrow Filter) Filter { return either(AsItIs, narrow) }

func either(whole, narrow Filter) Filter {
	return filterFunc(func(a *asking) rewrite {
		if a.readsAll() {
			return whole.bind(a)
		}
		return narrow.bind(a)
	})
}

// A Shape filters an object, and blanks the value of each key that it was not told of.
type Shape map[string]Filter

// Keep passes the values of some keys as they are. Keys have spaces between.
func Keep(keys string) Shape { return Under(keys, AsItIs) }

// Under filters the values of some keys.
func Under(keys string, filter Filter) Shape { return Shape{}.And(keys, filter) }

// And returns the shape with further keys.
func (s Shape) And(keys string, filter Filter) Shape {
	s = maps.Clone(s)
	for key := range strings.FieldsSeq(keys) {
		s[key] = filter
	}
	return s
}

func (s Shape) bind(a *asking) rewrite {
	bound := make(redact.Shape, len(s))
	for key, filter := range s {
		bound[key] = filter.bind(a)
	}
	return bound.Apply
}

// Each filters every item of a list.
func Each(item Filter) Filter {
	return filterFunc(func(a *asking) rewrite {
		filter := item.bind(a)
		return func(list wire.Raw) wire.Raw { return wire.EditArray(list, filter) }
	})
}

// Rows keeps the objects of a list whose key names something known, and filters each.
func Rows(key string, known *Known, row Filter) Filter {
	return filterFunc(func(a *asking) rewrite {
		test, filter := a.knows(known), row.bind(a)
		return func(rows wire.Raw) wire.Raw {
			return wire.EditArray(rows, func(row wire.Raw) wire.Raw {
				if !test(wire.Text(wire.Member(row, key))) {
					return nil
				}
				return filter(row)
			})
		}
	})
}

// Members keeps the members of an object whose name is that of something known, and filters each.
func Members(known *Known, member Filter) Filter {
	return filterFunc(func(a *asking) rewrite {
		test, filter := a.knows(known), member.bind(a)
		return func(object wire.Raw) wire.Raw {
			return wire.EditObject(object, func(id string, value wire.Raw) wire.Raw {
				if !test(id) {
					return nil
				}
				return filter(value)
			})
		}
	})
}

// IDs keeps the known ones of a list of ids.
func IDs(known *Known) Filter {
	return filterFunc(func(a *asking) rewrite { return redact.Only(a.knows(known)) })
}

// withoutUser keeps an object from being tied to one of Core's users.
func withoutUser(object wire.Raw, userKey string) wire.Raw {
	return wire.MapObject(object, func(key string, value wire.Raw) wire.Raw {
		if key == userKey {
			return wire.Null()
		}
		return value
	})
}
