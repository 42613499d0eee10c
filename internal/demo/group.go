package demo

import (
	"slices"
	"strings"
)

// follow brings a group, a wrapper or an automation up to date with a change.
func (h *Home) follow(e *entity, c change) {
	switch {
	case !h.live(e) || e.domain() == "sensor":
	case e.automation != nil:
		h.triggerOnChange(e, c)
	case e.wraps != "":
		h.update(e, h.wrapperValue(e), nil, c.origin)
	default:
		h.update(e, h.groupValue(e), nil, c.origin)
	}
}

// rewrap points the wrappers of a renamed switch at its new id.
func (h *Home) rewrap(from, to string) {
	for _, e := range slices.Clone(h.followers[from]) {
		if e.wraps != from {
			continue
		}
		h.detach(e.id)
		e.wraps = to
		e.value = h.wrapperValue(e)
		h.attach(e)
		h.editEntry(h.entries.get(e.id), func(wrapper *entry) {
			settings := merged(objectOf(wrapper.Options["switch_as_x"]), object{"entity_id": to})
			wrapper.Options = merged(wrapper.Options, object{"switch_as_x": settings})
		})
	}
}

// activeAndIdle names the two resting states of a domain.
func activeAndIdle(domain string) (active, idle string) {
	switch domain {
	case "lock":
		return "unlocked", "locked"
	case "cover", "valve":
		return "open", "closed"
	}
	return on, off
}

func (h *Home) wrapperValue(e *entity) string {
	source := h.states.get(e.wraps)
	if source == nil || source.value == unavailable {
		return unavailable
	}
	active, idle := activeAndIdle(e.domain())
	if source.value == on {
		return active
	}
	return idle
}

func (h *Home) groupValue(e *entity) string {
	active, idle := activeAndIdle(e.domain())
	value := unavailable
	if e.domain() == "group" {
		value = unknown
	}
	for _, id := range e.members {
		member := h.states.get(id)
		if member == nil || member.value == unavailable {
			continue
		}
		if !slices.Contains([]string{off, "locked", "closed", "not_home", unknown}, member.value) {
			return active
		}
		value = idle
	}
	return value
}

// expandsItself reports whether Core replaces this group with its members
// before a service sees it, as newer Core does for groups of locks.
func (h *Home) expandsItself(e *entity) bool {
	return h.newer && e.platform == "group" && e.domain() == "lock" && len(e.members) > 0
}

// expandGroups replaces groups with their members, however deeply nested. For
// group.* it reads the live attribute, so a state written over REST counts.
func (h *Home) expandGroups(ids []string, keepGroups bool) map[string]bool {
	found, seen := map[string]bool{}, map[string]bool{}
	for queue := slices.Clone(ids); len(queue) > 0; queue = queue[1:] {
		id := strings.ToLower(queue[0])
		if seen[id] {
			continue
		}
		seen[id] = true
		isGroup := domainOf(id) == "group"
		if e := h.entities.get(id); e != nil && h.expandsItself(e) {
			isGroup = true
			queue = append(queue, e.members...)
		} else if s := h.states.get(id); s != nil && isGroup {
			queue = append(queue, textsOf(s.attribute("entity_id"))...)
		}
		if !isGroup || keepGroups {
			found[id] = true
		}
	}
	return found
}

// forward passes a call on from a group to its members, or from a wrapper to
// its switch. Their own states follow those.
func (c *call) forward(e *entity) *failure {
	if e.busy {
		return nil
	}
	e.busy = true
	defer func() { e.busy = false }()

	name := c.service.name
	if name == "toggle" {
		name = toggled(e)
	}
	if e.wraps == "" {
		data := withoutTarget(c.given)
		data["entity_id"] = e.members
		return c.then(e.domain(), name, data)
	}
	switch name {
	case "turn_on", "unlock", "open_cover", "open_valve":
		return c.then("switch", "turn_on", object{"entity_id": e.wraps})
	case "turn_off", "lock", "close_cover", "close_valve":
		return c.then("switch", "turn_off", object{"entity_id": e.wraps})
	}
	return nil
}

// toggled names the service that toggle stands for, given the entity's state.
func toggled(e *entity) string {
	switch domain := e.domain(); {
	case domain == "cover" || domain == "valve":
		if e.value == "closed" || e.value == "closing" {
			return "open_" + domain
		}
		return "close_" + domain
	case e.value == off || e.value == unknown:
		return "turn_on"
	}
	return "turn_off"
}
