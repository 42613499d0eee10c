// Package survey shows a caller the keys of others: what a grant reaches, why it was
// refused and what it did, without telling of anything that is hidden from that caller.
package survey

import (
	"maps"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Surveyor is safe for concurrent use.
type Surveyor struct{ guard *guard.Guard }

// New returns the surveyor of a home.
func New(g *guard.Guard) *Surveyor { return &Surveyor{g} }

// Survey is the home as one caller sees it at one moment. Grants of any size can
// be tried on it without holding up the mirror.
type Survey struct {
	caller     policy.Caller
	house      *policy.House
	registries mirror.Registries
	// ids are those of the entities that the caller reads, in Core's order.
	ids    []string
	states map[string]*wire.State
}

// Survey takes a look at the home for the caller.
func (s *Surveyor) Survey(c policy.Caller) (*Survey, error) {
	return guard.Read(s.guard, &c, func(house *mirror.House) (*Survey, error) {
		slots := house.ReadableSlots(c.Access)
		taken := &Survey{
			caller: c, registries: maps.Clone(house.Registries),
			house: &policy.House{
				Entities: maps.Clone(house.Entities), Domains: maps.Clone(house.Domains), Services: house.Services, Splits: maps.Clone(house.Splits),
			},
			ids: make([]string, len(slots)), states: make(map[string]*wire.State, len(slots)),
		}
		for i, slot := range slots {
			taken.ids[i], taken.states[slot.State.ID] = slot.State.ID, slot.State
		}
		return taken, nil
	})
}

// Count returns how many entities the caller reads.
func (s *Survey) Count() int { return len(s.ids) }

func (s *Survey) reads(id string) bool { return s.caller.Access.CanRead(s.house, id) }

// Name returns an entity's name, or nothing if the caller may not read its state.
func (s *Survey) Name(id string) string {
	state := s.states[id]
	if state == nil || !s.caller.Scopes.Has(policy.DevicesRead) {
		return ""
	}
	name := redact.NameOf(state)
	for _, mentioned := range s.house.Mentions(name) {
		if !s.reads(mentioned) {
			return id
		}
	}
	return name
}

// Place is a floor, an area, a label or a device. Floor is set only for an area.
type Place struct{ ID, Name, Floor string }

// PlacedEntity is an entity as a picker shows it. Its places are ids.
type PlacedEntity struct {
	ID, Name, Area        string
	Guarded, SharesDevice bool
}

// Places is all that a selector can name.
type Places struct {
	Floors, Areas, Labels, Devices []Place
	Entities                       []PlacedEntity
}

// Places returns the entities that the caller reads, and the places that hold
// them. One who reads everything gets the empty places too.
func (s *Survey) Places() Places {
	var places Places
	used := map[mirror.Kind]map[string]bool{mirror.Floors: {}, mirror.Areas: {}, mirror.Labels: {}, mirror.Devices: {}}
	use := func(kind mirror.Kind, ids ...string) {
		for _, id := range ids {
			used[kind][id] = true
		}
	}
	for _, id := range s.ids {
		e := s.house.Entities[id]
		places.Entities = append(places.Entities, PlacedEntity{id, s.Name(id), e.Area, s.house.Guarded(id), s.house.SharesGuardedDevice(id)})
		use(mirror.Floors, e.Floor)
		use(mirror.Areas, e.Area)
		use(mirror.Devices, e.Device, e.ParentDevice)
		use(mirror.Labels, e.Labels...)
		use(mirror.Labels, e.InheritedLabels...)
	}
	list := func(kind mirror.Kind) (list []Place) {
		for _, row := range s.registries[kind].Rows {
			if !used[kind][row.ID] && !s.caller.Access.ReadsAll() {
				continue
			}
			place := Place{ID: row.ID, Name: row.Name}
			if kind == mirror.Areas {
				place.Floor = wire.Text(wire.Member(row.JSON, "floor_id"))
			}
			list = append(list, place)
		}
		return list
	}
	places.Floors, places.Areas, places.Labels, places.Devices = list(mirror.Floors), list(mirror.Areas), list(mirror.Labels), list(mirror.Devices)
	return places
}

// Explain says whether a token may read, control and set an entity, and why. Its
// error is [homeerr.ErrNotFound] unless the caller reads that entity.
func (s *Survey) Explain(token policy.Standing, id string) (map[policy.List]policy.Verdict, error) {
	if s.states[id] == nil {
		return nil, homeerr.ErrNotFound
	}
	verdicts := map[policy.List]policy.Verdict{}
	for _, action := range []policy.List{policy.Read, policy.Control, policy.Set} {
		v := token.Explain(s.house, action, id)
		if v.Rule == policy.RuleGroupMember && !s.reads(v.Value) {
			v.Value = ""
		}
		verdicts[action] = v
	}
	return verdicts, nil
}
