package manage

import (
	"context"
	"net/http"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

const actionDeleteDevice = "device.delete"

// DeleteDevices removes each entity from Core's registry, or its state where it
// has no entry. An integration that still provides one brings it back when it next loads.
func (m *Manager) DeleteDevices(ctx context.Context, c policy.Caller, ids []string) ([]Outcome, error) {
	return edit(ctx, m, c, actionDeleteDevice, func(ctx context.Context) ([]Outcome, error) {
		var outcomes []Outcome
		for _, id := range entityIDs(ids) {
			outcomes = append(outcomes, Outcome{id, m.deleteDevice(ctx, c, id)})
		}
		return outcomes, nil
	})
}

// entityIDs spells ids as Core does, without repeats. What is no id stays as it is, and names nothing.
func entityIDs(texts []string) []string {
	ids := make([]string, len(texts))
	for i, text := range texts {
		var ok bool
		if ids[i], ok = policy.ParseEntityID(text); !ok {
			ids[i] = text
		}
	}
	return distinct(ids)
}

func (m *Manager) deleteDevice(ctx context.Context, c policy.Caller, id string) error {
	registered, err := guard.Read(m.guard, &c, func(house *mirror.House) (bool, error) {
		state, registered := house.State(id), house.Registries.Row(mirror.Entities, id) != nil
		switch {
		case state == nil:
			return false, homeerr.ErrNotFound
		case policy.Domain(id) == "automation" && !isLeftover(state):
			return false, homeerr.NewConflict(homeerr.CodeNotSupported, "This is an automation, and would come back. Delete it under /automations.")
		case !registered && (house.Guarded(id) || house.Entities[id].Group):
			// Control relies on these records to know groups and garage doors.
			return false, homeerr.NewConflict(homeerr.CodeNotSupported, "It has no registry entry, and the state of a group or a guarded device is never removed.")
		}
		return registered, nil
	})
	if err != nil {
		return err
	}
	return m.guard.Recorded(ctx, c, actionDeleteDevice, "", []string{id}, func(change *guard.Change) (err error) {
		if registered {
			_, err = change.Command(ctx, hass.Command{"type": "config/entity_registry/remove", "entity_id": id})
		} else {
			_, err = change.Request(ctx, http.MethodDelete, "states/"+id, nil)
		}
		if err == nil {
			// Core takes the state away a few turns after the entry. An integration may write it again, which is no failure.
			m.await(ctx, c, removalPatience, func(house *mirror.House) bool { return house.State(id) == nil })
		}
		return err
	})
}
