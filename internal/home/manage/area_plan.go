package manage

import (
	"slices"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Moved is a device that changed its area. From or To is empty for none.
type Moved struct{ ID, From, To string }

// movePlan is how one entity changes its area.
//
// An entity with no area of its own is in its hardware's, and a child device in
// its parent's. The current Core gives no area to an entity that has no name of
// its own, so that one can only move with its hardware.
type movePlan struct {
	to       string
	commands []hass.Command
	// along are the other entities that it moves.
	along []Moved
}

// planMove brings e to an area, or to none for "".
func planMove(house *mirror.House, e *policy.Entity, area string) movePlan {
	plan := movePlan{to: area}
	switch {
	case e.Area == area:
	case area == "":
		plan.takeOut(house, e)
	case !standsForHardware(house, e):
		plan.placeEntity(e.ID, area)
	default:
		plan.placeHardware(e.Device, area)
		if hasOwnArea(house, mirror.Entities, e.ID) {
			plan.placeEntity(e.ID, "")
		}
		for _, other := range followers(house, []string{e.Device}) {
			if other != e && other.Area != area {
				plan.takeAlong(house, other, area)
			}
		}
	}
	return plan
}

// takeOut clears the area of e's hardware too. All else that had it from there first gets it as its own, if it can.
func (p *movePlan) takeOut(house *mirror.House, e *policy.Entity) {
	hardware := slices.DeleteFunc([]string{e.Device, e.ParentDevice}, func(id string) bool { return !hasOwnArea(house, mirror.Devices, id) })
	pinned := map[string]bool{}
	for _, other := range followers(house, hardware) {
		switch {
		case other == e, pinned[other.Device]:
		case other.Device != e.Device && other.Device != e.ParentDevice:
			pinned[other.Device] = true
			p.placeHardware(other.Device, other.Area)
		case standsForHardware(house, other):
			p.takeAlong(house, other, "")
		default:
			p.placeEntity(other.ID, other.Area)
		}
	}
	for _, id := range hardware {
		p.placeHardware(id, "")
	}
	p.placeEntity(e.ID, "")
}

// planRelease takes e out of an area that is to hold only the kept entities.
// Where that would cost a kept entity its area, or one that is elsewhere, e goes
// to where its hardware is, and that may be where it was.
func planRelease(house *mirror.House, e *policy.Entity, area string, kept []string) movePlan {
	if e.Area != area {
		return movePlan{}
	}
	plan := planMove(house, e, "")
	if !slices.ContainsFunc(plan.along, func(other Moved) bool { return other.From != area || slices.Contains(kept, other.ID) }) {
		return plan
	}
	plan = movePlan{to: ownArea(house, mirror.Devices, areaSource(house, e))}
	if plan.to != e.Area {
		plan.placeEntity(e.ID, "")
		plan.along = []Moved{{e.ID, e.Area, plan.to}}
	}
	return plan
}

func (p *movePlan) placeEntity(id, area string) {
	p.commands = append(p.commands, hass.Command{"type": "config/entity_registry/update", "entity_id": id, "area_id": areaOrNull(area)})
}

func (p *movePlan) placeHardware(id, area string) {
	p.commands = append(p.commands, hass.Command{"type": "config/device_registry/update", "device_id": id, "area_id": areaOrNull(area)})
}

// takeAlong passes over a disabled entity, which is no device to a client.
func (p *movePlan) takeAlong(house *mirror.House, e *policy.Entity, area string) {
	if house.State(e.ID) != nil {
		p.along = append(p.along, Moved{e.ID, e.Area, area})
	}
}

func areaOrNull(area string) any {
	if area == "" {
		return nil
	}
	return area
}

// followers returns the entities that have their area from that hardware, or would if it had one.
func followers(house *mirror.House, hardware []string) (found []*policy.Entity) {
	for _, row := range house.Registries[mirror.Entities].Rows {
		e := house.Entities[row.ID]
		if e != nil && e.Device != "" && !hasOwnArea(house, mirror.Entities, e.ID) &&
			(slices.Contains(hardware, e.Device) || slices.Contains(hardware, areaSource(house, e))) {
			found = append(found, e)
		}
	}
	return found
}

// areaSource returns the hardware whose area is e's when e has none of its own.
func areaSource(house *mirror.House, e *policy.Entity) string {
	if e.ParentDevice == "" || hasOwnArea(house, mirror.Devices, e.Device) {
		return e.Device
	}
	return e.ParentDevice
}

// standsForHardware reports whether Core refuses e an area of its own. That rule came with next_name_part.
func standsForHardware(house *mirror.House, e *policy.Entity) bool {
	row := house.Registries.Row(mirror.Entities, e.ID)
	if row == nil || e.Device == "" || wire.Member(row.JSON, "next_name_part") == nil {
		return false
	}
	name := wire.Member(row.JSON, "name")
	if name.Kind() != '"' {
		name = wire.Member(row.JSON, "original_name")
	}
	return wire.Text(name) == ""
}

func hasOwnArea(house *mirror.House, kind mirror.Kind, id string) bool {
	return ownArea(house, kind, id) != ""
}

func ownArea(house *mirror.House, kind mirror.Kind, id string) string {
	if row := house.Registries.Row(kind, id); row != nil {
		return wire.Text(wire.Member(row.JSON, "area_id"))
	}
	return ""
}
