package query

import (
	"cmp"
	"maps"
	"slices"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A targetView is the home as one caller may know it, in the terms by which
// Core resolves a target. It is a copy, so the house is not held while it is searched.
type targetView struct {
	// entries are the entities that have a registry entry, and live those that have a state.
	entries []targetEntry
	live    []string
	// groups holds the members of what Core expands.
	groups map[string][]string
	// places holds devices, areas, floors and labels.
	places map[mirror.Kind]map[string]targetPlace
	splits map[string][]string
}

type targetEntry struct {
	*policy.Entity
	ownArea  string
	disabled bool
}

type targetPlace struct {
	area, floor, parent string
	labels              []string
}

func newTargetView(house *mirror.House, access *policy.Access) *targetView {
	v := &targetView{groups: map[string][]string{}, places: map[mirror.Kind]map[string]targetPlace{}, splits: map[string][]string{}}
	for _, id := range house.ReadableIDs(access) {
		e, row := house.Entities[id], house.Registries.Row(mirror.Entities, id)
		if row != nil {
			v.entries = append(v.entries, targetEntry{e, wire.Text(wire.Member(row.JSON, "area_id")), wire.Text(wire.Member(row.JSON, "disabled_by")) != ""})
		}
		if e.Live {
			v.live = append(v.live, id)
		}
		if policy.Domain(id) == "group" || isLockGroup(house.State(id), row) {
			v.groups[id] = slices.DeleteFunc(slices.Clone(e.Members), func(member string) bool { return !access.CanRead(&house.House, member) })
		}
	}
	for _, kind := range []mirror.Kind{mirror.Areas, mirror.Floors, mirror.Labels, mirror.Devices} {
		v.places[kind] = map[string]targetPlace{}
		for id := range redact.VisibleRows(house, access, kind) {
			row := house.Registries.Row(kind, id).JSON
			place := targetPlace{floor: wire.Text(wire.Member(row, "floor_id")), parent: wire.Text(wire.Member(row, "parent_device_id"))}
			if area := wire.Text(wire.Member(row, "area_id")); kind == mirror.Devices && (v.has(mirror.Areas, area) || access.ReadsAll()) {
				place.area = area
			}
			for label := range wire.Items(wire.Member(row, "labels")) {
				place.labels = append(place.labels, wire.Text(label))
			}
			v.places[kind][id] = place
		}
	}
	for id, successors := range house.Splits {
		v.splits[id] = slices.DeleteFunc(slices.Clone(successors), func(device string) bool { return !v.has(mirror.Devices, device) })
	}
	return v
}

// isLockGroup is true of the one kind of group outside group.* that Core expands, in the releases that do.
func isLockGroup(state *wire.State, row *mirror.Row) bool {
	return state != nil && policy.Domain(state.ID) == "lock" && wire.Member(state.Attributes, "group_entities") != nil &&
		(row == nil || wire.Text(wire.Member(row.JSON, "platform")) == "group")
}

func (v *targetView) has(kind mirror.Kind, id string) bool {
	_, ok := v.places[kind][id]
	return ok
}

// reach is what a target leads to.
type reach struct{ named, indirect, devices, areas map[string]bool }

// resolve leaves the target's Exclude aside. What is to be excluded takes in
// hidden and categorized entities, and groups beside their members.
func (v *targetView) resolve(t Target, how Resolving, excluding bool) reach {
	r := reach{named: map[string]bool{}, indirect: map[string]bool{}, devices: map[string]bool{}, areas: setOf(t.IDs[mirror.Areas])}
	if how.ExpandGroups {
		v.expand(t.IDs[mirror.Entities], r.named, map[string]bool{}, excluding)
	} else {
		r.named = setOf(t.IDs[mirror.Entities])
	}
	floors, labels := setOf(t.IDs[mirror.Floors]), setOf(t.IDs[mirror.Labels])
	labelled := func(its []string) bool { return slices.ContainsFunc(its, redact.In(labels)) }
	for id, area := range v.places[mirror.Areas] {
		if floors[area.floor] || labelled(area.labels) {
			r.areas[id] = true
		}
	}
	aimedAt := v.devicesOf(t.IDs[mirror.Devices], labelled)
	inAreas := map[string]bool{}
	for id, device := range v.places[mirror.Devices] {
		if r.areas[cmp.Or(device.area, v.places[mirror.Devices][device.parent].area)] {
			inAreas[id], r.devices[id] = true, true
		}
	}
	maps.Copy(r.devices, aimedAt)
	for _, e := range v.entries {
		byPlace := r.areas[e.ownArea] || !e.disabled && (aimedAt[e.Device] || e.ownArea == "" && inAreas[e.Device])
		secondary := e.Categorized && how.PrimaryOnly && !excluding
		if (excluding || !e.Hidden) && (labelled(e.Labels) || byPlace && !secondary) {
			r.indirect[e.ID] = true
		}
	}
	return r
}

// devicesOf returns the named and the labelled devices with their children. A split device stands for its successors.
func (v *targetView) devicesOf(named []string, labelled func([]string) bool) map[string]bool {
	devices := map[string]bool{}
	for _, id := range named {
		if len(v.splits[id]) == 0 {
			devices[id] = true
		}
		for _, successor := range v.splits[id] {
			devices[successor] = true
		}
	}
	all := v.places[mirror.Devices]
	for id, device := range all {
		if labelled(device.labels) || devices[device.parent] || labelled(all[device.parent].labels) {
			devices[id] = true
		}
	}
	return devices
}

func (v *targetView) expand(ids []string, found, seen map[string]bool, keepGroups bool) {
	for _, id := range ids {
		if seen[id] {
			continue
		}
		seen[id] = true
		members, isGroup := v.groups[id]
		if keepGroups || !isGroup && policy.Domain(id) != "group" {
			found[id] = true
		}
		v.expand(members, found, seen, keepGroups)
	}
}

// extract resolves a target and takes out what it excludes.
func (v *targetView) extract(t Target, how Resolving) reach {
	r := v.resolve(t, how, false)
	if t.Exclude != nil {
		out := v.resolve(*t.Exclude, how, true)
		for id := range out.entities() {
			delete(r.named, id)
			delete(r.indirect, id)
		}
		for id := range out.devices {
			delete(r.devices, id)
		}
		for id := range out.areas {
			delete(r.areas, id)
		}
	}
	return r
}

func (r reach) entities() map[string]bool {
	all := maps.Clone(r.named)
	maps.Copy(all, r.indirect)
	return all
}

// setOf leaves out the empty id, which is what an entity without a place has.
func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	delete(set, "")
	return set
}
