package policy

import (
	"maps"
	"slices"
	"strings"
)

// checkFields checks the plan's data against a rule, and rewrites the fields
// that name entities to the ids that were checked. No field reaches past a
// whole-home grant, so there Core's schema judges those that the rule lacks.
func (p *planner) checkFields(service string, rule *serviceRule) error {
	for _, field := range slices.Sorted(maps.Keys(p.plan.Data)) {
		kind, allowed := rule.fields[field]
		switch {
		case allowed:
		case p.access.controlsAll:
			kind = freeField
		default:
			return refuse(CodeUnsupported, "%s does not take the field %q through Latchkey.", service, field)
		}
		if media, ok := p.plan.Data[field].(map[string]any); ok && kind == mediaField {
			p.plan.Data[field] = withoutMetadata(media)
		}
		value, err := p.checkField(field, kind, p.plan.Data[field])
		if err != nil {
			return err
		}
		p.plan.Data[field] = value
	}
	return nil
}

// withoutMetadata drops what Core's media picker adds for display, and Core then ignores.
func withoutMetadata(media map[string]any) map[string]any {
	media = maps.Clone(media)
	delete(media, "metadata")
	return media
}

func (p *planner) checkField(field string, kind fieldKind, value any) (any, error) {
	switch kind {
	case entitiesField, entityField:
		return p.checkEntityField(field, kind, value)
	case mediaField:
		return value, p.checkMedia(field, value)
	case freeField:
		return value, p.checkFree(field, value)
	case statesField:
		return p.checkStates(field, value)
	case variablesField:
		return value, p.checkTargetVariables(value)
	default:
		return value, nil
	}
}

func (p *planner) checkEntityField(field string, kind fieldKind, value any) (any, error) {
	ids, err := ParseEntityIDs(field, value)
	switch {
	case p.access.controlsAll: // It may also say "all".
		return value, p.checkEntities(ids)
	case err != nil:
		return nil, err
	case kind == entitiesField:
		ids = slices.DeleteFunc(ids, p.skips)
		return ids, p.checkEntities(ids)
	case len(ids) != 1:
		return nil, Invalidf("%s takes one entity id.", field)
	default:
		return ids[0], p.checkEntities(ids)
	}
}

func (p *planner) checkEntities(ids []string) error {
	for _, id := range ids {
		if err := p.admit(id, Control); err != nil {
			return err
		}
	}
	return nil
}

// admit adds an entity from the call's data to the plan, if the list covers it.
// A whole-home grant may also name one that is missing.
func (p *planner) admit(id string, list List) error {
	if !p.access.controlsAll {
		p.note(list, id)
	}
	if r := p.checkAs(list, id); r == nil {
		p.plan.Entities = append(p.plan.Entities, id)
	} else if !p.access.controlsAll {
		return r
	}
	return nil
}

func (p *planner) checkStates(field string, value any) (any, error) {
	states, ok := value.(map[string]any)
	if !ok {
		return nil, Invalidf("%s must map entity ids to states.", field)
	}
	checked := map[string]any{}
	for _, key := range slices.Sorted(maps.Keys(states)) {
		id, ok := ParseEntityID(key)
		if !ok {
			return nil, Invalidf("%s must map entity ids to states.", field)
		}
		if p.skips(id) && !p.access.controlsAll {
			continue
		}
		if err := p.checkEntities([]string{id}); err != nil {
			return nil, err
		}
		if err := p.checkFree("state", states[key]); err != nil {
			return nil, err
		}
		checked[id] = states[key]
	}
	return checked, nil
}

func (p *planner) checkTargetVariables(value any) error {
	variables, ok := value.(map[string]any)
	if !ok {
		return Invalidf("variables must be an object.")
	}
	for _, id := range p.plan.Targets {
		if err := p.checkVariables(id, variables); err != nil {
			return err
		}
	}
	return nil
}

// checkTemplates refuses template syntax, but in prose that Core is known not to
// render. Any integration may render any other text, and a template reads the whole home.
func (p *planner) checkTemplates(call Call) error {
	if p.access.controlsAll {
		return nil
	}
	found := hasTemplateSyntax(call.Target)
	for field, value := range call.Data {
		found = found || hasTemplateSyntax(field) || !isProse(p.name, field) && hasTemplateSyntax(value)
	}
	if found {
		return refuse(CodeTemplateSyntax, "Service data may not hold template syntax ({{, {%% or {#).")
	}
	return nil
}

func hasTemplateSyntax(value any) bool {
	switch v := value.(type) {
	case string:
		return strings.Contains(v, "{{") || strings.Contains(v, "{%") || strings.Contains(v, "{#")
	case []any:
		return slices.ContainsFunc(v, hasTemplateSyntax)
	case map[string]any:
		for key, item := range v {
			if hasTemplateSyntax(key) || hasTemplateSyntax(item) {
				return true
			}
		}
	}
	return false
}
