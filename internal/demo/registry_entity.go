package demo

import (
	"bytes"
	"cmp"
	"maps"
	"time"
)

// entry is a row of the entity registry.
type entry struct {
	Entry
	id, entityID string
	originalName string
	// nameless is set in newer Core for an entity that goes by its device's name alone.
	nameless bool
	// What the user set, which overrides what the integration gives.
	name, icon, deviceClass string
	aliases                 []string
	categories              object
	created, modified       time.Time
	// listed caches the encoded row.
	listed []byte
}

func (h *Home) entryRow(e *entry) object {
	row := object{
		"area_id": orNull(e.AreaID), "categories": copyShallow(e.categories), "config_entry_id": configEntryID(e.Platform),
		"config_subentry_id": nil, "created_at": epochTime(e.created), "device_id": orNull(e.DeviceID),
		"disabled_by": orNull(e.DisabledBy), "entity_category": orNull(e.Category), "entity_id": e.entityID,
		"hidden_by": orNull(e.HiddenBy), "icon": orNull(e.icon), "id": e.id, "labels": textsOf(e.Labels),
		"modified_at": epochTime(e.modified), "name": orNull(e.name), "options": copyShallow(e.Options),
		"original_name": orNull(e.originalName), "platform": e.Platform, "translation_key": nil, "unique_id": e.UniqueID,
	}
	if h.newer {
		row["next_name_part"] = nextNamePart(e.AreaID, e.DeviceID, "device")
	} else {
		row["has_entity_name"] = false
	}
	return row
}

func (h *Home) extendedRow(e *entry) object {
	row := h.entryRow(e)
	maps.Copy(row, object{
		"aliases": textsOf(e.aliases), "capabilities": nil, "device_class": orNull(e.deviceClass),
		"original_device_class": orNull(e.DeviceClass), "original_icon": nil,
	})
	return row
}

func (h *Home) displayRow(e *entry) object {
	row := object{
		"ei": e.entityID, "pl": e.Platform, "lb": textsOf(e.Labels), "ai": orNull(e.AreaID), "di": orNull(e.DeviceID),
		"ic": orNull(e.icon), "en": orNull(cmp.Or(e.name, e.originalName)),
		"ec": object{"config": 0, "diagnostic": 1}[e.Category],
	}
	if e.HiddenBy != "" {
		row["hb"] = true
	}
	if h.newer {
		row["np"] = nextNamePart(e.AreaID, e.DeviceID, "device")
	}
	maps.DeleteFunc(row, func(_ string, value any) bool { return value == nil })
	return row
}

func nextNamePart(areaID, ownerID, owner string) any {
	switch {
	case areaID != "":
		return "area"
	case ownerID != "":
		return owner
	}
	return nil
}

func configEntryID(platform string) string { return registryID("config entry " + platform) }

// copyShallow is never nil, so that it encodes as {}.
func copyShallow(value object) object {
	copied := object{}
	maps.Copy(copied, value)
	return copied
}

// oldValues gives the "changes" of a registry event.
func oldValues(before, after object) object {
	changes := object{}
	for key, old := range before {
		if key != "next_name_part" && !bytes.Equal(encode(old), encode(after[key])) {
			changes[key] = old
		}
	}
	return changes
}

func (h *Home) register(e *entity, given Entry) {
	given.Platform = e.platform
	given.DeviceClass = cmp.Or(given.DeviceClass, textOf(e.attributes["device_class"]))
	if old := h.entries.get(e.id); old != nil {
		next := *old
		given.UniqueID = cmp.Or(given.UniqueID, old.UniqueID)
		next.Entry = given
		next.originalName, next.nameless = h.ownName(e.name(), given.DeviceID)
		h.replaceEntry(old, &next, nil)
		return
	}
	given.UniqueID = cmp.Or(given.UniqueID, objectIDOf(e.id))
	now := h.now()
	created := &entry{Entry: given, id: registryID(e.id + isoTime(now)), entityID: e.id, created: now, modified: now}
	created.originalName, created.nameless = h.ownName(e.name(), given.DeviceID)
	h.entries.put(e.id, created)
	h.fire("entity_registry_updated", object{"action": "create", "entity_id": e.id}, byNobody())
}

// unregister removes an entity's entry, if it has one, and lets the entity react.
func (h *Home) unregister(id string, reaction func()) {
	if h.entries.get(id) == nil {
		reaction()
		return
	}
	h.entries.remove(id)
	h.fireAndReact("entity_registry_updated", object{"action": "remove", "entity_id": id}, reaction)
}

// editEntry changes a copy of an entry and puts that in its place.
func (h *Home) editEntry(old *entry, edit func(*entry)) *entry {
	next := *old
	edit(&next)
	return h.replaceEntry(old, &next, h.entities.get(old.entityID))
}

// replaceEntry announces the change, to which the entity, if any, reacts.
func (h *Home) replaceEntry(old, next *entry, e *entity) *entry {
	changes := oldValues(h.extendedRow(old), h.extendedRow(next))
	if len(changes) == 0 {
		return old
	}
	next.modified, next.listed = h.now(), nil
	event := object{"action": "update", "entity_id": next.entityID, "changes": changes}
	if next.entityID != old.entityID {
		event["old_entity_id"] = old.entityID
		h.entries.remove(old.entityID)
	}
	h.entries.put(next.entityID, next)
	h.fireAndReact("entity_registry_updated", event, func() {
		if next.entityID != old.entityID {
			h.removeState(old.entityID, byNobody())
			if e != nil {
				h.detach(e.id)
				e.id = next.entityID
				e.showToken()
				h.attach(e)
			}
		}
		if e != nil {
			h.publish(e, byNobody())
		}
	})
	if next.entityID != old.entityID {
		h.rewrap(old.entityID, next.entityID)
	}
	return next
}

func (h *Home) checkRename(from, to string) *failure {
	switch {
	case from == to:
	case h.entries.get(to) != nil || h.states.get(to) != nil:
		return fail(codeInvalidInfo, "Entity with this ID is already registered")
	case !validEntityID(to):
		return fail(codeInvalidInfo, "Invalid entity ID")
	case domainOf(from) != domainOf(to):
		return fail(codeInvalidInfo, "New entity ID should be same domain")
	}
	return nil
}
