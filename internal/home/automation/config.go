// Package automation reads, checks and writes automations in Home Assistant's
// own format, as JSON and as automations.yaml. It is pure.
//
// An automation stays JSON text throughout, so that its keys keep their order
// and its numbers their spelling. Core judges triggers, conditions and actions;
// this package knows only the keys around them.
package automation

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Config is one automation: a JSON object.
type Config wire.Raw

// The three parts of an automation. Each may also be spelt without its "s".
const (
	Triggers   = "triggers"
	Conditions = "conditions"
	Actions    = "actions"
)

const maxIDBytes = 200

var (
	parts      = []string{Triggers, Conditions, Actions}
	modes      = []string{"single", "restart", "queued", "parallel"}
	configKeys = strings.Fields(`id alias description triggers trigger conditions condition actions action variables
		trigger_variables mode max max_exceeded initial_state trace use_blueprint hide_entity`)
	// statusKeys are what the API shows beside a config. They are dropped when it is sent back.
	statusKeys = strings.Fields("entity_id available last_triggered running groups")
)

// Get returns the value of a key, or nil.
func (c Config) Get(key string) wire.Raw { return wire.Member(wire.Raw(c), key) }

// ID returns the id, or "" if it has none.
func (c Config) ID() string { return wire.Text(c.Get("id")) }

// Alias returns the name, or "" if it has none.
func (c Config) Alias() string { return wire.Text(c.Get("alias")) }

// Part returns the triggers, conditions or actions under either spelling, or nil.
func (c Config) Part(name string) wire.Raw {
	if part := c.Get(name); part != nil {
		return part
	}
	return c.Get(otherSpelling(name))
}

// Steps returns a part as a list, which Core lets be a single item or null.
func (c Config) Steps(name string) []wire.Raw {
	switch part := c.Part(name); part.Kind() {
	case '[':
		return slices.Collect(wire.Items(part))
	case '{', '"':
		return []wire.Raw{part}
	default:
		return nil
	}
}

// otherSpelling returns "" for a key that has only one.
func otherSpelling(key string) string {
	for _, part := range parts {
		switch singular := strings.TrimSuffix(part, "s"); key {
		case part:
			return singular
		case singular:
			return part
		}
	}
	return ""
}

// With returns c with one key set. A new key goes last, but id goes first.
func (c Config) With(key string, value wire.Raw) Config {
	var o object
	if key == "id" {
		o.put(key, value)
	}
	for name, old := range wire.Members(wire.Raw(c)) {
		o.put(name, old)
	}
	o.put(key, value)
	return Config(o.encode())
}

// WithID returns c with that id.
func (c Config) WithID(id string) Config { return c.With("id", wire.AppendString(nil, id)) }

// Without returns c without the keys.
func (c Config) Without(keys ...string) Config {
	return Config(wire.MapObject(wire.Raw(c), func(key string, value wire.Raw) wire.Raw {
		if slices.Contains(keys, key) {
			return nil
		}
		return value
	}))
}

// Patched returns c with each key of patch replaced whole, or removed where it is null.
func (c Config) Patched(patch Config) Config {
	for key := range wire.Members(wire.Raw(patch)) {
		if other := otherSpelling(key); other != "" {
			c = c.Without(other)
		}
	}
	for key, value := range wire.Members(wire.Raw(patch)) {
		if value.Kind() == 'n' {
			c = c.Without(key)
		} else {
			c = c.With(key, value)
		}
	}
	return c
}

// Faults returns what is wrong with the keys around the three parts.
func (c Config) Faults() []policy.Fault {
	var faults []policy.Fault
	fault := func(field, reason string) { faults = append(faults, policy.Fault{Field: field, Reason: reason}) }
	for key, value := range wire.Members(wire.Raw(c)) {
		if reason := keyFault(key, value); reason != "" {
			fault(key, reason)
		}
	}
	for _, part := range parts {
		if c.Get(part) != nil && c.Get(otherSpelling(part)) != nil {
			fault(otherSpelling(part), "use either this or "+part+", not both")
		}
		if part != Conditions && c.Part(part) == nil && c.Get("use_blueprint") == nil {
			fault(part, "this field is required, unless the automation has use_blueprint")
		}
	}
	return faults
}

func keyFault(key string, value wire.Raw) string {
	switch kind := value.Kind(); {
	case !slices.Contains(configKeys, key):
		return "an automation has no such field"
	case key == "id":
		return idFault(wire.Text(value))
	case (key == "alias" || key == "description") && (kind == '{' || kind == '[' || kind == 'n'):
		return "must be a string"
	case key == "mode" && !slices.Contains(modes, wire.Text(value)):
		return "must be one of " + strings.Join(modes, ", ")
	case holdsMask(key, value):
		return "it holds " + mask + " in place of a webhook id; read the automation with a key that may change it"
	default:
		return ""
	}
}

// IsAddressable reports whether an id can be one segment of a path, which is how Core takes it.
func IsAddressable(id string) bool { return idFault(id) == "" }

func idFault(id string) string {
	switch {
	case strings.TrimSpace(id) == "":
		return "must be a string that is not empty"
	case len(id) > maxIDBytes:
		return fmt.Sprintf("may have %d bytes at most", maxIDBytes)
	case strings.ContainsAny(id, `/\%?#`) || strings.Trim(id, ".") == "" || strings.ContainsFunc(id, unicode.IsControl):
		return `may not hold / \ % ? # or a control character, or be only dots`
	default:
		return ""
	}
}
