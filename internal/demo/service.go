package demo

import (
	"slices"
	"strings"
)

type responseMode int

const (
	noResponse responseMode = iota
	optionalResponse
	onlyResponse
)

type entityHandler func(*call, *entity) *failure

// service is what Core also calls an action. It has either each or run.
type service struct {
	domain, name string
	// title is a script's name. Core describes no other service in words.
	title  string
	fields []field
	// accepted is fields, and the keys of a target if the service takes one.
	accepted []field
	// open lets unknown fields through.
	open     bool
	targeted bool
	// features are masks, of which an entity needs every bit of one.
	features []int
	// declared are those masks that get_services gives. Core leaves a few out.
	declared []int
	// exclusive lists sets of fields of which only one may be given.
	exclusive [][]string
	// someOf lists fields of which one must be given.
	someOf   []string
	response responseMode
	each     entityHandler
	run      func(*call) *failure
}

// onEntities declares a service that acts on each entity of its target.
func onEntities(id string, each entityHandler, fields ...field) *service {
	return &service{domain: domainOf(id), name: objectIDOf(id), fields: fields, targeted: true, each: each}
}

// standalone declares a service that runs once.
func standalone(id string, run func(*call) *failure, fields ...field) *service {
	return &service{domain: domainOf(id), name: objectIDOf(id), fields: fields, run: run}
}

func (s *service) needing(masks ...int) *service {
	s.declared = masks
	return s.quietlyNeeding(masks...)
}

func (s *service) quietlyNeeding(masks ...int) *service {
	s.features = append(s.features, masks...)
	return s
}

func (s *service) responding(mode responseMode) *service { s.response = mode; return s }

func (s *service) withAnyData() *service { s.open = true; return s }

func (s *service) withSomeOf(names ...string) *service { s.someOf = names; return s }

func (s *service) withOneOf(names ...string) *service {
	s.exclusive = append(s.exclusive, names)
	return s
}

// becomes handles a service that only sets the state.
func becomes(value string) entityHandler {
	return func(c *call, e *entity) *failure { return c.set(e, value, nil) }
}

// stores handles a service that only copies a field to an attribute.
func stores(name, attribute string) entityHandler {
	return func(c *call, e *entity) *failure { return c.set(e, e.value, object{attribute: c.data[name]}) }
}

// chooses is stores for a field that must be among those an attribute lists.
func chooses(name, among string) entityHandler {
	return func(c *call, e *entity) *failure {
		if err := checkChoice(c, e, name, among); err != nil {
			return err
		}
		return stores(name, name)(c, e)
	}
}

func checkChoice(c *call, e *entity, name, among string) *failure {
	choices := textsOf(e.attributes[among])
	if slices.Contains(choices, c.text(name)) {
		return nil
	}
	given, valid := c.text(name), strings.Join(choices, ", ")
	refusal := func(placeholders object, format string, args ...any) *failure {
		return fail(codeValidation, format, args...).translated(e.domain(), "not_valid_"+name, placeholders)
	}
	switch {
	case name == "option":
		return refusal(object{"entity_id": e.id, "option": given, "options": valid},
			"Option %s is not valid for entity %s, valid options are: %s", given, e.id, valid)
	case e.domain() == "fan":
		return refusal(object{"preset_mode": given, "preset_modes": valid}, "Preset mode %s is not valid, valid preset modes are: %s", given, valid)
	}
	words := strings.NewReplacer("_", " ", "hvac", "HVAC").Replace(name)
	return refusal(object{"mode": given, "modes": valid},
		"%s %s is not valid. Valid %ss are: %s", strings.ToUpper(words[:1])+words[1:], given, words, valid)
}

// accepts handles a service whose effect shows in no state.
func accepts(*call, *entity) *failure { return nil }

// toggles handles toggle by running the service that it stands for.
func toggles(c *call, e *entity) *failure {
	return c.home.findService(e.domain(), toggled(e)).each(c, e)
}

func (s *service) checkResponse(respond bool) *failure {
	placeholders := object{"return_response": "return_response=True"}
	switch {
	case respond && s.response == noResponse:
		return fail(codeValidation, "An action which does not return responses can't be called with return_response=True").
			translated("homeassistant", "service_does_not_support_response", placeholders)
	case !respond && s.response == onlyResponse:
		return fail(codeValidation, "The action requires responses and must be called with return_response=True").
			translated("homeassistant", "service_lacks_response_request", placeholders)
	}
	return nil
}

func (s *service) checkCombination(data object) *failure {
	given := func(names []string) (count int) {
		for _, name := range names {
			if _, ok := data[name]; ok {
				count++
			}
		}
		return count
	}
	if len(s.someOf) > 0 && given(s.someOf) == 0 {
		return fail(codeInvalidFormat, "must contain at least one of %s.", strings.Join(s.someOf, ", "))
	}
	for _, names := range s.exclusive {
		if given(names) > 1 {
			return fail(codeInvalidFormat, "must contain at most one of %s.", strings.Join(names, ", "))
		}
	}
	return nil
}
