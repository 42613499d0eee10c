package home

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"latchkey/internal/hass"
	"latchkey/internal/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	actionCreateArea = "area.create"
	actionMove       = "device.move"
)

// NewArea asks for an area. Floor is an id or a name, and like Icon may be empty.
type NewArea struct{ Name, Floor, Icon string }

// CreateArea makes an empty area.
func (m *Manager) CreateArea(ctx context.Context, c policy.Caller, wanted NewArea) (Area, error) {
	return edit(ctx, m, c, actionCreateArea, func(ctx context.Context) (Area, error) {
		name := strings.TrimSpace(wanted.Name)
		if name == "" {
			return Area{}, invalidField("name", "must not be empty")
		}
		command := hass.Command{"type": "config/area_registry/create", "name": name}
		if wanted.Icon != "" {
			command["icon"] = wanted.Icon
		}
		if wanted.Floor != "" {
			floor, err := m.findPlace(c, policy.Floor, wanted.Floor)
			if err != nil {
				return Area{}, err
			}
			command["floor_id"] = floor
		}
		var created wire.Raw
		err := m.recorded(ctx, c, actionCreateArea, name, nil, func() (err error) {
			created, err = m.command(ctx, c, command)
			return err
		})
		if refused, ok := errors.AsType[*CoreError](err); ok && refused.Code == "invalid_info" {
			return Area{}, &Conflict{CodeExists, "Another area has this name."}
		}
		if err != nil {
			return Area{}, err
		}
		return m.area(c, wire.Text(wire.Member(created, "area_id")))
	})
}

// findPlace blames the field that is named as the kind is.
func (h *Home) findPlace(c policy.Caller, kind policy.PlaceKind, text string) (string, error) {
	id, err := h.Resolver(c)(kind, strings.TrimSpace(text))
	if err != nil && !errors.Is(err, ErrUnavailable) {
		return "", invalidField(string(kind), err.Error())
	}
	return id, err
}

// area finds an area by its id, or else by its name.
func (h *Home) area(c policy.Caller, text string) (Area, error) {
	areas, err := h.Areas(c)
	if err != nil {
		return Area{}, err
	}
	i := slices.IndexFunc(areas, func(a Area) bool { return a.ID == text })
	if i < 0 {
		i = slices.IndexFunc(areas, func(a Area) bool { return sameText(a.Name, text) })
	}
	if i < 0 {
		return Area{}, &Missing{"area"}
	}
	return areas[i], nil
}

// MoveDevices puts each device in an area, given by id or name, or in none for "".
func (m *Manager) MoveDevices(ctx context.Context, c policy.Caller, ids []string, area string) ([]Outcome, error) {
	return edit(ctx, m, c, actionMove, func(ctx context.Context) (outcomes []Outcome, err error) {
		if area != "" {
			if area, err = m.findPlace(c, policy.Area, area); err != nil {
				return nil, err
			}
		}
		if outcomes, err = m.checkMovable(entityIDs(ids)); err != nil {
			return nil, err
		}
		for i, outcome := range outcomes {
			if outcome.Err == nil {
				outcomes[i].Err = m.move(ctx, c, outcome.ID, area)
			}
		}
		return outcomes, nil
	})
}

// SetAreaDevices makes the devices all that the area holds: others in it are
// left with no area. It moves none unless all can be moved.
func (m *Manager) SetAreaDevices(ctx context.Context, c policy.Caller, areaID string, ids []string) (Area, error) {
	return edit(ctx, m, c, actionMove, func(ctx context.Context) (Area, error) {
		area, err := m.area(c, areaID)
		if err != nil {
			return Area{}, err
		}
		if err := m.needMovable(ids); err != nil {
			return Area{}, err
		}
		ids = entityIDs(ids)
		moved := 0
		for _, id := range distinct(slices.Concat(ids, area.Devices)) {
			to := area.ID
			if !slices.Contains(ids, id) {
				to = ""
			}
			if err := m.move(ctx, c, id, to); err != nil {
				return Area{}, &Unfinished{fmt.Sprintf("It stopped at %s, after %d other devices.", id, moved), err}
			}
			moved++
		}
		return m.area(c, area.ID)
	})
}

func (m *Manager) needMovable(texts []string) error {
	ids := make([]string, len(texts))
	for i, text := range texts {
		ids[i], _ = policy.ParseEntityID(text)
	}
	outcomes, err := m.checkMovable(ids)
	var faults []policy.Fault
	for i, outcome := range outcomes {
		if field := fmt.Sprintf("ids[%d]", i); errors.Is(outcome.Err, ErrNotFound) {
			faults = append(faults, policy.Fault{Field: field, Reason: "no device has this id"})
		} else if outcome.Err != nil {
			faults = append(faults, policy.Fault{Field: field, Reason: "it has no registry entry, so it cannot be in an area"})
		}
	}
	return errors.Join(err, invalidFields(faults))
}

func (m *Manager) checkMovable(ids []string) ([]Outcome, error) {
	return read(m.Home, func(house *mirror.House) ([]Outcome, error) {
		outcomes := make([]Outcome, len(ids))
		for i, id := range ids {
			if outcomes[i].ID = id; house.State(id) == nil {
				outcomes[i].Err = ErrNotFound
			} else if house.Registries.Row(mirror.Entities, id) == nil {
				outcomes[i].Err = &Conflict{CodeNotSupported, "It has no unique id in Home Assistant, so it cannot be in an area."}
			}
		}
		return outcomes, nil
	})
}

func (m *Manager) move(ctx context.Context, c policy.Caller, id, area string) error {
	commands, err := read(m.Home, func(house *mirror.House) ([]hass.Command, error) {
		if house.Entities[id] == nil {
			return nil, ErrNotFound
		}
		return movesOf(house, house.Entities[id], area), nil
	})
	if err != nil || len(commands) == 0 {
		return err
	}
	return m.recorded(ctx, c, actionMove, area, []string{id}, func() error {
		for _, command := range commands {
			if _, err := m.command(ctx, c, command); err != nil {
				return err
			}
		}
		return nil
	})
}

// movesOf returns the commands that bring e, and nothing else, to an area.
//
// An entity with no area of its own is in its hardware's. To take it out, that
// hardware has to lose its area, so its other entities first get it as their own.
func movesOf(house *mirror.House, e *policy.Entity, area string) []hass.Command {
	place := func(id string, area any) hass.Command {
		return hass.Command{"type": "config/entity_registry/update", "entity_id": id, "area_id": area}
	}
	hasOwnArea := func(row *mirror.Row) bool { return row != nil && wire.Text(wire.Member(row.JSON, "area_id")) != "" }
	if e.Area == area {
		return nil
	}
	if area != "" {
		return []hass.Command{place(e.ID, area)}
	}
	hardware := slices.DeleteFunc([]string{e.Device, e.ParentDevice}, func(id string) bool {
		return !hasOwnArea(house.Registries.Row(mirror.Devices, id))
	})
	var commands []hass.Command
	for _, row := range house.Registries[mirror.Entities].Rows {
		other := house.Entities[row.ID]
		if other != nil && other != e && (slices.Contains(hardware, other.Device) || slices.Contains(hardware, other.ParentDevice)) && !hasOwnArea(row) {
			commands = append(commands, place(other.ID, other.Area))
		}
	}
	for _, id := range hardware {
		commands = append(commands, hass.Command{"type": "config/device_registry/update", "device_id": id, "area_id": nil})
	}
	return append(commands, place(e.ID, nil))
}
