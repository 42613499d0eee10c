package policy

import (
	"maps"
	"slices"

	"latchkey/internal/problem"
)

// Call is a service call as a client sent it. Values are decoded JSON.
type Call struct {
	Domain, Service string
	Target, Data    map[string]any
	// Strict refuses a missing entity and an empty target to every caller, where Core would succeed in silence.
	Strict bool
}

// Plan is a call rebuilt to stay inside a grant.
type Plan struct {
	Domain, Service string
	// Targets is the whole target. It is nil for a service that takes none or
	// has it in Data, and empty when the target holds nothing.
	Targets []string
	Data    map[string]any
	// Entities are all that the call names, in its target and its fields.
	Entities []string
	// ReadOnly is true when the call changes nothing.
	ReadOnly bool
	// Opaque is true when Core may go on to entities that the call does not
	// name, as a script does, so that its errors can speak of anything.
	Opaque bool
}

// ErrNoSuchService says that Core has no such service, to a caller who may know that.
var ErrNoSuchService = problem.New(problem.Conflict, "no_such_service", "Home Assistant has no service for that.").Because("no such service")

// Name returns the service's name as Core reads it, "domain.service".
func (c Call) Name() string { return LowerASCII(c.Domain + "." + c.Service) }

// Scope returns the device scope that the call needs.
func (c Call) Scope() Scopes {
	if rule := ruleFor(c.Name()); rule != nil && rule.readOnly {
		return DevicesRead
	}
	return DevicesWrite
}

// planner holds one call while it is checked.
type planner struct {
	access *Access
	house  *House
	name   string
	// lenient passes over what is missing, as Core does. That is for a key
	// from which nothing is hidden: to any other, hidden must look like missing.
	lenient bool
	plan    Plan
	// asked, when it is not nil, gathers what the call needs, for [Access.Asked].
	asked *[]Need
}

// Plan checks a call and rebuilds it. The error is a *Refusal, [problem.Invalid] or ErrNoSuchService.
func (a *Access) Plan(h *House, call Call) (Plan, error) { return a.plan(h, call, nil) }

func (a *Access) plan(h *House, call Call, asked *[]Need) (Plan, error) {
	name := call.Name()
	if !isDottedName(name) || a.readsAll && h.Services[name] == nil {
		return Plan{}, ErrNoSuchService
	}
	p := &planner{access: a, house: h, name: name, lenient: a.readsAll && !call.Strict, asked: asked}
	p.plan = Plan{Domain: Domain(name), Service: name[len(Domain(name))+1:]}
	err := p.checkTemplates(call)
	switch rule := ruleFor(name); {
	case err != nil:
	case rule != nil:
		err = p.entityService(rule, call)
	case isScriptService(name):
		err = p.script(call)
	default:
		err = p.namedService(call)
	}
	if err != nil {
		return Plan{}, err
	}
	p.plan.Opaque = ruleFor(name) == nil || slices.ContainsFunc(p.plan.Entities, func(id string) bool {
		return slices.Contains([]string{"script", "scene", "automation"}, Domain(id))
	})
	slices.Sort(p.plan.Entities)
	p.plan.Entities = slices.Compact(p.plan.Entities)
	return p.plan, nil
}

func (p *planner) entityService(rule *serviceRule, call Call) error {
	t, data, err := splitTarget(call)
	if err != nil {
		return err
	}
	p.plan.Data, p.plan.ReadOnly = data, rule.readOnly
	if rule.wholeHome && !p.access.controlsAll {
		return p.needsWholeHome()
	}
	if rule.noTarget && (t.given || t.exclude != nil) {
		return Invalidf("%s takes no target.", p.name)
	}
	if !rule.noTarget {
		if err := p.resolveTarget(rule, t); err != nil {
			return err
		}
	}
	if rule.unbounded && !p.access.controlsAll {
		if r := p.access.CheckNamed(Services, p.name); r != nil {
			return r
		}
	}
	if rule.targetDomain == anyDomain && p.plan.Service != "update_entity" {
		return p.checkRelayedFields()
	}
	if err := p.checkFields(p.name, rule); err != nil {
		return err
	}
	if rule.noTarget && len(p.plan.Entities) == 0 && (len(data) == 0 || !p.lenient) {
		return refuse(CodeEmptyTarget, "%s names no entity.", p.name)
	}
	return nil
}

func (p *planner) needsWholeHome() *Refusal {
	return refuse(CodeNeedsWholeHome, "%s can reach past a grant, so it needs a whole-home grant.", p.name)
}

// resolveTarget refuses named entities that are out of reach, and drops indirect ones.
func (p *planner) resolveTarget(rule *serviceRule, t target) error {
	if !t.given {
		return Invalidf("%s needs a target: entity_id, device_id, area_id, floor_id or label_id.", p.name)
	}
	if t.all && rule.targetDomain == anyDomain {
		return Invalidf("%s does not take \"all\"; use the service of one domain.", p.name)
	}
	t.entities = slices.DeleteFunc(t.entities, p.skips)
	p.note(p.targetList(), t.entities...)
	for _, id := range t.entities {
		if r := p.checkEntity(id); r != nil {
			return r
		}
	}
	ids := p.house.expandGroups(t.entities, t.exclude != nil)
	if p.plan.ReadOnly {
		// Reading a group, unlike controlling it, says nothing of its members.
		p.note(Read, ids...)
		ids = slices.DeleteFunc(ids, func(id string) bool { return !p.access.CanRead(p.house, id) })
	}
	withheld := false
	if t.all || len(t.places) > 0 {
		ids, withheld = p.appendIndirect(ids, rule, t)
	}
	ids, err := p.subtract(ids, t.exclude)
	if err != nil {
		return err
	}
	if len(ids) == 0 && (withheld || !p.lenient) {
		return refuse(CodeEmptyTarget, "The target holds no entity that this key may use with %s.", p.name)
	}
	p.notePlaces(rule, t, ids)
	p.plan.Targets = append([]string{}, ids...)
	p.plan.Entities = append(p.plan.Entities, ids...)
	return nil
}

// skips reports whether id is missing, and to be passed over.
func (p *planner) skips(id string) bool {
	return p.lenient && !p.house.entity(id).Live
}

// targetList is the list of a grant that must cover the call's targets.
func (p *planner) targetList() List {
	if p.plan.ReadOnly {
		return Read
	}
	return Control
}

func (p *planner) checkEntity(id string) *Refusal { return p.checkAs(p.targetList(), id) }

func (p *planner) checkAs(list List, id string) *Refusal {
	if list == Read {
		return p.access.CheckRead(p.house, id)
	}
	return p.access.CheckControl(p.house, id)
}

// appendIndirect adds what the target reaches, and reports whether the grant kept some of that out.
func (p *planner) appendIndirect(ids []string, rule *serviceRule, t target) (all []string, withheld bool) {
	found := map[string]bool{}
	for id, e := range p.house.Entities {
		switch {
		case !e.Live || !t.reaches(p.house, e) || !p.supports(rule, e):
		case p.checkEntity(id) == nil:
			found[id] = true
		default:
			withheld = true
		}
	}
	for _, id := range ids {
		delete(found, id)
	}
	return append(ids, slices.Sorted(maps.Keys(found))...), withheld
}

// supports reports whether Core would run the service on e. It skips other
// entities of an area, but would fail the whole call if we named one.
func (p *planner) supports(rule *serviceRule, e *Entity) bool {
	name := p.name
	switch domain := Domain(e.ID); {
	case p.plan.Service == "update_entity":
		return true
	case rule.targetDomain == anyDomain:
		name = domain + "." + p.plan.Service
		if serviceRules[name] == nil && !p.access.controlsAll {
			return false
		}
	case rule.targetDomain != "":
		return domain == rule.targetDomain
	case domain != p.plan.Domain:
		return false
	}
	service := p.house.Services[name]
	return service != nil && HasFeatures(e.Features, service.Features)
}

// subtract removes all that is in an excluded place, hidden or not, so a call is never widened.
func (p *planner) subtract(ids []string, exclude *target) ([]string, error) {
	if exclude == nil {
		return ids, nil
	}
	p.note(Read, slices.DeleteFunc(slices.Clone(exclude.entities), p.skips)...)
	for _, id := range exclude.entities {
		if r := p.access.CheckRead(p.house, id); r != nil && !p.skips(id) {
			return nil, r
		}
	}
	named := map[string]bool{}
	for _, id := range slices.Concat(exclude.entities, p.house.expandGroups(exclude.entities, true)) {
		named[id] = true
	}
	return slices.DeleteFunc(ids, func(id string) bool {
		return exclude.all || named[id] || slices.ContainsFunc(exclude.places, func(place term) bool {
			return place.matches(p.house, p.house.Entities[id])
		})
	}), nil
}

// checkRelayedFields checks homeassistant.turn_on and its kin, which pass
// their data to the same service in each target's domain.
func (p *planner) checkRelayedFields() error {
	checked := map[string]bool{}
	for _, id := range p.plan.Targets {
		name := Domain(id) + "." + p.plan.Service
		if checked[name] || p.house.Services[name] == nil {
			continue
		}
		checked[name] = true
		rule := serviceRules[name]
		switch {
		case rule != nil:
		case p.access.controlsAll:
			rule = takes("")
		default:
			return refuse(CodeUnsupported, "Latchkey has no rule for %s, so it cannot be called.", name)
		}
		if err := p.checkFields(name, rule); err != nil {
			return err
		}
	}
	if len(checked) == 0 {
		return p.checkFields(p.name, serviceRules[p.name])
	}
	return nil
}
