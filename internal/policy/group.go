package policy

import "slices"

// uncontrolled returns the entity that keeps a from controlling e: e itself, or
// one that it passes commands to, at any depth. It returns nil when a controls e.
func (a *Access) uncontrolled(h *House, e *Entity, seen map[string]bool) *Entity {
	if a.controlsAll {
		return nil
	}
	if !a.controlsAlone(h, e) || e.Group && len(e.Members) == 0 && !a.controlsAnyMember(h, e) {
		return e
	}
	for _, id := range e.Wraps {
		if inner := h.entity(id); !a.reachesThrough(h, e, inner) {
			return inner
		}
	}
	if !e.Group {
		return nil
	}
	if seen == nil {
		seen = map[string]bool{}
	}
	seen[e.ID] = true
	for _, id := range e.Members {
		member := h.entity(id)
		if seen[id] || isSegment(member, e) && a.reachesThrough(h, e, member) {
			continue
		}
		if blocker := a.uncontrolled(h, member, seen); blocker != nil {
			return blocker
		}
	}
	return nil
}

// controlsAlone leaves aside what e passes commands to.
func (a *Access) controlsAlone(h *House, e *Entity) bool {
	return a.all(func(r *rules) bool { return r.controls(h, e) })
}

// reachesThrough reports whether a may work part, which is the same appliance as e, by way of e.
func (a *Access) reachesThrough(h *House, e, part *Entity) bool {
	return a.all(func(r *rules) bool { return r.controls(h, e) && !r.mayDeny(h, part) })
}

// isSegment reports whether member is a part of the same lamp, as a stretch of a Hue or WLED strip is.
func isSegment(member, lamp *Entity) bool {
	return Domain(lamp.ID) == "light" && Domain(member.ID) == "light" && !member.Group && len(member.Wraps) == 0 &&
		lamp.Device != "" && slices.Contains([]string{member.Device, member.ParentDevice}, lamp.Device)
}

// controlsAnyMember reports whether a controls whatever the unknown members of a
// group may be. That can be told of a media player, whose members are media players.
func (a *Access) controlsAnyMember(h *House, group *Entity) bool {
	if Domain(group.ID) != "media_player" {
		return false
	}
	for id, e := range h.Entities {
		if e.Live && Domain(id) == "media_player" && !a.controlsAlone(h, e) {
			return false
		}
	}
	return true
}
