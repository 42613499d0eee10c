package query

import (
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Helpers is for a list of the tags, zones or helpers of one domain that were made in Core's UI.
func Helpers(domain string) Filter { return Rows("id", helperItems(domain), helperItem) }

// HelperEvents is for a subscription to those: the list, and then each change to an item.
func HelperEvents(domain string) Filter {
	items, idKey := helperItems(domain), domain+"_id"
	return filterFunc(func(a *asking) rewrite {
		s, visible, item := a.stream, a.knows(items), helperItem.bind(a)
		return func(event wire.Raw) wire.Raw {
			// shown outlives an item's entity, which may be gone before Core tells of the item's removal.
			begun := s.shown != nil
			if !begun {
				s.shown = map[string]bool{}
			}
			changes := wire.MapArray(event, func(change wire.Raw) wire.Raw {
				id, removed := wire.Text(wire.Member(change, idKey)), wire.Text(wire.Member(change, "change_type")) == "removed"
				filter, wasShown := redact.Keeping("change_type "+idKey), s.shown[id]
				delete(s.shown, id)
				switch {
				case visible(id):
					filter.With("item", item)
				case removed && wasShown:
					filter.With("item", redact.Keeping("id").Apply)
				default:
					return nil
				}
				if !removed {
					s.shown[id] = true
				}
				return filter.Apply(change)
			})
			if begun && len(changes) <= len("[]") {
				return nil
			}
			return changes
		}
	})
}

// helperItems are those of readable entities. An item's id is the unique id of its entity.
func helperItems(domain string) *Known {
	list := func(house *mirror.House, access *policy.Access) map[string]bool {
		ids := map[string]bool{}
		for _, id := range house.ReadableIDs(access) {
			row := house.Registries.Row(mirror.Entities, id)
			if row != nil && policy.Domain(id) == domain && wire.Text(wire.Member(row.JSON, "platform")) == domain {
				ids[wire.Text(wire.Member(row.JSON, "unique_id"))] = true
			}
		}
		return ids
	}
	return &Known{func(a *asking) func(string) bool {
		if a.readsAll() {
			return func(string) bool { return true }
		}
		return a.among(list)
	}}
}

var helperItem = either(
	forAll(func(item wire.Raw) wire.Raw { return withoutUser(item, "user_id") }),
	Keep(`id last_scanned latitude longitude radius passive min max minimum maximum step mode has_date has_time
		duration restore`).And("device_id user_id", null).And(`name description icon initial options pattern unit_of_measurement
		picture device_trackers monday tuesday wednesday thursday friday saturday sunday`, Concealed),
)
