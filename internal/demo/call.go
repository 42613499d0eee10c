package demo

import (
	"maps"
	"slices"
	"strings"
)

// maxCalls bounds the list of received calls.
const maxCalls = 10_000

// call is a service call in progress.
type call struct {
	home    *Home
	service *service
	given   object
	// data is what the service's fields made of the given data.
	data     object
	origin   *origin
	response object
}

func (c *call) has(name string) bool       { return c.data[name] != nil }
func (c *call) text(name string) string    { return textOf(c.data[name]) }
func (c *call) number(name string) float64 { return numberOf(c.data[name]) }

func (c *call) set(e *entity, value string, attributes object) *failure {
	c.home.update(e, value, attributes, c.origin)
	return nil
}

// then makes a further call with the same origin.
func (c *call) then(domain, name string, data object) *failure {
	_, err := c.home.callService(domain, name, data, false, c.origin)
	return err
}

func (h *Home) noteCall(received Call) {
	if len(h.calls) == maxCalls {
		h.calls = h.calls[1:]
	}
	h.calls = append(h.calls, received)
}

func (h *Home) findService(domain, name string) *service {
	return h.services[strings.ToLower(domain+"."+name)]
}

// callService checks and runs a call whose target is already among its data.
func (h *Home) callService(domain, name string, given object, respond bool, by *origin) (object, *failure) {
	s := h.findService(domain, name)
	if s == nil {
		return nil, fail(codeNotFound, "Service %s.%s not found.", domain, name).
			translated("homeassistant", "service_not_found", object{"domain": domain, "service": name})
	}
	if err := s.checkResponse(respond); err != nil {
		return nil, err
	}
	if given == nil {
		given = object{}
	}
	data, err := check(given, s.accepted, s.open)
	if err != nil {
		return nil, err
	}
	if s.each != nil && !hasTarget(data) {
		return nil, fail(codeInvalidFormat, "must contain at least one of %s.", strings.Join(targetKeys(), ", "))
	}
	if err := s.checkCombination(data); err != nil {
		return nil, err
	}
	if by.cause == nil {
		by.cause = object{"context_event_type": "call_service", "context_domain": s.domain, "context_service": s.name}
	}
	h.fire("call_service", object{"domain": s.domain, "service": s.name, "service_data": given}, by)

	c := &call{home: h, service: s, given: given, data: data, origin: by, response: object{}}
	if s.run != nil {
		return c.response, s.run(c)
	}
	return c.response, c.runOnEntities(respond)
}

func (c *call) runOnEntities(respond bool) *failure {
	entities, err := c.entities()
	if err != nil {
		return err
	}
	if respond && len(entities) == 0 {
		return fail(codeCoreError, "Service call requested response data but did not match any entities")
	}
	// One entity's failure does not stop the others.
	var first *failure
	for _, e := range entities {
		if len(e.members) > 0 || e.wraps != "" {
			err = c.forward(e)
		} else {
			err = c.service.each(c, e)
		}
		if first == nil {
			first = err
		}
	}
	return first
}

// entities applies Core's rules: what is missing, unavailable or in another
// domain is skipped, and so is what lacks the feature, unless it was named.
func (c *call) entities() ([]*entity, *failure) {
	h, s := c.home, c.service
	selected := h.selectEntities(c.data)
	if c.data["entity_id"] == matchAll {
		selected = selection{}
		excluded := h.excluded(c.data)
		for e := range h.entities.all() {
			if _, out := excluded[e.id]; !out && e.domain() == s.domain {
				selected[e.id] = false
			}
		}
	}
	var entities []*entity
	for _, id := range slices.Sorted(maps.Keys(selected)) {
		switch e := h.entities.get(id); {
		case e == nil || e.domain() != s.domain || !h.live(e) || e.value == unavailable:
		case e.supports(s.features):
			entities = append(entities, e)
		case selected[id]:
			return nil, fail(codeValidation, "Entity %s does not support action %s.%s", id, s.domain, s.name).
				translated("homeassistant", "service_not_supported", object{"domain": s.domain, "service": s.name, "entity_id": id})
		}
	}
	return entities, nil
}
