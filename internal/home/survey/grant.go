package survey

import (
	"cmp"
	"slices"
	"sync"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// RevealGrant returns someone else's grant without what would tell the caller of
// anything hidden. While Core is away, that leaves nothing of it.
func (s *Surveyor) RevealGrant(c policy.Caller, grant policy.Grant) policy.Grant {
	if c.Access.ReadsAll() {
		return grant
	}
	shown, _ := guard.Read(s.guard, &c, func(house *mirror.House) (policy.Grant, error) { return c.Access.Reveal(&house.House, grant), nil })
	return shown
}

// Doubts returns the parts of a normalized grant that do nothing in the home as the caller sees it.
func (s *Survey) Doubts(grant policy.Grant) []policy.Doubt {
	// It is slow to make, and is asked only about a rule that matches nothing.
	places := sync.OnceValue(s.Places)
	return s.caller.Access.Doubts(s.house, grant, func(kind policy.PlaceKind, id string) bool {
		p := places()
		ofKind := map[policy.PlaceKind][]Place{policy.Floor: p.Floors, policy.Area: p.Areas, policy.Label: p.Labels, policy.Device: p.Devices}[kind]
		return slices.ContainsFunc(ofKind, func(place Place) bool { return place.ID == id })
	})
}

// Doors returns the locks, alarms, valves and barriers that the caller reads, and what else can work them.
func (s *Survey) Doors() []string {
	return slices.DeleteFunc(slices.Clone(s.ids), func(id string) bool {
		return !s.house.Entities[id].GuardsDevice() && !s.house.SharesGuardedDevice(id)
	})
}

// Controlled returns the names of those of the entities that an access controls.
func (s *Survey) Controlled(access *policy.Access, ids []string) (names []string) {
	for _, id := range ids {
		if access.CanControl(s.house, id) {
			names = append(names, cmp.Or(s.Name(id), id))
		}
	}
	return names
}
