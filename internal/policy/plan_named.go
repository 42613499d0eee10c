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

// namedService checks a service that has no rule, which the grant must list.
func (p *planner) namedService(call Call) error {
	service := p.house.Services[p.name]
	tooFar := service != nil && !p.access.controlsAll && service.reachesFar(p.name)
	// Listing it would not help, but only a key that reads everything may learn that it exists.
	if tooFar && p.access.readsAll {
		return p.needsWholeHome()
	}
	if r := p.access.CheckNamed(Services, p.name); r != nil {
		return r
	}
	switch {
	case service == nil:
		return ErrNoSuchService
	case tooFar:
		return p.needsWholeHome()
	}
	var err error
	if p.plan.Data, err = mergedData(call); err != nil {
		return err
	}
	if service.HasTarget {
		p.noteReached()
	}
	return p.checkDescribedFields(p.name, service, p.plan.Data)
}

// noteReached adds to the plan, for the audit log, the entities in the places
// of a target that is left to Core. Only Core knows which of them the service suits.
func (p *planner) noteReached() {
	t, _, err := splitTarget(Call{Data: p.plan.Data})
	if err != nil || len(t.places) == 0 {
		return
	}
	for id, e := range p.house.Entities {
		if e.Live && t.reaches(p.house, e) {
			p.plan.Entities = append(p.plan.Entities, id)
		}
	}
}

func (s *Service) reachesFar(name string) bool {
	for field, selector := range s.Fields {
		if isTargetKey(field) || selector == "entity" || reachingSelectors[selector] {
			return true
		}
	}
	// Moving the home changes zone.home, and so who counts as being in.
	return s.HasTarget || reachingDomains[Domain(name)] || name == "homeassistant.set_location"
}

// mergedData adds the call's target to its data, as lists, which is how Core
// hands it to a service. In the data, the same keys are fields like any other.
func mergedData(call Call) (map[string]any, error) {
	if _, err := parseTarget(call.Target, true); err != nil {
		return nil, err
	}
	data := map[string]any{}
	maps.Copy(data, call.Data)
	maps.Copy(data, asLists(call.Target))
	return data, nil
}

// script checks script.<name>, which runs one script with all data as its variables.
func (p *planner) script(call Call) error {
	id, ok := p.house.scriptEntity(p.plan.Service)
	if !ok {
		return refuse(CodeNoSuchEntity, "No script has the service %s.", p.name).conceal()
	}
	p.note(Control, id)
	if r := p.access.CheckControl(p.house, id); r != nil {
		return r
	}
	p.plan.Entities = append(p.plan.Entities, id)
	var err error
	if p.plan.Data, err = mergedData(call); err != nil {
		return err
	}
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
// variable could override one that its author meant to be fixed. A whole-home grant may set any.
func (p *planner) checkVariables(id string, variables map[string]any) error {
	service := &Service{}
	if described := p.house.Services[p.house.scriptService(id)]; described != nil && Domain(id) == "script" {
		service = described
	}
	return p.checkDescribedFields(id, service, variables)
}

func (p *planner) checkDescribedFields(owner string, service *Service, data map[string]any) error {
	for _, field := range slices.Sorted(maps.Keys(data)) {
		selector, described := service.Fields[field]
		value := data[field]
		var err error
		switch {
		case !described && !p.access.controlsAll:
			err = refuse(CodeUnsupported, "%s does not declare the field %q.", owner, field)
		case isProse(owner, field):
		case selector == "media":
			err = p.checkMedia(field, value)
		case p.access.controlsAll:
			err = p.checkFree(field, value)
		case selector == "entity" || field == "entity_id":
			err = p.checkMentionedIn(field, value)
		case reachingSelectors[selector] || targetPlaces[field] != "":
			err = refuse(CodeNeedsWholeHome, "The field %q can reach past a grant, so it needs a whole-home grant.", field)
		default:
			err = p.checkFree(field, value)
		}
		if err != nil {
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
			return a.Holds(Services, name) && (a.controlsAll || !service.reachesFar(name))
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
