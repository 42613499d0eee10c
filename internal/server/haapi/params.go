package haapi

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"latchkey/internal/policy"
)

// params lists all that a command takes.
type params map[string]parameter

type parameter struct {
	// wants says what fits accepts, to finish "… must be".
	wants    string
	fits     func(value any) bool
	required bool
}

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

var (
	text    = parameter{wants: "a string", fits: is[string]}
	boolean = parameter{wants: "true or false", fits: is[bool]}
	number  = parameter{wants: "a number", fits: is[json.Number]}
	object  = parameter{wants: "an object", fits: is[map[string]any]}
	texts   = parameter{wants: "a list of strings", fits: func(value any) bool {
		items, ok := value.([]any)
		return ok && !slices.ContainsFunc(items, func(item any) bool { return !is[string](item) })
	}}
	// shortText is for what Core works through in its one event loop.
	shortText = parameter{wants: "a string of up to 4,096 bytes", fits: func(value any) bool {
		given, ok := value.(string)
		return ok && len(given) <= 4096
	}}
	textOrTexts = parameter{wants: "a string or a list of strings", fits: func(value any) bool {
		return text.fits(value) || texts.fits(value)
	}}
)

func oneOf(words string) parameter {
	choices := strings.Fields(words)
	return parameter{wants: "one of " + strings.Join(choices, ", "), fits: func(value any) bool {
		given, _ := value.(string)
		return slices.Contains(choices, given)
	}}
}

func required(p parameter) parameter {
	p.required = true
	return p
}

func (p params) check(given map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		wanted, known := p[name]
		if !known {
			return policy.Invalidf("The key %.64q is not known here.", name)
		}
		if !wanted.fits(given[name]) {
			return policy.Invalidf("%s must be %s.", name, wanted.wants)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p)) {
		if _, ok := given[name]; !ok && p[name].required {
			return policy.Invalidf("The command needs %s.", name)
		}
	}
	return nil
}

// valueOf returns a parameter, or the zero value when it is absent.
func valueOf[T any](given map[string]any, name string) T {
	value, _ := given[name].(T)
	return value
}

// textsOf returns a parameter that is a string or a list of strings.
func textsOf(given map[string]any, name string) []string {
	if one, ok := given[name].(string); ok {
		return []string{one}
	}
	var all []string
	for _, item := range valueOf[[]any](given, name) {
		one, _ := item.(string)
		all = append(all, one)
	}
	return all
}

// entityIDs returns a parameter that names entities, or none when it is absent.
func entityIDs(given map[string]any, name string) ([]string, error) {
	if given[name] == nil {
		return nil, nil
	}
	return policy.ParseEntityIDs(name, given[name])
}
