package policy

import (
	"maps"
	"slices"
	"strings"
	"unicode"
)

// checkFields checks the plan's data against a rule, and rewrites the fields
// that name entities to the ids that were checked.
func (p *planner) checkFields(service string, rule *serviceRule) error {
	for _, field := range slices.Sorted(maps.Keys(p.plan.Data)) {
		kind, allowed := rule.fields[field]
		if !allowed {
			return refuse(CodeUnsupported, "%s does not take the field %q through Latchkey.", service, field)
		}
		value, err := p.checkField(field, kind, p.plan.Data[field])
		if err != nil {
			return err
		}
		p.plan.Data[field] = value
	}
	return nil
}

func (p *planner) checkField(field string, kind fieldKind, value any) (any, error) {
	switch kind {
	case entitiesField, entityField:
		return p.checkEntityField(field, kind, value)
	case mediaField:
		if id, ok := value.(string); ok {
			return value, p.checkMediaID(id)
		}
		if _, ok := value.(map[string]any); !ok {
			return nil, Invalidf("%s must be a media id or an object that holds one.", field)
		}
		return value, p.checkFree(field, value)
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
	if err != nil {
		return nil, err
	}
	if kind == entitiesField {
		return ids, p.checkEntities(ids)
	}
	if len(ids) != 1 {
		return nil, Invalidf("%s takes one entity id.", field)
	}
	return ids[0], p.checkEntities(ids)
}

func (p *planner) checkEntities(ids []string) error {
	for _, id := range ids {
		if r := p.access.CheckControl(p.house, id); r != nil {
			return r
		}
	}
	p.plan.Entities = append(p.plan.Entities, ids...)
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

// checkFree checks a value of unknown shape under the name key. A notifier
// attaches the camera named in its data, and a script may aim at a variable.
func (p *planner) checkFree(key string, value any) error {
	if isTargetKey(key) && !p.access.controlsAll {
		if key != "entity_id" {
			return refuse(CodeNeedsWholeHome, "%q in service data can reach past a grant, so it needs a whole-home grant.", key)
		}
		_, err := p.checkEntityField(key, entitiesField, value)
		return err
	}
	switch v := value.(type) {
	case string:
		return p.checkFreeText(key, v)
	case []any:
		for _, item := range v {
			if err := p.checkFree(key, item); err != nil {
				return err
			}
		}
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			if err := p.checkFreeText("", name); err != nil {
				return err
			}
			if err := p.checkFree(name, v[name]); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkFreeText leaves prose alone, and checks text that is a link or a list of entity ids.
func (p *planner) checkFreeText(key, text string) error {
	// This type casts a dashboard, which shows any entity and lets a touch screen control it.
	if key == "media_content_type" && text == "lovelace" && !p.access.controlsAll {
		return refuse(CodeNeedsWholeHome, "Casting a dashboard can reach past a grant, so it needs a whole-home grant.")
	}
	if key == "media_content_id" || isLinkIntoCore(text) {
		return p.checkMediaID(text)
	}
	return p.checkIfEntities(key, text)
}

func (p *planner) checkIfEntities(key, text string) error {
	if p.access.controlsAll {
		return nil
	}
	ids, err := ParseEntityIDs(key, strings.Map(foldAsCore, text))
	if err != nil {
		return nil //nolint:nilerr // It is prose.
	}
	return p.checkEntities(slices.DeleteFunc(ids, func(id string) bool { return !entityDomains[Domain(id)] }))
}

// foldAsCore keeps any spelling of an id from passing for prose. Core lowers
// case by Unicode rules, and trims four separators that Go does not call space.
func foldAsCore(r rune) rune {
	if r >= '\x1c' && r <= '\x1f' {
		return ' '
	}
	return unicode.ToLower(r)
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
