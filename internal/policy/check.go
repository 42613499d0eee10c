package policy

import (
	"fmt"
	"slices"
)

// CheckRead returns nil when the entity has a state and a may read it.
func (a *Access) CheckRead(h *House, id string) *Refusal { return a.checkVisible(h, id, Read) }

func (a *Access) checkVisible(h *House, id string, wanted List) *Refusal {
	e := h.Entities[id]
	switch {
	case e == nil || !e.Live:
		return refuse(CodeNoSuchEntity, "%s does not exist.", id).about(id).conceal()
	case a.CanRead(h, id):
		return nil
	case !a.all(func(r *rules) bool { return !mayMatch(r.deny, h, e) }):
		return refuse(CodeDenied, "%s is on the grant's deny list.", id).about(id).conceal()
	case !a.all(func(r *rules) bool { return !r.denies(h, e) }):
		return refuse(CodeDenied, "%s works the same device as an entity on the grant's deny list.", id).about(id).conceal()
	default:
		return refuse(CodeNotGranted, "%s is outside the grant.", id).about(id).needing(wanted, id).conceal()
	}
}

// CheckControl returns nil when a may call services on the entity, and else says why not.
func (a *Access) CheckControl(h *House, id string) *Refusal {
	if r := a.checkVisible(h, id, Control); r != nil {
		return r
	}
	e := h.Entities[id]
	blocker := a.uncontrolled(h, e, nil)
	switch {
	case blocker == nil:
		return nil
	case slices.Contains(e.Wraps, blocker.ID):
		r := refuse(CodeGroup, "%s passes its commands to an entity that this key does not control.", id)
		r.Cause = fmt.Sprintf("%s passes its commands to %s, which is denied.", id, blocker.ID)
		return r.about(id).needing(Control, blocker.ID)
	case a.controlsAlone(h, blocker):
		return refuse(CodeGroup, "%s is a group whose members are not all known at the moment.", id).about(id)
	case blocker != e:
		r := refuse(CodeGroup, "%s is a group, and this key does not control all its members.", id)
		r.Cause = fmt.Sprintf("%s is a group that holds %s, which is outside control.", id, blocker.ID)
		return r.about(id).needing(Control, blocker.ID)
	case h.Guarded(id) && a.all(func(r *rules) bool { return r.controlsAll || anyMatches(r.control, h, e) }):
		return whyGuarded(h, e).about(id).needing(Control, id)
	default:
		return refuse(CodeNotGranted, "This key may see %s but not control it.", id).about(id).needing(Control, id)
	}
}

// whyGuarded does not name a guard, which may be hidden.
func whyGuarded(h *House, e *Entity) *Refusal {
	if h.behindGuarded(e) {
		return refuse(CodeGuarded, "%s is guarded, since it is on the same device as a lock, alarm, valve, garage door or gate: "+
			"the grant's control list must name it by its exact id.", e.ID)
	}
	return refuse(CodeGuarded, "%s is guarded: the grant's control list must name it.", e.ID)
}

// memberAttributes make an entity a group.
var memberAttributes = []string{"entity_id", "group_entities", "is_hue_group", "active_child"}

// CheckSet returns nil when a may write or delete the state record of an
// entity. Control relies on these records to know groups and garage doors, so
// nobody may write theirs, or make one.
func (a *Access) CheckSet(h *House, id string, attributes map[string]any) *Refusal {
	e := h.entity(id)
	if !a.all(func(r *rules) bool { return r.sets(h, e) }) {
		r := refuse(CodeNotGranted, "The grant's set list does not cover that entity.")
		r.Cause = id + " is outside the grant's set list."
		return r.about(id).needing(Set, id)
	}
	class, _ := attributes["device_class"].(string)
	hasMembers := slices.ContainsFunc(memberAttributes, func(name string) bool { _, ok := attributes[name]; return ok })
	switch {
	case h.Guarded(id) || Domain(id) == "cover" && IsBarrier(class):
		return refuse(CodeGuarded, "The state of a guarded entity cannot be written.").about(id)
	case e.Group || Domain(id) == "group" || hasMembers:
		return refuse(CodeGroup, "The state of a group cannot be written, nor the attributes entity_id, group_entities, is_hue_group and active_child.").about(id)
	}
	return nil
}

// CheckNamed returns nil when a holds an entry of services, events, fire or templates.
func (a *Access) CheckNamed(list List, entry string) *Refusal {
	switch {
	case a.Holds(list, entry):
		return nil
	case list == Templates:
		return refuse(CodeNotGranted, "The grant's templates list does not hold that exact text.").needing(list, entry)
	case list != Services && IsCoreEvent(entry):
		return refuse(CodeUnsupported, "%s is one of Home Assistant's own event types.", entry)
	default:
		return refuse(CodeNotGranted, "The grant's %s list does not name %s.", list, entry).needing(list, entry)
	}
}
