package haapi

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
)

// params lists all that a command or a route takes.
type params map[string]parameter

type parameter struct {
	// wants says what fits accepts, to finish "… must be".
	wants    string
	fits     func(value any) bool
	required bool
	// parse, if set, gives a question the value in the form that its need takes. It is called for an absent one too.
	parse func(given map[string]any, name string) (any, error)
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

// ofEntities is p where each string must be an entity id.
func ofEntities(p parameter) parameter {
	return p.parsedBy(func(given map[string]any, name string) (any, error) { return entityIDs(given, name) })
}

// entityOf is the id of an entity of one domain.
func entityOf(domain string) parameter {
	return text.parsedBy(func(given map[string]any, name string) (any, error) {
		id, ok := policy.ParseEntityID(valueOf[string](given, name))
		if !ok || policy.Domain(id) != domain {
			return nil, policy.Invalidf("%s must be the id of a %s entity.", name, domain)
		}
		return id, nil
	})
}

func (p parameter) parsedBy(parse func(given map[string]any, name string) (any, error)) parameter {
	p.parse = parse
	return p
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

// parse replaces the values that have a parser.
func (p params) parse(given map[string]any) (err error) {
	for _, name := range slices.Sorted(maps.Keys(p)) {
		if parse := p[name].parse; parse != nil {
			if given[name], err = parse(given, name); err != nil {
				return err
			}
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
func textsOf(given query.Params, name string) []string { return given.Texts(name) }

// entityIDs returns a parameter that names entities, or none when it is absent.
func entityIDs(given map[string]any, name string) ([]string, error) {
	if given[name] == nil {
		return nil, nil
	}
	return policy.ParseEntityIDs(name, given[name])
}
