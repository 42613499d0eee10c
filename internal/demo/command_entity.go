package demo

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
)

func (h *Home) entityCommands() map[string]command {
	id, textOrNull, userOrNull := need("entity_id", anEntityID()), nullOr(aString()), nullOr(oneOf("user"))
	return map[string]command{
		"entity/source":                           answers(h.entitySources),
		"config/entity_registry/list":             answers(h.listEntries),
		"config/entity_registry/list_for_display": answers(h.listEntriesForDisplay),
		"config/entity_registry/get":              takes(h.onEntry(func(e *entry, _ object) (any, *failure) { return h.extendedRow(e), nil }), id),
		"config/entity_registry/get_entries":      takes(h.getEntries, need("entity_ids", entityIDs())),
		"config/entity_registry/remove": takes(h.onEntry(func(e *entry, _ object) (any, *failure) {
			h.uninstall(e.entityID)
			return nil, nil
		}), id),
		"config/entity_registry/update": takes(h.onEntry(h.updateEntry), id,
			may("aliases", listOf(aString())), may("area_id", textOrNull), may("categories", aDict()),
			may("device_class", textOrNull), may("icon", textOrNull), may("labels", listOf(aString())),
			may("name", textOrNull), may("new_entity_id", aString()), may("disabled_by", userOrNull),
			may("hidden_by", userOrNull), may("options_domain", aString()), may("options", nullOr(aDict()))),
	}
}

func (h *Home) entitySources() any {
	sources := object{}
	for e := range h.entities.all() {
		if h.live(e) {
			sources[e.id] = object{"domain": e.platform}
		}
	}
	return sources
}

func (h *Home) listEntries() any {
	rows := make([][]byte, 0, h.entries.size())
	for e := range h.entries.all() {
		if e.listed == nil {
			e.listed = slices.Clone(encode(h.entryRow(e)))
		}
		rows = append(rows, e.listed)
	}
	return encodeList(rows)
}

func (h *Home) listEntriesForDisplay() any {
	rows := []object{}
	for e := range h.entries.all() {
		if e.DisabledBy == "" {
			rows = append(rows, h.displayRow(e))
		}
	}
	return object{"entity_categories": json.RawMessage(`{"0":"config","1":"diagnostic"}`), "entities": rows}
}

func (h *Home) getEntries(r *invocation) (any, *failure) {
	rows := object{}
	for _, id := range textsOf(r.args["entity_ids"]) {
		if e := h.entries.get(id); e != nil {
			rows[id] = h.extendedRow(e)
		} else {
			rows[id] = nil
		}
	}
	return rows, nil
}

func (h *Home) onEntry(run func(*entry, object) (any, *failure)) commandHandler {
	return func(r *invocation) (any, *failure) {
		e := h.entries.get(textOf(r.args["entity_id"]))
		if e == nil {
			return nil, fail(codeNotFound, "Entity not found")
		}
		return run(e, r.args)
	}
}

func (h *Home) updateEntry(e *entry, args object) (any, *failure) {
	domain, hasDomain := args["options_domain"].(string)
	options, hasOptions := args["options"]
	if hasDomain != hasOptions {
		return nil, fail(codeInvalidFormat, "some but not all values in the same group of inclusion 'entity_option'")
	}
	if to, ok := args["new_entity_id"].(string); ok {
		if err := h.checkRename(e.entityID, to); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(h.admitPlaces(args, e.AreaID), e.checkOwnArea(args)); err != nil {
		return nil, err
	}
	e = h.editEntry(e, func(e *entry) {
		assignTexts(args, map[string]*string{
			"area_id": &e.AreaID, "device_class": &e.deviceClass, "icon": &e.icon, "name": &e.name,
			"new_entity_id": &e.entityID, "disabled_by": &e.DisabledBy, "hidden_by": &e.HiddenBy,
		})
		assignSet(args, "labels", &e.Labels)
		assignSet(args, "aliases", &e.aliases)
		e.categories = merged(e.categories, objectOf(args["categories"]))
	})
	if hasOptions {
		e = h.editEntry(e, func(e *entry) { e.Options = merged(e.Options, object{domain: options}) })
	}
	result := object{"entity_entry": h.extendedRow(e)}
	if disabledBy, given := args["disabled_by"]; given && disabledBy == nil {
		result["reload_delay"] = 30
	}
	return result, nil
}

// assignTexts sets each field whose key is given. Null empties it.
func assignTexts(args object, fields map[string]*string) {
	for key, target := range fields {
		if value, given := args[key]; given {
			*target = textOf(value)
		}
	}
}

func assignSet(args object, key string, target *[]string) {
	if value, given := args[key]; given {
		*target = slices.Compact(slices.Sorted(slices.Values(textsOf(value))))
	}
}

// merged copies base with the changes, in which null removes a key.
func merged(base, changes object) object {
	result := copyShallow(base)
	maps.Copy(result, changes)
	maps.DeleteFunc(result, func(_ string, value any) bool { return value == nil })
	return result
}
