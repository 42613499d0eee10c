package demo

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// verdict is what a condition comes to. The order suits "and", which gives the least.
type verdict int

const (
	fails verdict = iota
	errs
	holds
)

func verdictOf(truth bool) verdict { return map[bool]verdict{true: holds, false: fails}[truth] }

// judgeAll gives the verdict of "and".
func (h *Home) judgeAll(conditions []any, variables object) verdict {
	all := holds
	for _, condition := range conditions {
		all = min(all, h.judge(condition, variables))
	}
	return all
}

// judge knows state, numeric_state, template, and, or and not. Any other kind is an error.
func (h *Home) judge(item any, variables object) verdict {
	condition := objectOf(item)
	switch kind := cmp.Or(textOf(condition["condition"]), "template"); {
	case condition["enabled"] == false:
		return holds
	case kind == "and":
		return h.judgeAll(asList(condition["conditions"]), variables)
	case kind == "or", kind == "not":
		some := fails
		for _, inner := range asList(condition["conditions"]) {
			some = max(some, h.judge(inner, variables))
		}
		if kind == "not" {
			return holds - some
		}
		return some
	case kind == "template":
		text, err := (&rendering{home: h, variables: variables}).render(cmp.Or(textOf(item), textOf(condition["value_template"])))
		if err != nil {
			return errs
		}
		return verdictOf(strings.EqualFold(text, "true"))
	case kind == "state", kind == "numeric_state":
		all := holds
		for _, id := range textsOf(asList(condition["entity_id"])) {
			all = min(all, judgeState(h.states.get(id), condition))
		}
		return all
	default:
		return errs
	}
}

func judgeState(s *state, condition object) verdict {
	if s == nil {
		return errs
	}
	if condition["condition"] == "state" {
		return verdictOf(slices.Contains(textsOf(asList(condition["state"])), s.value))
	}
	number, isNumber := toNumber(s.value)
	if !isNumber {
		return errs
	}
	above, hasAbove := toNumber(condition["above"])
	below, hasBelow := toNumber(condition["below"])
	return verdictOf((!hasAbove || number > above) && (!hasBelow || number < below))
}

// executeScript knows the steps of a dry run: variables, choose and stop.
func (h *Home) executeScript(r *invocation) (any, *failure) {
	response, _, err := h.runSteps(asList(r.given["sequence"]), copyShallow(objectOf(r.args["variables"])))
	return object{"context": byOwner().encoded, "response": response}, err
}

func (h *Home) runSteps(steps []any, variables object) (response any, stopped bool, err *failure) {
	for _, item := range steps {
		switch step := objectOf(item); {
		case step["variables"] != nil:
			maps.Copy(variables, objectOf(step["variables"]))
		case step["stop"] != nil:
			return variables[textOf(step["response_variable"])], true, nil
		case step["choose"] != nil:
			options := asList(step["choose"])
			i := slices.IndexFunc(options, func(option any) bool { return h.judgeAll(asList(objectOf(option)["conditions"]), variables) == holds })
			if i < 0 {
				continue
			}
			if response, stopped, err = h.runSteps(asList(objectOf(options[i])["sequence"]), variables); stopped || err != nil {
				return response, stopped, err
			}
		default:
			return nil, false, fail(codeInvalidFormat, "The simulated home cannot run this step")
		}
	}
	return nil, false, nil
}
