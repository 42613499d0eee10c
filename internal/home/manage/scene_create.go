package manage

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// NewScene asks for a scene.
type NewScene struct {
	Name, Icon string
	// Entities maps entity ids to a state, or to an object of a state and attributes. They are decoded JSON.
	Entities map[string]any
	// Snapshot are further entities, to be kept as they are now.
	Snapshot []string
}

// CreateScene saves a scene in Core's scenes.yaml, and returns it once Core has loaded it.
func (m *Manager) CreateScene(ctx context.Context, c policy.Caller, wanted NewScene) (query.Scene, error) {
	return edit(ctx, m, c, guard.ActionCreateScene, func(ctx context.Context) (query.Scene, error) {
		entities, err := guard.Read(m.guard, &c, wanted.entities)
		if err != nil {
			return query.Scene{}, err
		}
		configID, entityID := newConfigID(), ""
		config := map[string]any{"id": configID, "name": strings.TrimSpace(wanted.Name), "entities": entities}
		if wanted.Icon != "" {
			config["icon"] = wanted.Icon
		}
		err = m.guard.Recorded(ctx, c, guard.ActionCreateScene, wanted.Name, slices.Sorted(maps.Keys(entities)), func(change *guard.Change) error {
			if _, err := change.Request(ctx, http.MethodPost, sceneFile.route(configID), config); err != nil {
				return m.explainFileError(ctx, c, sceneFile, err)
			}
			// Core reloads all scenes by itself, and a second reload beside it would collide with the first.
			if m.await(ctx, c, reloadPatience, func(house *mirror.House) bool { entityID = sceneWithConfigID(house, configID); return entityID != "" }) {
				return nil
			}
			if _, err := change.Request(ctx, http.MethodDelete, sceneFile.route(configID), nil); err != nil {
				return homeerr.NewUnfinished("The scene is in scenes.yaml, but has not been loaded.", err)
			}
			return m.notLoaded(ctx, c, sceneFile)
		})
		if err != nil {
			return query.Scene{}, err
		}
		return m.reader.ControlledScene(c, entityID)
	})
}

func sceneWithConfigID(house *mirror.House, configID string) string {
	for _, slot := range house.Slots {
		if state := slot.State; policy.Domain(state.ID) == "scene" && wire.Text(attribute(state, "id")) == configID {
			return state.ID
		}
	}
	return ""
}

// entities returns the scene's entities as Core stores them.
func (s NewScene) entities(house *mirror.House) (map[string]any, error) {
	entities := map[string]any{}
	var faults []policy.Fault
	add := func(field, text string, wanted func(*wire.State) (any, string)) {
		id, _ := policy.ParseEntityID(text)
		var reason string
		switch state := house.State(id); {
		case state == nil:
			reason = "no device has this id"
		case entities[id] != nil:
			reason = "the scene has this device already"
		default:
			entities[id], reason = wanted(state)
		}
		if reason != "" {
			faults = append(faults, policy.Fault{Field: field, Reason: reason})
		}
	}
	for _, text := range slices.Sorted(maps.Keys(s.Entities)) {
		add("entities."+text, text, func(*wire.State) (any, string) { return sceneState(s.Entities[text]) })
	}
	for i, text := range s.Snapshot {
		add(fmt.Sprintf("snapshot_entities[%d]", i), text, snapshotOf)
	}
	if strings.TrimSpace(s.Name) == "" {
		faults = append(faults, policy.Fault{Field: "name", Reason: "must not be empty"})
	}
	if len(s.Entities)+len(s.Snapshot) == 0 {
		faults = append(faults, policy.Fault{Field: "entities", Reason: "name at least one device, here or under snapshot_entities"})
	}
	return entities, homeerr.Faulty(faults)
}

// sceneState writes a number as text, which is all that Core takes for a state.
func sceneState(given any) (any, string) {
	wanted, isObject := given.(map[string]any)
	if wanted = maps.Clone(wanted); !isObject {
		wanted = map[string]any{"state": given}
	}
	switch state := wanted["state"].(type) {
	case string, bool:
	case json.Number:
		wanted["state"] = state.String()
	default:
		return wanted, `must be a state such as "on", or an object with a state and attributes`
	}
	return wanted, ""
}

func snapshotOf(state *wire.State) (any, string) {
	wanted := map[string]any{}
	for name, value := range wire.Members(state.Attributes) {
		wanted[name] = value
	}
	if wanted["state"] = state.Value; state.Value == "unavailable" || state.Value == "unknown" {
		return wanted, "its state is " + state.Value + ", which a scene cannot bring back"
	}
	return wanted, ""
}
