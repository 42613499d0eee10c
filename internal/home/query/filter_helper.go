package query

import (
	"context"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Helpers lists the tags, zones or helpers of one domain that were made in Core's UI.
func (r *Reader) Helpers(ctx context.Context, c policy.Caller, domain string) (wire.Raw, error) {
	reply, err := r.guard.Ask(ctx, c, hass.Command{"type": domain + "/list"})
	if err != nil {
		return nil, err
	}
	visible, item, err := r.helperFilter(c, domain)
	if err != nil {
		return nil, err
	}
	filter := func(items wire.Raw) wire.Raw { return redact.Rows(items, "id", visible, item) }
	if domain == "person" {
		return redact.Shape{}.With("storage config", filter).Apply(reply), nil
	}
	return filter(reply), nil
}

// HelperUpdates gives the items that Helpers lists, and then each change to one.
func (r *Reader) HelperUpdates(domain string) Source {
	var (
		begun bool
		// shown outlives an item's entity, which may be gone before Core tells of the item's removal.
		shown = map[string]bool{}
	)
	return Source{
		command: func(policy.Caller) (hass.Command, error) { return hass.Command{"type": domain + "/subscribe"}, nil },
		filter: func(c policy.Caller, event wire.Raw) wire.Raw {
			visible, item, err := r.helperFilter(c, domain)
			if err != nil {
				return nil
			}
			idKey := domain + "_id"
			changes := wire.MapArray(event, func(change wire.Raw) wire.Raw {
				id, removed := wire.Text(wire.Member(change, idKey)), wire.Text(wire.Member(change, "change_type")) == "removed"
				filter, wasShown := redact.Keeping("change_type "+idKey), shown[id]
				delete(shown, id)
				switch {
				case visible(id):
					filter.With("item", item)
				case removed && wasShown:
					filter.With("item", redact.Keeping("id").Apply)
				default:
					return nil
				}
				if !removed {
					shown[id] = true
				}
				return filter.Apply(change)
			})
			if begun && len(changes) <= len("[]") {
				return nil
			}
			begun = true
			return changes
		},
	}
}

// helperFilter returns which items of a domain the caller may know of, by id, and what it gets of one.
func (r *Reader) helperFilter(c policy.Caller, domain string) (visible func(id string) bool, item func(wire.Raw) wire.Raw, err error) {
	if c.Access.ReadsAll() {
		return func(string) bool { return true }, withoutUser, nil
	}
	// An item's id is the unique id of its entity.
	ids, err := guard.Read(r.guard, &c, func(house *mirror.House) (map[string]bool, error) {
		ids := map[string]bool{}
		for _, id := range house.ReadableIDs(c.Access) {
			row := house.Registries.Row(mirror.Entities, id)
			if row != nil && policy.Domain(id) == domain && wire.Text(wire.Member(row.JSON, "platform")) == domain {
				ids[wire.Text(wire.Member(row.JSON, "unique_id"))] = true
			}
		}
		return ids, nil
	})
	return redact.In(ids), redact.Keeping(`id last_scanned latitude longitude radius passive min max minimum maximum step mode has_date has_time
		duration restore`).With("device_id user_id", redact.Null).With(`name description icon initial options pattern unit_of_measurement
		picture device_trackers monday tuesday wednesday thursday friday saturday sunday`, redact.Concealing(r.guard.MentionsFor(c))).Apply, err
}

// withoutUser keeps a person from being tied to one of Core's users.
func withoutUser(item wire.Raw) wire.Raw {
	return wire.MapObject(item, func(key string, value wire.Raw) wire.Raw {
		if key == "user_id" {
			return wire.Null()
		}
		return value
	})
}
