package api

import (
	"cmp"
	"encoding/json"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"
)

const defaultLimit = 100

// optional is a field that tells absent, which keeps, from null, which clears.
type optional[T any] struct {
	given, null bool
	value       T
}

// UnmarshalJSON implements [json.Unmarshaler].
func (o *optional[T]) UnmarshalJSON(data []byte) error {
	o.given, o.null = true, string(data) == "null"
	return json.Unmarshal(data, &o.value)
}

// Schema implements [huma.SchemaProvider].
func (*optional[T]) Schema(registry huma.Registry) *huma.Schema {
	schema := registry.Schema(reflect.TypeFor[T](), true, "")
	schema.Nullable = schema.Ref == ""
	return schema
}

func (o optional[T]) hasValue() bool { return o.given && !o.null }

// applyTo sets field to the value, or to zero for null.
func (o optional[T]) applyTo(field *T) {
	if o.given {
		*field = o.value
	}
}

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

// Paging chooses part of a list.
type Paging struct {
	Limit  int `query:"limit" minimum:"1" maximum:"1000" doc:"How many to return. Default: 100"`
	Offset int `query:"offset" minimum:"0" doc:"How many to skip"`
}

type reply[T any] struct{ Body T }

type page[T any] struct {
	Total int `header:"X-Total-Count" doc:"How many there are in all"`
	Body  []T `nullable:"false"`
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
