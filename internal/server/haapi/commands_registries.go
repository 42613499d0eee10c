package haapi

import (
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

var registryCommands = []command{
	handle("config/area_registry/list", read, nil, registry(query.AreaRegistry)),
	handle("config/floor_registry/list", read, nil, registry(query.FloorRegistry)),
	handle("config/label_registry/list", read, nil, registry(query.LabelRegistry)),
	handle("config/device_registry/list", read, nil, registry(query.DeviceRegistry)).large(),
	handle("config/entity_registry/list", read, nil, registry(query.EntityRegistry)).large(),
	// A narrow caller's entities show no categories.
	ask("config/category_registry/list", read, params{"scope": required(text)}, query.NeedWholeHomeOr(`[]`), query.AsItIs),

	handle("config/entity_registry/list_for_display", read, filteringParams, fromCore(registryForDisplay)),
	ask("config/entity_registry/get_entries", read, params{"entity_ids": required(ofEntities(textOrTexts))}, needEntries, query.EntityEntries),
	handle("config/entity_registry/get", read, oneEntity, fromCore(registryEntry)),
	ask("config/entity_registry/settings/get", read, nil, query.NeedNothing, query.AsItIs).recent(),
	ask("config/entity_registry/get_automatic_entity_ids", read, params{"entity_ids": required(ofEntities(textOrTexts)), "overrides": object},
		query.NeedWholeHome("The answer tells which ids are taken, so it needs a key that reads the whole home."), query.AsItIs),

	ask("config/device_registry/list_linked_devices", read, params{"device_id": required(text)},
		query.NeedDevice("device_id"), query.Under("linked_devices", query.IDs(query.Devices))).recent(),
	ask("config/device_registry/list_composite_splits", read, nil, query.NeedNothing, query.DeviceSplits).recent(),
	ask("search/related", read, params{"item_type": required(searchable), "item_id": required(text), "include_disabled_entities": boolean},
		query.NeedSearchedItem, query.Related),
}

var searchable = oneOf(`area automation automation_blueprint config_entry device entity floor group integration label
	person scene script script_blueprint`)

func registry(kind query.RegistryKind) func(*request) error {
	return func(r *request) error { return r.answer(r.reader.Registry(r.caller, kind)) }
}

func registryForDisplay(r *request) (wire.Raw, error) {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return nil, err
	}
	filter, err := parseEntityFilter(r.params)
	if err != nil {
		return nil, err
	}
	return r.reader.RegistryForDisplay(r.ctx, r.caller, ids, filter.keeps)
}

var (
	needEntries = query.NeedEntities(query.ReadRegistry, "entity_ids")
	entries     = query.NewQuestion("config/entity_registry/get_entries", needEntries, query.EntityEntries)
)

// registryEntry asks for a list of one, since Core's own error would differ for a hidden entity.
func registryEntry(r *request) (wire.Raw, error) {
	id, ok := policy.ParseEntityID(valueOf[string](r.params, "entity_id"))
	if !ok {
		return nil, policy.Invalidf("entity_id must be an entity id, such as light.hall.")
	}
	found, err := r.reader.Ask(r.ctx, r.caller, entries, query.Params{"entity_ids": []string{id}})
	entry := wire.Member(found, id)
	if err == nil && entry.Kind() != '{' {
		err = &homeerr.CoreError{Code: codeNotFound, Message: "The registry has no such entity."}
	}
	return entry, err
}
