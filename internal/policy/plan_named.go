package policy

import (
	"maps"
	"slices"
)

// reachingDomains hold services that act on or read the home at large,
// whatever their descriptions show.
var reachingDomains = setOf("conversation ai_task assist_pipeline group recorder hassio backup cloud device_tracker")

// reachingSelectors mark a field whose value can stand for many entities, or for code.
var reachingSelectors = setOf(`target area floor label device statistic config_entry action condition trigger
	conversation_agent assist_pipeline addon app`)

// namedService checks a service that has no entity target. Its fields are
// those that Core describes.
func (p *planner) namedService(call Call, t target) error {
	service := p.house.Services[p.name]
	if service != nil && service.HasTarget && p.access.readsAll {
		return p.noRule()
	}
	if r := p.access.CheckNamed(Services, p.name); r != nil {
		return r
	}
	switch {
	case service == nil:
		return ErrNoSuchService
	case service.HasTarget:
		return p.noRule()
	case service.reachesFar(p.name) && !p.access.controlsAll:
		return p.needsWholeHome()
	}
	p.plan.Data = mergedData(call, t, p.plan.Data)
	return p.checkDescribedFields(p.name, service, p.plan.Data)
}

func (p *planner) noRule() *Refusal {
	return refuse(CodeUnsupported, "Latchkey has no rule for %s, so it cannot be called.", p.name)
}

func (s *Service) reachesFar(name string) bool {
	for field, selector := range s.Fields {
		if isTargetKey(field) || selector == "entity" || reachingSelectors[selector] {
			return true
		}
	}
	// Moving the home changes zone.home, and so who counts as being in.
	return reachingDomains[Domain(name)] || name == "homeassistant.set_location"
}

// mergedData puts the target keys back, since to a service without a target they are fields like any other.
func mergedData(call Call, t target, data map[string]any) map[string]any {
	if t.given || t.exclude != nil {
		maps.Copy(data, call.Data)
		maps.Copy(data, call.Target)
	}
	return data
}

// script checks script.<name>, which runs one script with all data as its variables.
func (p *planner) script(call Call, t target) error {
	id, ok := p.house.scriptEntity(p.plan.Service)
	if !ok {
		return refuse(CodeNoSuchEntity, "No script has the service %s.", p.name).conceal()
	}
	if r := p.access.CheckControl(p.house, id); r != nil {
		return r
	}
	p.plan.Entities = append(p.plan.Entities, id)
	p.plan.Data = mergedData(call, t, p.plan.Data)
	return p.checkVariables(id, p.plan.Data)
}

// scriptEntity returns the entity that the service script.<name> runs.
func (h *House) scriptEntity(name string) (string, bool) {
	if id, ok := h.Scripts[name]; ok {
		return id, true
	}
	id := "script." + name
	return id, h.scriptService(id) == id
}

// scriptService returns the name of a script entity's own service.
func (h *House) scriptService(id string) string {
	for name, entity := range h.Scripts {
		if entity == id {
			return "script." + name
		}
	}
	return id
}

// checkVariables admits only the fields that a script declares: any other
// variable could override one that its author meant to be fixed.
func (p *planner) checkVariables(id string, variables map[string]any) error {
	if p.access.controlsAll {
		return p.checkFree("variables", variables)
	}
	service := &Service{}
	if described := p.house.Services[p.house.scriptService(id)]; described != nil && Domain(id) == "script" {
		service = described
	}
	return p.checkDescribedFields(id, service, variables)
}

func (p *planner) checkDescribedFields(owner string, service *Service, data map[string]any) error {
	for _, field := range slices.Sorted(maps.Keys(data)) {
		selector, described := service.Fields[field]
		kind := freeField
		switch {
		case !described:
			return refuse(CodeUnsupported, "%s does not declare the field %q.", owner, field)
		case p.access.controlsAll:
		case selector == "entity" || field == "entity_id":
			ids, err := ParseEntityIDs(field, data[field])
			if err == nil {
				err = p.checkEntities(ids)
			}
			if err != nil {
				return err
			}
		case reachingSelectors[selector] || isTargetKey(field):
			return refuse(CodeNeedsWholeHome, "The field %q can reach past a grant, so it needs a whole-home grant.", field)
		}
		if selector == "media" {
			kind = mediaField
		}
		if _, err := p.checkField(field, kind, data[field]); err != nil {
			return err
		}
	}
	return nil
}

// Offers returns a test of whether to list a service for a: one that it could
// call. The homeassistant domain is always listed, as clients fail on an empty list.
// readable holds the entities that a may read.
func (a *Access) Offers(h *House, readable []string) func(name string) bool {
	reads, controls := map[string]bool{}, map[string]bool{}
	for _, id := range readable {
		domain := Domain(id)
		reads[domain], controls[domain] = true, controls[domain] || a.CanControl(h, id)
	}
	return func(name string) bool {
		rule, service := ruleFor(name), h.Services[name]
		switch {
		case service == nil:
			return false
		case isScriptService(name):
			id, ok := h.scriptEntity(name[len("script."):])
			return ok && a.CanControl(h, id)
		case rule == nil:
			return a.Holds(Services, name) && !service.HasTarget && (a.controlsAll || !service.reachesFar(name))
		case a.controlsAll || rule.targetDomain == anyDomain:
			return true
		case rule.wholeHome || rule.unbounded && !a.Holds(Services, name):
			return false
		case rule.readOnly:
			return reads[Domain(name)]
		case rule.targetDomain != "":
			return controls[rule.targetDomain]
		default:
			return controls[Domain(name)]
		}
	}
}
