package demo

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

// placeRegistry holds areas, floors or labels, which differ only in their fields.
type placeRegistry struct {
	kind string
	// fields are those a user may set, besides the name.
	fields []field
	rows   table[object]
}

func newAreaRegistry() *placeRegistry {
	textOrNull := nullOr(aString())
	return &placeRegistry{kind: "area", fields: []field{
		may("aliases", listOf(aString())), may("labels", listOf(aString())), may("floor_id", textOrNull), may("icon", textOrNull),
		may("picture", textOrNull), may("humidity_entity_id", textOrNull), may("temperature_entity_id", textOrNull),
	}}
}

func newFloorRegistry() *placeRegistry {
	return &placeRegistry{kind: "floor", fields: []field{
		may("aliases", listOf(aString())), may("icon", nullOr(aString())), may("level", nullOr(anInt())),
	}}
}

func newLabelRegistry() *placeRegistry {
	textOrNull := nullOr(aString())
	return &placeRegistry{kind: "label", fields: []field{may("color", textOrNull), may("description", textOrNull), may("icon", textOrNull)}}
}

func (p *placeRegistry) idKey() string { return p.kind + "_id" }

// freeID makes an id from a name. A deleted row's id is free again.
func (p *placeRegistry) freeID(name string) string {
	id := slugify(name)
	for n := 2; p.rows.get(id) != nil; n++ {
		id = slugify(name) + "_" + strconv.Itoa(n)
	}
	return id
}

func (p *placeRegistry) checkName(id, name string) *failure {
	normal := func(name string) string { return strings.ReplaceAll(strings.ToLower(name), " ", "") }
	for row := range p.rows.all() {
		if row[p.idKey()] != id && normal(textOf(row["name"])) == normal(name) {
			return fail(codeInvalidInfo, "The name %s (%s) is already in use", name, normal(name))
		}
	}
	return nil
}

// putPlace creates a row or changes the given values of one.
func (h *Home) putPlace(p *placeRegistry, id string, values object) object {
	old, action, now := p.rows.get(id), "update", epochTime(h.now())
	row := maps.Clone(old)
	if old == nil {
		action, row = "create", object{p.idKey(): id, "created_at": now}
		for _, f := range p.fields {
			if row[f.name] = nil; f.name == "aliases" || f.name == "labels" {
				row[f.name] = []string{}
			}
		}
	}
	maps.Copy(row, values)
	if old != nil && len(oldValues(old, row)) == 0 {
		return old
	}
	row["modified_at"] = now
	p.rows.put(id, row)
	h.announcePlace(p, action, id)
	return row
}

func (h *Home) announcePlace(p *placeRegistry, action, id string) {
	h.fire(p.kind+"_registry_updated", object{"action": action, p.idKey(): id}, byNobody())
}

// admitPlaces holds the update of an entity or a device to what newer Core
// asks: it refuses a move to an unknown area, and drops unknown labels from args.
func (h *Home) admitPlaces(args object, presentArea string) *failure {
	if !h.newer {
		return nil
	}
	if area := textOf(args["area_id"]); area != "" && area != presentArea && h.areas.rows.get(area) == nil {
		return fail(codeInvalidInfo, "Area '%s' not found.", area)
	}
	if labels, given := args["labels"]; given {
		args["labels"] = slices.DeleteFunc(textsOf(labels), func(id string) bool { return h.labels.rows.get(id) == nil })
	}
	return nil
}

// removePlace empties an area first. What uses a floor or a label reacts to its removal.
func (h *Home) removePlace(p *placeRegistry, id string) {
	p.rows.remove(id)
	if p == h.areas {
		h.releasePlace(p, id)
		h.announcePlace(p, "remove", id)
		return
	}
	h.fireAndReact(p.kind+"_registry_updated", object{"action": "remove", p.idKey(): id}, func() { h.releasePlace(p, id) })
}

func (h *Home) releasePlace(p *placeRegistry, id string) {
	without := func(labels []string) []string {
		return slices.DeleteFunc(textsOf(labels), func(label string) bool { return p == h.labels && label == id })
	}
	release := func(areaID *string, labels *[]string) {
		if *labels = without(*labels); p == h.areas && *areaID == id {
			*areaID = ""
		}
	}
	for area := range h.areas.rows.all() {
		values := object{"labels": without(textsOf(area["labels"]))}
		if p == h.floors && area["floor_id"] == id {
			values["floor_id"] = nil
		}
		h.putPlace(h.areas, textOf(area["area_id"]), values)
	}
	for d := range h.devices.all() {
		h.editDevice(d, func(d *device) { release(&d.AreaID, &d.Labels) })
	}
	for e := range h.entries.all() {
		if e.AreaID == id || slices.Contains(e.Labels, id) {
			h.editEntry(e, func(e *entry) { release(&e.AreaID, &e.Labels) })
		}
	}
}

func (h *Home) placeCommands(p *placeRegistry) map[string]command {
	prefix, id := "config/"+p.kind+"_registry/", need(p.idKey(), aString())
	save := func(id string, args object) (any, *failure) {
		if name, given := args["name"].(string); given {
			if err := p.checkName(id, name); err != nil {
				return nil, err
			}
		}
		return h.putPlace(p, id, args), nil
	}
	return map[string]command{
		prefix + "list": answers(func() any { return slices.AppendSeq([]object{}, p.rows.all()) }),
		prefix + "create": takes(func(r *invocation) (any, *failure) {
			return save(p.freeID(textOf(r.args["name"])), r.args)
		}, append(slices.Clone(p.fields), need("name", aString()))...),
		prefix + "update": takes(func(r *invocation) (any, *failure) {
			id := textOf(r.args[p.idKey()])
			if p.rows.get(id) == nil {
				return nil, fail("unknown_error", "Unknown error")
			}
			// Core announces every update of an area, even one that changes nothing.
			if old := p.rows.get(id); p == h.areas && len(oldValues(r.args, old)) == 0 {
				h.announcePlace(p, "update", id)
			}
			return save(id, r.args)
		}, append(slices.Clone(p.fields), id, may("name", aString()))...),
		prefix + "delete": takes(func(r *invocation) (any, *failure) {
			id := textOf(r.args[p.idKey()])
			if p.rows.get(id) == nil {
				return nil, fail(codeInvalidInfo, "%s ID doesn't exist", strings.ToUpper(p.kind[:1])+p.kind[1:])
			}
			if h.removePlace(p, id); p == h.areas {
				return "success", nil
			}
			return nil, nil
		}, id),
	}
}
