package home

import (
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const historyOptions = "start_time end_time include_start_time_state significant_changes_only minimal_response no_attributes"

// redactHistory filters lists of short states by entity id.
func (h *Home) redactHistory(c policy.Caller, states wire.Raw) wire.Raw {
	readable := h.readerFor(c)
	row := keeping("lu lc").with("s a", concealing(h.mentionsFor(c)))
	return wire.MapObject(states, func(id string, rows wire.Raw) wire.Raw {
		if !readable(id) {
			return nil
		}
		return wire.MapArray(rows, row.apply)
	})
}

// aimLogbook adds to a command those of the entities and devices that the caller may know of.
func (h *Home) aimLogbook(c policy.Caller, command hass.Command, ids, devices []string) error {
	known, err := readAs(h, &c, func(house *mirror.House) ([]string, error) {
		var known []string
		visible := visibleRows(house, c.Access, mirror.Devices)
		for _, id := range devices {
			if visible[id] || c.Access.ReadsAll() {
				known = append(known, id)
			}
		}
		return known, nil
	})
	if len(known) > 0 {
		command["device_ids"] = known
	}
	if err == nil && (len(ids) > 0 || len(devices) > 0 && len(known) == 0) {
		command["entity_ids"], err = h.askable(c, readLogbook, ids)
	}
	return err
}
