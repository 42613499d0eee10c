package haapi

import (
	"maps"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
)

var targetCommands = []command{
	handle("extract_from_target", read, targetParams, extractFromTarget),
	handle("explain_target", read, targetParams, explainTarget).recent(),
	ask("get_services_for_target", read, params{"target": required(aTarget), "expand_group": boolean}, query.NeedTarget, query.IDs(query.Services)),
}

var aTarget = object.parsedBy(func(given map[string]any, name string) (any, error) {
	return parseTarget(valueOf[map[string]any](given, name), false)
})

var targetParams = params{"target": required(object), "expand_group": boolean, "primary_entities_only": boolean}

func extractFromTarget(r *request) error {
	target, err := parseTarget(valueOf[map[string]any](r.params, "target"), false)
	if err != nil {
		return err
	}
	return r.answer(r.reader.ExtractTarget(r.caller, target, r.resolving(false)))
}

func explainTarget(r *request) error {
	target, err := parseTarget(valueOf[map[string]any](r.params, "target"), true)
	if err != nil {
		return err
	}
	return r.answer(r.reader.ExplainTarget(r.caller, target, r.resolving(true)))
}

func (r *request) resolving(expandsUnlessTold bool) query.Resolving {
	expand, told := r.params["expand_group"].(bool)
	return query.Resolving{ExpandGroups: expand || !told && expandsUnlessTold, PrimaryOnly: r.params["primary_entities_only"] != false}
}

// parseTarget reads a target to ask about. With keywords, "all" and "none" mean what they do in a call.
func parseTarget(given map[string]any, keywords bool) (query.Target, error) {
	own := maps.Clone(given)
	delete(own, "exclude")
	target, err := parseTargetIDs(own, keywords)
	if value, excludes := given["exclude"]; err == nil && excludes {
		keys, ok := value.(map[string]any)
		if !ok {
			return target, policy.Invalidf("exclude must be an object of target keys.")
		}
		target.Exclude = new(query.Target)
		*target.Exclude, err = parseTargetIDs(keys, false)
	}
	return target, err
}

var targetKeys = params{"entity_id": textOrTexts, "device_id": textOrTexts, "area_id": textOrTexts, "floor_id": textOrTexts, "label_id": textOrTexts}

func parseTargetIDs(given map[string]any, keywords bool) (target query.Target, err error) {
	given, target.IDs = maps.Clone(given), map[query.RegistryKind][]string{}
	maps.DeleteFunc(given, func(key string, value any) bool { return value == nil && targetKeys[key].fits != nil })
	if err := targetKeys.check(given); err != nil {
		return target, err
	}
	for _, kind := range query.TargetKinds() {
		key := kind.IDKey()
		switch word := policy.LowerASCII(valueOf[string](given, key)); {
		case keywords && word == "none":
		case kind != query.EntityRegistry:
			target.IDs[kind] = textsOf(given, key)
		case keywords && word == query.AllEntities:
			target.IDs[kind] = []string{word}
		default:
			if target.IDs[kind], err = entityIDs(given, key); err != nil {
				return target, err
			}
		}
	}
	return target, nil
}
