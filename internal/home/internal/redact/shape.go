package redact

import (
	"strings"

	"latchkey/internal/wire"
)

// A Shape says what a narrow caller gets under each key of one kind of reply.
// The value of a key that it does not know is blanked.
type Shape map[string]func(wire.Raw) wire.Raw

// Keeping returns a shape that passes the named keys as they are.
func Keeping(keys string) Shape {
	return Shape{}.With(keys, func(value wire.Raw) wire.Raw { return value })
}

// With sets the filter of the named keys.
func (s Shape) With(keys string, filter func(wire.Raw) wire.Raw) Shape {
	for key := range strings.FieldsSeq(keys) {
		s[key] = filter
	}
	return s
}

// Apply filters an object.
func (s Shape) Apply(object wire.Raw) wire.Raw { return wire.MapObject(object, s.Value) }

// Value filters what is under one key.
func (s Shape) Value(key string, value wire.Raw) wire.Raw {
	if filter := s[key]; filter != nil {
		return filter(value)
	}
	return wire.Blank(value)
}

// Null is the filter that withholds a value.
func Null(wire.Raw) wire.Raw { return wire.Null() }

// NullUnless returns a filter for an id that is shown only if it is visible.
func NullUnless(visible func(id string) bool) func(wire.Raw) wire.Raw {
	return func(id wire.Raw) wire.Raw {
		if visible(wire.Text(id)) {
			return id
		}
		return wire.Null()
	}
}

// Only returns a filter for a list of ids.
func Only(visible func(id string) bool) func(wire.Raw) wire.Raw {
	return func(ids wire.Raw) wire.Raw {
		return wire.MapArray(ids, func(id wire.Raw) wire.Raw {
			if visible(wire.Text(id)) {
				return id
			}
			return nil
		})
	}
}

// Rows keeps the rows whose key names something visible, each passed through filter.
func Rows(rows wire.Raw, key string, visible func(id string) bool, filter func(wire.Raw) wire.Raw) wire.Raw {
	return wire.MapArray(rows, func(row wire.Raw) wire.Raw {
		if visible(wire.Text(wire.Member(row, key))) {
			return filter(row)
		}
		return nil
	})
}

// Concealing returns a filter for a value of no fixed shape. shown comes from MayMention, or the guard's MentionsFor.
func Concealing(shown func(name string) bool) func(wire.Raw) wire.Raw {
	return func(value wire.Raw) wire.Raw { return wire.Conceal(wire.WithoutSecrets(value), shown) }
}

// In returns the test of a set.
func In(set map[string]bool) func(string) bool { return func(id string) bool { return set[id] } }
