package home

import (
	"strings"

	"latchkey/internal/wire"
)

// A shape says what a narrow caller gets under each key of one kind of reply.
// The value of a key that it does not know is blanked.
type shape map[string]func(wire.Raw) wire.Raw

// keeping returns a shape that passes the named keys as they are.
func keeping(keys string) shape {
	return shape{}.with(keys, func(value wire.Raw) wire.Raw { return value })
}

func (s shape) with(keys string, filter func(wire.Raw) wire.Raw) shape {
	for key := range strings.FieldsSeq(keys) {
		s[key] = filter
	}
	return s
}

func (s shape) apply(object wire.Raw) wire.Raw {
	return wire.MapObject(object, func(key string, value wire.Raw) wire.Raw {
		if filter := s[key]; filter != nil {
			return filter(value)
		}
		return wire.Blank(value)
	})
}

func null(wire.Raw) wire.Raw { return wire.Null() }

// nullUnless returns a filter for an id that is shown only if it is visible.
func nullUnless(visible func(id string) bool) func(wire.Raw) wire.Raw {
	return func(id wire.Raw) wire.Raw {
		if visible(wire.Text(id)) {
			return id
		}
		return wire.Null()
	}
}

// only returns a filter for a list of ids.
func only(visible func(id string) bool) func(wire.Raw) wire.Raw {
	return func(ids wire.Raw) wire.Raw {
		return wire.MapArray(ids, func(id wire.Raw) wire.Raw {
			if visible(wire.Text(id)) {
				return id
			}
			return nil
		})
	}
}

// rowsOf keeps the rows whose key names something visible, each passed through filter.
func rowsOf(rows wire.Raw, key string, visible func(id string) bool, filter func(wire.Raw) wire.Raw) wire.Raw {
	return wire.MapArray(rows, func(row wire.Raw) wire.Raw {
		if visible(wire.Text(wire.Member(row, key))) {
			return filter(row)
		}
		return nil
	})
}

// concealing returns a filter for a value of no fixed shape. shown comes from mentionsFor or mayMention.
func concealing(shown func(name string) bool) func(wire.Raw) wire.Raw {
	return func(value wire.Raw) wire.Raw { return wire.Conceal(wire.WithoutSecrets(value), shown) }
}

func in(set map[string]bool) func(string) bool { return func(id string) bool { return set[id] } }
