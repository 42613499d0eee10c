package api

import (
	"bytes"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// verbatim is JSON that is kept as text, so that its keys keep their order and
// its numbers their spelling. Shape only describes it, and checks its types.
type verbatim[Shape any] struct{ json wire.Raw }

// anyObject is a JSON object of no fixed shape.
type anyObject = verbatim[map[string]any]

func asIs(value wire.Raw) verbatim[any] { return verbatim[any]{value} }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (v *verbatim[Shape]) UnmarshalJSON(data []byte) error {
	v.json = bytes.Clone(data)
	return nil
}

// MarshalJSON implements [encoding/json.Marshaler].
func (v verbatim[Shape]) MarshalJSON() ([]byte, error) { return v.json.MarshalJSON() }

// Schema implements [huma.SchemaProvider].
func (*verbatim[Shape]) Schema(registry huma.Registry) *huma.Schema {
	return registry.Schema(reflect.TypeFor[Shape](), true, "")
}

// decoded returns an object once it is sure to be safe for Core, and nil for one that is absent.
func (v verbatim[Shape]) decoded() (map[string]any, error) {
	if v.json == nil {
		return nil, nil
	}
	value, err := wire.DecodeInput(v.json)
	if err != nil {
		return nil, policy.Invalidf("The request body cannot be used: %v.", err)
	}
	object, _ := value.(map[string]any)
	return object, nil
}
