package automation

import "latchkey/internal/wire"

// object builds a JSON object whose keys keep their order. Its zero value is empty.
type object struct {
	keys   []string
	values map[string]wire.Raw
}

// put leaves a key that is already there in its place.
func (o *object) put(key string, value wire.Raw) {
	if o.values == nil {
		o.values = map[string]wire.Raw{}
	}
	if o.values[key] == nil {
		o.keys = append(o.keys, key)
	}
	o.values[key] = value
}

func (o *object) encode() wire.Raw {
	out := wire.Raw{'{'}
	for i, key := range o.keys {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(wire.AppendString(out, key), ':'), o.values[key]...)
	}
	return append(out, '}')
}
