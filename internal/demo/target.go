package demo

import (
	"maps"
	"slices"
	"strings"
)

const (
	matchAll  = "all"
	matchNone = "none"
)

func targetKeys() []string {
	return []string{"entity_id", "device_id", "area_id", "floor_id", "label_id"}
}

func (h *Home) targetFields() []field {
	entities, others := entityIDs(), oneOrMore(aString())
	fields := []field{may("entity_id", kind{want: entities.want, parse: func(value any) (any, bool) {
		// Core reads null as the text "None".
		if word := strings.ToLower(pythonText(value)); word == matchAll || word == matchNone {
			return word, true
		}
		return entities.parse(value)
	}})}
	for _, key := range targetKeys()[1:] {
		fields = append(fields, may(key, kind{want: others.want, parse: func(value any) (any, bool) {
			if _, checked := value.([]string); checked || value == matchNone {
				return value, true
			}
			return others.parse(value)
		}}))
	}
	if h.newer {
		fields = append(fields, may("exclude", dictOf(fields...)))
	}
	return fields
}

func hasTarget(data object) bool {
	return slices.ContainsFunc(targetKeys(), func(key string) bool { return data[key] != nil })
}

func withoutTarget(data object) object {
	rest := maps.Clone(data)
	for _, key := range append(targetKeys(), "exclude") {
		delete(rest, key)
	}
	return rest
}

// selection holds the ids that a target reaches, whether or not they exist.
// An id maps to true when it was named, and to false when reached indirectly.
type selection map[string]bool

// selectEntities resolves a checked target. "all" reaches nothing here, since
// its meaning depends on the service.
func (h *Home) selectEntities(target object) selection {
	selected := h.reach(target, false)
	for id := range h.excluded(target) {
		delete(selected, id)
	}
	return selected
}

func (h *Home) excluded(target object) selection {
	return h.reach(objectOf(target["exclude"]), true)
}

// reach skips hidden and secondary entities, unless it is excluding.
func (h *Home) reach(target object, excluding bool) selection {
	selected := selection(h.expandGroups(textsOf(target["entity_id"]), excluding))
	labels := textsOf(target["label_id"])
	areas := h.reachedAreas(textsOf(target["area_id"]), textsOf(target["floor_id"]), labels)
	devices := h.reachedDevices(textsOf(target["device_id"]), labels)
	if len(labels)+len(areas)+len(devices) == 0 {
		return selected
	}
	for e := range h.entries.all() {
		if selected[e.entityID] || e.HiddenBy != "" && !excluding {
			continue
		}
		inPlace := devices[e.DeviceID] || areas[h.areaOfEntry(e)]
		if overlap(e.Labels, labels) || inPlace && (e.Category == "" || excluding) {
			selected[e.entityID] = false
		}
	}
	return selected
}

func (h *Home) reachedAreas(ids, floors, labels []string) map[string]bool {
	areas := map[string]bool{}
	for _, id := range ids {
		areas[id] = true
	}
	for area := range h.areas.rows.all() {
		floor := textOf(area["floor_id"])
		if floor != "" && slices.Contains(floors, floor) || overlap(textsOf(area["labels"]), labels) {
			areas[textOf(area["area_id"])] = true
		}
	}
	delete(areas, "")
	return areas
}

func (h *Home) reachedDevices(ids, labels []string) map[string]bool {
	devices := map[string]bool{}
	for _, id := range ids {
		devices[id] = true
		for _, split := range h.splits[id] {
			devices[split] = true
		}
	}
	delete(devices, "")
	for d := range h.devices.all() {
		if overlap(d.Labels, labels) {
			devices[d.ID] = true
		}
	}
	for d := range h.devices.all() {
		if devices[d.ParentID] {
			devices[d.ID] = true
		}
	}
	return devices
}

// areaOfEntry is the entity's own area, or its device's, or that of the
// device's parent.
func (h *Home) areaOfEntry(e *entry) string {
	d := h.devices.get(e.DeviceID)
	if e.AreaID != "" || d == nil {
		return e.AreaID
	}
	if parent := h.devices.get(d.ParentID); d.AreaID == "" && parent != nil {
		return parent.AreaID
	}
	return d.AreaID
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(item string) bool { return slices.Contains(b, item) })
}
