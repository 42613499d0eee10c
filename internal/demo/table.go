package demo

import (
	"container/list"
	"iter"
)

// table is a map that keeps the order of insertion, as Core's lists do.
// Its zero value is ready for use.
type table[V any] struct {
	index map[string]*list.Element
	order list.List
}

// get returns the zero value for a missing key.
func (t *table[V]) get(key string) (value V) {
	if element, ok := t.index[key]; ok {
		value, _ = element.Value.(V)
	}
	return value
}

// put leaves an existing key in its place.
func (t *table[V]) put(key string, value V) {
	if element, ok := t.index[key]; ok {
		element.Value = value
		return
	}
	if t.index == nil {
		t.index = map[string]*list.Element{}
	}
	t.index[key] = t.order.PushBack(value)
}

func (t *table[V]) remove(key string) {
	if element, ok := t.index[key]; ok {
		t.order.Remove(element)
		delete(t.index, key)
	}
}

func (t *table[V]) size() int { return len(t.index) }

func (t *table[V]) all() iter.Seq[V] {
	return func(yield func(V) bool) {
		for element := t.order.Front(); element != nil; element = element.Next() {
			if value, _ := element.Value.(V); !yield(value) {
				return
			}
		}
	}
}
