package manage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"latchkey/internal/etag"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const actionCreateArea = "area.create"

// NewArea asks for an area. Floor is an id or a name, and like Icon may be empty.
type NewArea struct{ Name, Floor, Icon string }

// CreateArea makes an empty area.
func (m *Manager) CreateArea(ctx context.Context, c policy.Caller, wanted NewArea) (query.Area, error) {
	return edit(ctx, m, c, actionCreateArea, func(ctx context.Context) (query.Area, error) {
		name := strings.TrimSpace(wanted.Name)
		if name == "" {
			return query.Area{}, homeerr.InvalidField("name", "must not be empty")
		}
		command := hass.Command{"type": "config/area_registry/create", "name": name}
		if wanted.Icon != "" {
			command["icon"] = wanted.Icon
		}
		if wanted.Floor != "" {
			floor, err := m.findPlace(c, policy.Floor, wanted.Floor)
			if err != nil {
				return query.Area{}, err
			}
			command["floor_id"] = floor
		}
		var created wire.Raw
		err := m.guard.Recorded(ctx, c, actionCreateArea, name, nil, func(change *guard.Change) (err error) {
			created, err = change.Command(ctx, command)
			return err
		})
		if refused, ok := errors.AsType[*homeerr.CoreError](err); ok && refused.Code == "invalid_info" {
			return query.Area{}, homeerr.NewConflict(homeerr.CodeExists, "Another area has this name.")
		}
		if err != nil {
			return query.Area{}, err
		}
		return m.reader.Area(c, wire.Text(wire.Member(created, "area_id")))
	})
}

// findPlace blames the field that is named as the kind is.
func (m *Manager) findPlace(c policy.Caller, kind policy.PlaceKind, text string) (string, error) {
	id, err := m.reader.Resolver(c)(kind, strings.TrimSpace(text))
	if err != nil && !errors.Is(err, homeerr.ErrUnavailable) {
		return "", homeerr.InvalidField(string(kind), err.Error())
	}
	return id, err
}

// Moves is what came of a request to move devices.
type Moves struct {
	Outcomes []Outcome
	// Also are the devices that were not named, and moved with their hardware.
	Also []Moved
}

// MoveDevices puts each device in an area, given by id or name, or in none for "".
func (m *Manager) MoveDevices(ctx context.Context, c policy.Caller, ids []string, area string) (Moves, error) {
	return edit(ctx, m, c, guard.ActionMove, func(ctx context.Context) (moves Moves, err error) {
		if area != "" {
			if area, err = m.findPlace(c, policy.Area, area); err != nil {
				return moves, err
			}
		}
		ids = entityIDs(ids)
		if moves.Outcomes, err = m.checkMovable(c, ids); err != nil {
			return moves, err
		}
		for _, id := range m.hardwareFirst(c, ids) {
			if outcome := &moves.Outcomes[slices.Index(ids, id)]; outcome.Err == nil {
				var along []Moved
				along, outcome.Err = m.move(ctx, c, id, func(house *mirror.House, e *policy.Entity) movePlan { return planMove(house, e, area) })
				moves.Also = append(moves.Also, along...)
			}
		}
		moves.Also = slices.DeleteFunc(moves.Also, func(other Moved) bool { return slices.Contains(ids, other.ID) })
		return moves, nil
	})
}

// FilledArea is an area whose devices have been set.
type FilledArea struct {
	query.Area
	// Also are the devices that were not named, and came to this area or another with their hardware.
	Also []Moved
}

// SetAreaDevices makes the devices all that the area holds, as far as their
// hardware allows: others in it are left with no area. It moves none unless all can be moved.
func (m *Manager) SetAreaDevices(ctx context.Context, c policy.Caller, areaID string, ids []string) (FilledArea, error) {
	return edit(ctx, m, c, guard.ActionMove, func(ctx context.Context) (filled FilledArea, _ error) {
		area, err := m.reader.Area(c, areaID)
		if err != nil {
			return filled, err
		}
		if err := cmp.Or(etag.Check(ctx, area.ETag()), m.needMovable(c, ids)); err != nil {
			return filled, err
		}
		ids = entityIDs(ids)
		for moved, id := range distinct(slices.Concat(m.hardwareFirst(c, ids), m.hardwareFirst(c, area.Devices))) {
			plan := func(house *mirror.House, e *policy.Entity) movePlan { return planMove(house, e, area.ID) }
			if !slices.Contains(ids, id) {
				plan = func(house *mirror.House, e *policy.Entity) movePlan { return planRelease(house, e, area.ID, ids) }
			}
			along, err := m.move(ctx, c, id, plan)
			if err != nil {
				return filled, homeerr.NewUnfinished(fmt.Sprintf("It stopped at %s, after %d other devices.", id, moved), err)
			}
			filled.Also = append(filled.Also, along...)
		}
		filled.Also = slices.DeleteFunc(filled.Also, func(other Moved) bool { return other.To == "" || slices.Contains(ids, other.ID) })
		filled.Area, err = m.reader.Area(c, area.ID)
		return filled, err
	})
}

// hardwareFirst starts with the entities that move their hardware, so that its others need no area of their own.
func (m *Manager) hardwareFirst(c policy.Caller, ids []string) []string {
	first, _ := guard.Read(m.guard, &c, func(house *mirror.House) ([]string, error) { // If Core is away, each move says so.
		return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
			return house.Entities[id] == nil || !standsForHardware(house, house.Entities[id])
		}), nil
	})
	return distinct(slices.Concat(first, ids))
}

func (m *Manager) needMovable(c policy.Caller, texts []string) error {
	ids := make([]string, len(texts))
	for i, text := range texts {
		ids[i], _ = policy.ParseEntityID(text)
	}
	outcomes, err := m.checkMovable(c, ids)
	var faults []policy.Fault
	for i, outcome := range outcomes {
		if field := fmt.Sprintf("ids[%d]", i); errors.Is(outcome.Err, homeerr.ErrNotFound) {
			faults = append(faults, policy.Fault{Field: field, Reason: "no device has this id"})
		} else if outcome.Err != nil {
			faults = append(faults, policy.Fault{Field: field, Reason: "it has no registry entry, so it cannot be in an area"})
		}
	}
	return errors.Join(err, homeerr.Faulty(faults))
}

func (m *Manager) checkMovable(c policy.Caller, ids []string) ([]Outcome, error) {
	return guard.Read(m.guard, &c, func(house *mirror.House) ([]Outcome, error) {
		outcomes := make([]Outcome, len(ids))
		for i, id := range ids {
			if outcomes[i].ID = id; house.State(id) == nil {
				outcomes[i].Err = homeerr.ErrNotFound
			} else if house.Registries.Row(mirror.Entities, id) == nil {
				outcomes[i].Err = homeerr.NewConflict(homeerr.CodeNotSupported, "It has no unique id in Home Assistant, so it cannot be in an area.")
			}
		}
		return outcomes, nil
	})
}

// move carries out the plan for one entity, and returns what else that moved. Its audit row names them all.
func (m *Manager) move(ctx context.Context, c policy.Caller, id string, planFor func(*mirror.House, *policy.Entity) movePlan) ([]Moved, error) {
	plan, err := guard.Read(m.guard, &c, func(house *mirror.House) (movePlan, error) {
		if house.Entities[id] == nil {
			return movePlan{}, homeerr.ErrNotFound
		}
		return planFor(house, house.Entities[id]), nil
	})
	if err != nil || len(plan.commands) == 0 {
		return nil, err
	}
	entities := []string{id}
	for _, other := range plan.along {
		entities = append(entities, other.ID)
	}
	err = m.guard.Recorded(ctx, c, guard.ActionMove, plan.to, distinct(entities), func(change *guard.Change) error {
		for _, command := range plan.commands {
			if _, err := change.Command(ctx, command); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return plan.along, nil
}
