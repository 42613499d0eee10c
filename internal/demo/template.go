package demo

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// The simulated home renders a small part of Jinja, and calls the rest an error:
//
//	{{ states('x') }}  {{ state_attr('x', 'a') }}  {{ is_state('x', 'on') }}  {{ state_translated('x') }}
//	{{ states.light.x.state }}  {{ variable }}  {{ 'text' }}  {{ 1 }}
//	{{ states.light | selectattr('state', 'eq', 'on') | list | length }}
//
// and the filters count, int, float, upper and lower.

const literalPattern = `'[^'\\]*'|"[^"\\]*"|-?(?:0|[1-9]\d*)(?:\.\d+)?`

var (
	literalSyntax = regexp.MustCompile(literalPattern)
	// A term is a literal, or a name with optional literal arguments, up to a bar.
	termSyntax = regexp.MustCompile(`^\s*(?:(` + literalPattern + `)|([a-zA-Z_][\w.]*)\s*(\(\s*(?:(?:` + literalPattern + `)\s*,?\s*)*\))?)\s*(\||$)`)
)

// rendering is one pass over a template, and what it read.
type rendering struct {
	home      *Home
	variables object
	entities  []string
	domains   []string
	all       bool
	// values holds the value of each expression.
	values []any
}

func (r *rendering) render(template string) (string, error) {
	var out strings.Builder
	for rest := template; ; {
		before, after, found := strings.Cut(rest, "{{")
		if strings.Contains(before, "{%") || strings.Contains(before, "{#") {
			return "", errors.New("TemplateSyntaxError: the simulated home renders no statements or comments")
		}
		if out.WriteString(before); !found {
			return strings.TrimSpace(out.String()), nil
		}
		var expression string
		if expression, rest, found = strings.Cut(after, "}}"); !found {
			return "", errors.New("TemplateSyntaxError: unexpected end of template")
		}
		value, ok := r.evaluate(expression)
		if !ok {
			return "", fmt.Errorf("TemplateSyntaxError: the simulated home cannot render {{%s}}", expression)
		}
		r.values = append(r.values, value)
		out.WriteString(pythonText(value))
	}
}

func (r *rendering) evaluate(expression string) (value any, ok bool) {
	for first := true; ; first = false {
		term := termSyntax.FindStringSubmatch(expression)
		if term == nil {
			return nil, false
		}
		literal, name, isCall := term[1], term[2], term[3] != ""
		var args []any
		for _, arg := range literalSyntax.FindAllString(term[3], -1) {
			args = append(args, literalValue(arg))
		}
		switch {
		case !first:
			value, ok = filter(value, name, args)
		case literal != "":
			value, ok = literalValue(literal), true
		case isCall:
			value, ok = r.function(name, args)
		default:
			value, ok = r.lookUp(strings.Split(name, "."))
		}
		if !ok || term[4] == "" {
			_, isStates := value.([]*state)
			return value, ok && !isStates
		}
		expression = expression[len(term[0]):]
	}
}

func literalValue(literal string) any {
	if literal[0] == '\'' || literal[0] == '"' {
		return literal[1 : len(literal)-1]
	}
	return json.Number(literal)
}

func (r *rendering) read(id string) *state {
	id = strings.ToLower(id)
	r.entities = append(r.entities, id)
	return r.home.states.get(id)
}

func (r *rendering) function(name string, args []any) (any, bool) {
	if arity := map[string]int{"states": 1, "state_translated": 1, "is_state": 2, "state_attr": 2}[name]; arity == 0 || arity != len(args) {
		return nil, false
	}
	switch s := r.read(textOf(args[0])); {
	case name == "is_state":
		return s != nil && s.value == args[1], true
	case name != "state_attr" && s == nil:
		return unknown, true
	case name == "states":
		return s.value, true
	case name == "state_translated": // Core's English is mostly the state as a sentence would begin with it.
		words := strings.ReplaceAll(s.value, "_", " ")
		_, first := utf8.DecodeRuneInString(words)
		return strings.ToUpper(words[:first]) + words[first:], true
	case s == nil:
		return nil, true
	default:
		return s.attribute(textOf(args[1])), true
	}
}

func (r *rendering) lookUp(path []string) (any, bool) {
	switch {
	case path[0] != "states":
		value, defined := r.variables[path[0]]
		return value, defined && len(path) == 1
	case len(path) == 1:
		r.all = true
		return slices.Collect(r.home.states.all()), true
	case len(path) == 2:
		r.domains = append(r.domains, path[1])
		return slices.DeleteFunc(slices.Collect(r.home.states.all()), func(s *state) bool { return domainOf(s.id) != path[1] }), true
	case len(path) == 4 && path[3] == "state":
		if s := r.read(path[1] + "." + path[2]); s != nil {
			return s.value, true
		}
		return "", true
	}
	return nil, false
}

func filter(value any, name string, args []any) (any, bool) {
	states, isStates := value.([]*state)
	switch {
	case isStates && name == "list":
		return states, true
	case isStates && (name == "length" || name == "count"):
		return len(states), true
	case isStates && name == "selectattr" && len(args) == 3 && args[0] == "state" && slices.Contains([]any{"eq", "equalto", "=="}, args[1]):
		return slices.DeleteFunc(states, func(s *state) bool { return s.value != args[2] }), true
	case isStates:
		return nil, false
	case name == "upper":
		return strings.ToUpper(pythonText(value)), true
	case name == "lower":
		return strings.ToLower(pythonText(value)), true
	case name != "int" && name != "float":
		return nil, false
	}
	number, isNumber := toNumber(value)
	switch {
	case !isNumber && len(args) == 1:
		return args[0], true
	case name == "int":
		return int(number), isNumber
	}
	return decimal(number), isNumber
}
