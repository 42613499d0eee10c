package query

import (
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const historyOptions = "start_time end_time include_start_time_state significant_changes_only minimal_response no_attributes"

// redactHistory filters lists of short states by entity id.
func (r *Reader) redactHistory(c policy.Caller, states wire.Raw) wire.Raw {
	readable := r.guard.ReaderFor(c)
	row := redact.Keeping("lu lc").With("s a", redact.Concealing(r.guard.MentionsFor(c)))
	return wire.MapObject(states, func(id string, rows wire.Raw) wire.Raw {
		if !readable(id) {
			return nil
		}
		return wire.MapArray(rows, row.Apply)
	})
}

// aimLogbook adds to a command those of the entities and devices that the caller may know of.
func (r *Reader) aimLogbook(c policy.Caller, command hass.Command, ids, devices []string) error {
	known, err := guard.Read(r.guard, &c, func(house *mirror.House) ([]string, error) {
		var known []string
		visible := redact.VisibleRows(house, c.Access, mirror.Devices)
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
		command["entity_ids"], err = r.askable(c, readLogbook, ids)
	}
	return err
}
