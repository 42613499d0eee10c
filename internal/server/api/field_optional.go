package api

import (
	"encoding/json"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
)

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
