package haapi

import (
	"errors"
	"maps"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// about offers a command that only reads about the entity named under key.
func about(key string, more params) command {
	p := params{key: required(text)}
	maps.Copy(p, more)
	return reading(p, fromCore(func(r *request) (wire.Raw, error) { return r.home.AboutEntity(r.ctx, r.caller, r.name, key, r.params) }))
}

// aboutEach offers a command that says something of each entity of a kind.
func aboutEach(listing home.Listing, p params) command {
	return reading(p, fromCore(func(r *request) (wire.Raw, error) {
		return r.home.ListEntities(r.ctx, r.caller, r.name, listing, r.params)
	}))
}

func subscribeCalendar(r *request) error {
	return asNotFound(r.followEntity("calendar", func(id string) home.Source { return r.home.CalendarUpdates(id, r.params) }))
}

func subscribeTimers(r *request) error {
	return asNotFound(r.followEntity("timer_list", r.home.TimerUpdates))
}

// asNotFound gives a missing entity the code that Core's newer subscriptions use.
func asNotFound(err error) error {
	if refused, ok := errors.AsType[*home.CoreError](err); ok && refused.Code == "invalid_entity_id" {
		return home.ErrNotFound
	}
	return err
}

func linkedDevices(r *request) (wire.Raw, error) {
	return r.home.LinkedDevices(r.ctx, r.caller, valueOf[string](r.params, "device_id"))
}

func compositeSplits(r *request) (wire.Raw, error) { return r.home.CompositeSplits(r.ctx, r.caller) }

func automaticEntityIDs(r *request) (wire.Raw, error) {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return nil, err
	}
	return r.home.AutomaticEntityIDs(r.ctx, r.caller, ids, r.params)
}

var searchable = oneOf(`area automation automation_blueprint config_entry device entity floor group integration label
	person scene script script_blueprint`)

func related(r *request) (wire.Raw, error) {
	return r.home.Related(r.ctx, r.caller, valueOf[string](r.params, "item_type"), valueOf[string](r.params, "item_id"), r.params)
}

func fossilEnergy(r *request) (wire.Raw, error) {
	return r.home.FossilEnergy(r.ctx, r.caller, textsOf(r.params, "energy_statistic_ids"), valueOf[string](r.params, "co2_statistic_id"), r.params)
}

var targetParams = params{"target": required(object), "expand_group": boolean, "primary_entities_only": boolean}

func extractFromTarget(r *request) error {
	target, err := parseTarget(valueOf[map[string]any](r.params, "target"), false)
	if err != nil {
		return err
	}
	return r.answer(r.home.ExtractTarget(r.caller, target, r.resolving(false)))
}

func explainTarget(r *request) error {
	target, err := parseTarget(valueOf[map[string]any](r.params, "target"), true)
	if err != nil {
		return err
	}
	return r.answer(r.home.ExplainTarget(r.caller, target, r.resolving(true)))
}

func servicesForTarget(r *request) (wire.Raw, error) {
	target, err := parseTarget(valueOf[map[string]any](r.params, "target"), false)
	if err != nil {
		return nil, err
	}
	return r.home.ServicesForTarget(r.ctx, r.caller, target, r.resolving(true).ExpandGroups)
}

func (r *request) resolving(expandsUnlessTold bool) home.Resolving {
	expand, told := r.params["expand_group"].(bool)
	return home.Resolving{ExpandGroups: expand || !told && expandsUnlessTold, PrimaryOnly: r.params["primary_entities_only"] != false}
}

// parseTarget reads a target to ask about. With keywords, "all" and "none" mean what they do in a call.
func parseTarget(given map[string]any, keywords bool) (home.Target, error) {
	own := maps.Clone(given)
	delete(own, "exclude")
	target, err := parseTargetIDs(own, keywords)
	if value, excludes := given["exclude"]; err == nil && excludes {
		keys, ok := value.(map[string]any)
		if !ok {
			return target, policy.Invalidf("exclude must be an object of target keys.")
		}
		target.Exclude = new(home.Target)
		*target.Exclude, err = parseTargetIDs(keys, false)
	}
	return target, err
}

var targetKeys = params{"entity_id": textOrTexts, "device_id": textOrTexts, "area_id": textOrTexts, "floor_id": textOrTexts, "label_id": textOrTexts}

func parseTargetIDs(given map[string]any, keywords bool) (target home.Target, err error) {
	given, target.IDs = maps.Clone(given), map[home.RegistryKind][]string{}
	maps.DeleteFunc(given, func(key string, value any) bool { return value == nil && targetKeys[key].fits != nil })
	if err := targetKeys.check(given); err != nil {
		return target, err
	}
	for _, kind := range home.TargetKinds() {
		key := kind.IDKey()
		switch word := policy.LowerASCII(valueOf[string](given, key)); {
		case keywords && word == "none":
		case kind != home.EntityRegistry:
			target.IDs[kind] = textsOf(given, key)
		case keywords && word == home.AllEntities:
			target.IDs[kind] = []string{word}
		default:
			if target.IDs[kind], err = entityIDs(given, key); err != nil {
				return target, err
			}
		}
	}
	return target, nil
}
