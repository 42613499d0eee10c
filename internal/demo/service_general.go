package demo

import (
	"maps"
	"slices"
)

// generalServices are those that belong to no entity domain.
func generalServices() []*service {
	message, title := need("message", text()), may("title", text())
	services := []*service{
		standalone("homeassistant.update_entity", doesNothing, need("entity_id", entityIDs())),
		standalone("persistent_notification.create", doesNothing, message, title, may("notification_id", text())),
		standalone("persistent_notification.dismiss", doesNothing, need("notification_id", text())),
		standalone("logbook.log", writeLogbook, need("name", text()), message, may("entity_id", anEntityID()), may("domain", text())),
	}
	for _, name := range []string{"persistent_notification", "mobile_app_owner_phone"} {
		services = append(services,
			standalone("notify."+name, doesNothing, message, title, may("target", anything().unlisted()), may("data", aDict().shownAs("object", nil))))
	}
	for _, name := range []string{"turn_on", "turn_off", "toggle"} {
		s := standalone("homeassistant."+name, callInEachDomain).withAnyData()
		s.targeted = true
		services = append(services, s)
	}
	return services
}

// doesNothing serves calls whose effect lies outside the simulation.
func doesNothing(*call) *failure { return nil }

// callInEachDomain passes all data on, the other keys of the target included.
func callInEachDomain(c *call) *failure {
	if word := c.text("entity_id"); word != "" {
		return fail(codeInvalidFormat, "Entity ID %s is an invalid entity ID for dictionary value @ data['entity_id']", word)
	}
	byDomain := map[string][]string{}
	for _, id := range slices.Sorted(maps.Keys(c.home.selectEntities(c.data))) {
		byDomain[domainOf(id)] = append(byDomain[domainOf(id)], id)
	}
	var first *failure
	for _, domain := range slices.Sorted(maps.Keys(byDomain)) {
		if domain == c.service.domain || c.home.findService(domain, c.service.name) == nil {
			continue
		}
		data := maps.Clone(c.given)
		data["entity_id"] = byDomain[domain]
		if err := c.then(domain, c.service.name, data); first == nil {
			first = err
		}
	}
	return first
}

func writeLogbook(c *call) *failure {
	row := object{"name": c.data["name"], "message": c.data["message"], "domain": c.data["domain"], "entity_id": c.data["entity_id"]}
	switch {
	case c.has("domain"):
	case c.has("entity_id"):
		row["domain"] = domainOf(c.text("entity_id"))
	default:
		row["domain"] = "logbook"
	}
	c.home.fire("logbook_entry", row, c.origin)
	c.home.noteInLogbook(row, c.origin)
	return nil
}
