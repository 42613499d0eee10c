package api

import (
	"cmp"
	"time"
)

const defaultLimit = 100

type reply[T any] struct{ Body T }

type page[T any] struct {
	Total int `header:"X-Total-Count" doc:"How many there are in all"`
	Body  []T `nullable:"false"`
}

// Paging chooses part of a list.
type Paging struct {
	Limit  int `query:"limit" minimum:"1" maximum:"1000" doc:"How many to return. Default: 100"`
	Offset int `query:"offset" minimum:"0" doc:"How many to skip"`
}

// pageOf shows the chosen part of items.
func pageOf[Item, Shown any](items []Item, p Paging, show func(Item) Shown) *page[Shown] {
	rest := items[min(p.Offset, len(items)):]
	shown := make([]Shown, min(cmp.Or(p.Limit, defaultLimit), len(rest)))
	for i := range shown {
		shown[i] = show(rest[i])
	}
	return &page[Shown]{Total: len(items), Body: shown}
}

// showing returns a function that turns a result and its error into a reply.
func showing[Item, Shown any](show func(Item) Shown) func(Item, error) (*reply[Shown], error) {
	return func(item Item, err error) (*reply[Shown], error) {
		if err != nil {
			return nil, err
		}
		return &reply[Shown]{show(item)}, nil
	}
}

// paging is [showing] for a list.
func paging[Item, Shown any](p Paging, show func(Item) Shown) func([]Item, error) (*page[Shown], error) {
	return func(items []Item, err error) (*page[Shown], error) {
		if err != nil {
			return nil, err
		}
		return pageOf(items, p, show), nil
	}
}

// each shows every item. It never returns nil, so an empty list is not null.
func each[Item, Shown any](items []Item, show func(Item) Shown) []Shown {
	shown := make([]Shown, len(items))
	for i, item := range items {
		shown[i] = show(item)
	}
	return shown
}

func orEmpty[T any](items []T) []T { return append([]T{}, items...) }

// orNull returns nil for the zero value.
func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func timeOrNull(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return &t
}
