package demo

import (
	"maps"
	"time"
)

// device is a row of the device registry.
type device struct {
	Device
	nameByUser, disabledBy string
	created, modified      time.Time
}

func (h *Home) deviceRow(d *device) object {
	configEntry := configEntryID("demo")
	row := object{
		"area_id": orNull(d.AreaID), "created_at": epochTime(d.created), "disabled_by": orNull(d.disabledBy), "id": d.ID,
		"identifiers": [][]string{{"demo", d.ID}}, "labels": textsOf(d.Labels), "modified_at": epochTime(d.modified),
		"name_by_user": orNull(d.nameByUser), "name": orNull(d.Name),
	}
	if h.newer {
		maps.Copy(row, object{
			"config_entry_id": configEntry, "config_subentry_id": nil, "parent_device_id": orNull(d.ParentID),
			"next_name_part": nextNamePart(d.AreaID, d.ParentID, "parent_device"),
		})
	}
	if d.ParentID == "" {
		maps.Copy(row, object{
			"configuration_url": nil, "config_entries": []string{configEntry}, "config_entries_subentries": object{configEntry: []any{nil}},
			"connections": [][]string{{"mac", macAddress(d.ID)}}, "entry_type": nil, "hw_version": nil,
			"manufacturer": orNull(d.Manufacturer), "model": orNull(d.Model), "model_id": nil, "primary_config_entry": configEntry,
			"serial_number": nil, "sw_version": nil, "via_device_id": orNull(d.ViaID),
		})
	}
	return row
}

// macAddress is a locally administered one, which belongs to no maker.
func macAddress(deviceID string) string {
	address, digits := "02", registryID(deviceID)
	for i := 0; i < 10; i += 2 {
		address += ":" + digits[i:i+2]
	}
	return address
}

func (h *Home) putDevice(given Device) {
	if old := h.devices.get(given.ID); old != nil {
		h.editDevice(old, func(d *device) { d.Device = given })
		return
	}
	now := h.now()
	h.devices.put(given.ID, &device{Device: given, created: now, modified: now})
	h.fire("device_registry_updated", object{"action": "create", "device_id": given.ID}, byNobody())
}

// editDevice sends no events for the device's entities, unless it disables or
// enables them.
func (h *Home) editDevice(d *device, edit func(*device)) {
	before := h.deviceRow(d)
	edit(d)
	changes := oldValues(before, h.deviceRow(d))
	if len(changes) == 0 {
		return
	}
	d.modified = h.now()
	h.fireAndReact("device_registry_updated", object{"action": "update", "device_id": d.ID, "changes": changes}, func() {
		if _, toggled := changes["disabled_by"]; toggled {
			h.toggleEntriesOf(d)
		}
	})
}

func (h *Home) toggleEntriesOf(d *device) {
	from, to := "", "device"
	if d.disabledBy == "" {
		from, to = to, from
	}
	for e := range h.entries.all() {
		if e.DeviceID == d.ID && e.DisabledBy == from {
			h.editEntry(e, func(e *entry) { e.DisabledBy = to })
		}
	}
}

func (h *Home) deviceCommands() map[string]command {
	commands := map[string]command{
		"config/device_registry/list": answers(h.listDevices),
		"config/device_registry/update": takes(h.updateDevice, need("device_id", aString()),
			may("area_id", nullOr(aString())), may("disabled_by", nullOr(oneOf("user"))),
			may("labels", listOf(aString())), may("name_by_user", nullOr(aString()))),
	}
	if h.newer {
		commands["config/device_registry/list_composite_splits"] = answers(h.listSplits)
	}
	return commands
}

// listDevices puts child devices last.
func (h *Home) listDevices() any {
	rows, children := []object{}, []object{}
	for d := range h.devices.all() {
		if d.ParentID == "" {
			rows = append(rows, h.deviceRow(d))
		} else {
			children = append(children, h.deviceRow(d))
		}
	}
	return append(rows, children...)
}

func (h *Home) updateDevice(r *invocation) (any, *failure) {
	d := h.devices.get(textOf(r.args["device_id"]))
	switch {
	case d == nil && h.newer:
		return nil, fail(codeNotFound, "Device not found")
	case d == nil:
		return nil, fail("unknown_error", "Unknown error")
	}
	if err := h.admitPlaces(r.args, d.AreaID); err != nil {
		return nil, err
	}
	h.editDevice(d, func(d *device) {
		assignTexts(r.args, map[string]*string{"area_id": &d.AreaID, "disabled_by": &d.disabledBy, "name_by_user": &d.nameByUser})
		assignSet(r.args, "labels", &d.Labels)
	})
	return h.deviceRow(d), nil
}

func (h *Home) listSplits() any {
	rows := object{}
	for id, splits := range h.splits {
		rows[id] = object{"split_ids": splits, "primary_id": splits[0]}
	}
	return rows
}
