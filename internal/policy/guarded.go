package policy

import (
	"slices"
	"strings"
)

// guardedDomains are guarded whole. Covers are guarded one by one.
var guardedDomains = []string{
	"lock", "alarm_control_panel", "valve", "siren", "script", "scene", "automation", "update",
}

// guardingDomains also guard the rest of their device, as a barrier does.
var guardingDomains = setOf("lock alarm_control_panel valve")

// harmlessDomains cannot work the device that they are on. Any other may, a custom one included.
var harmlessDomains = setOf("light sensor binary_sensor event image device_tracker air_quality geo_location weather")

// IsBarrier reports whether a cover of this device class keeps people out.
func IsBarrier(deviceClass string) bool {
	return deviceClass == "garage" || deviceClass == "gate" || deviceClass == "door"
}

// MayGuardDevice reports whether an entity with this id can be one that [Entity.GuardsDevice].
func MayGuardDevice(id string) bool { return guardingDomains[Domain(id)] || Domain(id) == "cover" }

// GuardsDevice reports whether e is a lock, an alarm panel, a valve or a barrier.
func (e *Entity) GuardsDevice() bool { return e.Barrier || guardingDomains[Domain(e.ID)] }

// TakesGuards reports whether such an entity on e's device guards e. They do not
// guard each other: each zone of a sprinkler is granted and denied for itself.
func (e *Entity) TakesGuards() bool { return !e.GuardsDevice() && !harmlessDomains[Domain(e.ID)] }

// Guarded reports whether an entity is controlled only by a selector that names it.
func (h *House) Guarded(id string) bool {
	e := h.entity(id)
	return guardedByKind(e) || h.behindGuarded(e)
}

// SharesGuardedDevice reports whether an entity is guarded for another's sake, and so needs its exact id.
func (h *House) SharesGuardedDevice(id string) bool { return h.behindGuarded(h.entity(id)) }

func guardedByKind(e *Entity) bool {
	return e.Barrier || slices.Contains(guardedDomains, Domain(e.ID))
}

// behindGuarded reports whether e can work another, guarded entity's device.
func (h *House) behindGuarded(e *Entity) bool {
	return len(e.Guards) > 0 || e.Wrapper != "" && guardedByKind(h.entity(e.Wrapper))
}

// GuardedRules returns the entries of control that ask for locks, alarms or valves, or for a
// whole kind of guarded entity, such as "script.*". One that deny repeats is left out.
func (g Grant) GuardedRules() []string {
	return slices.DeleteFunc(slices.Clone(g.Control), func(entry string) bool {
		s, _ := parseSelector(entry)
		return slices.Contains(g.Deny, entry) || !slices.ContainsFunc(s, func(t term) bool {
			domain := Domain(t.value)
			return t.place == "" && (guardingDomains[domain] || slices.Contains(guardedDomains, domain) && strings.ContainsAny(t.value, "*?"))
		})
	})
}
