package query

import (
	"context"
	"slices"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// knownDevices returns what says whether the caller may know of a device.
func (r *Reader) knownDevices(c policy.Caller) (func(id string) bool, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (func(string) bool, error) {
		if c.Access.ReadsAll() {
			return func(string) bool { return true }, nil
		}
		return redact.In(redact.VisibleRows(house, c.Access, mirror.Devices)), nil
	})
}

// LinkedDevices returns the devices of other integrations that are the same thing as this one.
func (r *Reader) LinkedDevices(ctx context.Context, c policy.Caller, id string) (wire.Raw, error) {
	known, err := r.knownDevices(c)
	if err != nil {
		return nil, err
	}
	if !known(id) {
		return nil, &homeerr.CoreError{Code: "not_found", Message: "Device not found."}
	}
	reply, err := r.guard.Ask(ctx, c, hass.Command{"type": "config/device_registry/list_linked_devices", "device_id": id})
	return redact.Shape{}.With("linked_devices", redact.Only(known)).Apply(reply), err
}

// CompositeSplits returns the successors of each device that Core has split, by its former id.
func (r *Reader) CompositeSplits(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := r.guard.Ask(ctx, c, hass.Command{"type": "config/device_registry/list_composite_splits"})
	if err != nil {
		return nil, err
	}
	known, err := r.knownDevices(c)
	if err != nil {
		return nil, err
	}
	filter := redact.Shape{}.With("split_ids", redact.Only(known)).With("primary_id", redact.NullUnless(known))
	return wire.MapObject(reply, func(_ string, split wire.Raw) wire.Raw {
		if split = filter.Apply(split); len(wire.Member(split, "split_ids")) <= len("[]") {
			return nil
		}
		return split
	}), nil
}

// AutomaticEntityIDs returns the ids that Core would give to entities. It
// numbers an id that is taken, and so answers for every entity of the home.
func (r *Reader) AutomaticEntityIDs(ctx context.Context, c policy.Caller, ids []string, options Options) (wire.Raw, error) {
	const commandType = "config/entity_registry/get_automatic_entity_ids"
	if !c.Access.ReadsAll() {
		refusal := policy.NotGranted("The answer tells which ids are taken, so it needs a key that reads the whole home.")
		refusal.Missing = policy.Need{Kind: string(policy.Read), Value: policy.WholeHome}
		return nil, r.guard.Refuse(c, "command", commandType, refusal)
	}
	command := options.command(commandType, "overrides")
	command["entity_ids"] = append([]string{}, ids...)
	return r.guard.Ask(ctx, c, command)
}

// Related returns what Core's search relates to an item, as lists of ids by kind.
//
// Core follows links through hidden entities too. So a narrow caller gets only
// readable entities, and the places and integrations that those or the item belong to.
func (r *Reader) Related(ctx context.Context, c policy.Caller, kind, id string, options Options) (wire.Raw, error) {
	command := options.command("search/related", "include_disabled_entities")
	command["item_type"], command["item_id"] = kind, id
	if c.Access.ReadsAll() {
		return r.guard.Ask(ctx, c, command)
	}
	known, err := guard.Read(r.guard, &c, func(house *mirror.House) (bool, error) {
		if isEntityKind(kind) {
			return len(r.guard.KeepReadable(house, c, readDetails, []string{id})) > 0, nil
		}
		return belongings(house, house.ReadableIDs(c.Access))[kind][id], nil
	})
	if err != nil || !known {
		return wire.Raw("{}"), err
	}
	reply, err := r.guard.Ask(ctx, c, command)
	if err != nil {
		return nil, err
	}
	return guard.Read(r.guard, &c, func(house *mirror.House) (wire.Raw, error) {
		return redactRelated(house, c.Access, kind, id, reply), nil
	})
}

func isEntityKind(kind string) bool {
	return slices.Contains([]string{"entity", "automation", "group", "person", "scene", "script"}, kind)
}

func redactRelated(house *mirror.House, access *policy.Access, kind, id string, reply wire.Raw) wire.Raw {
	entities := map[string]bool{}
	if isEntityKind(kind) {
		entities[id] = true
	}
	for key, ids := range wire.Members(reply) {
		// An automation may be related to a place only by a hidden entity that is there.
		if key == "entity" || isEntityKind(key) && isEntityKind(kind) {
			for item := range wire.Items(ids) {
				entities[wire.Text(item)] = true
			}
		}
	}
	var readable []string
	for each := range entities {
		if entities[each] = access.CanRead(&house.House, each); entities[each] {
			readable = append(readable, each)
		}
	}
	places := belongings(house, readable)
	return wire.MapObject(reply, func(key string, ids wire.Raw) wire.Raw {
		visible := places[key]
		if isEntityKind(key) {
			visible = entities
		}
		if ids = redact.Only(redact.In(visible))(ids); len(ids) <= len("[]") {
			return nil
		}
		return ids
	})
}

// belongings returns what entities belong to, by the kinds of Core's search.
func belongings(house *mirror.House, ids []string) map[string]map[string]bool {
	all := map[string]map[string]bool{}
	add := func(kind string, ids ...string) {
		for _, id := range ids {
			if all[kind] == nil {
				all[kind] = map[string]bool{}
			}
			all[kind][id] = id != ""
		}
	}
	for _, id := range ids {
		e, row := house.Entities[id], house.Registries.Row(mirror.Entities, id)
		if e == nil || row == nil {
			continue
		}
		add("area", e.Area)
		add("floor", e.Floor)
		add("device", e.Device, e.ParentDevice)
		add("label", slices.Concat(e.Labels, e.InheritedLabels)...)
		add("config_entry", wire.Text(wire.Member(row.JSON, "config_entry_id")))
		add("integration", wire.Text(wire.Member(row.JSON, "platform")))
	}
	return all
}
