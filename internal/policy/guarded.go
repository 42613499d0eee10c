package policy

import "slices"

// guardedDomains are guarded whole. Covers are guarded one by one.
var guardedDomains = []string{
	"lock", "alarm_control_panel", "valve", "siren", "script", "scene", "automation", "update",
}

// IsBarrier reports whether a cover of this device class keeps people out.
func IsBarrier(deviceClass string) bool {
	return deviceClass == "garage" || deviceClass == "gate" || deviceClass == "door"
}

// Guarded reports whether an entity is controlled only by a selector that names it.
func (h *House) Guarded(id string) bool {
	e := h.entity(id)
	return guardedByKind(e) || h.behindGuarded(e)
}

func guardedByKind(e *Entity) bool {
	return e.Barrier || slices.Contains(guardedDomains, Domain(e.ID))
}

// behindGuarded reports whether e is the switch that works a guarded entity's device.
func (h *House) behindGuarded(e *Entity) bool {
	return e.Wrapper != "" && guardedByKind(h.entity(e.Wrapper))
}
