package home

import (
	"context"
	"errors"
	"strings"
	"time"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const actionActivateScene = "scene.activate"

// Scene is a scene, as one caller sees it. Its ID is its entity id.
type Scene struct {
	ID, Name, Icon, Area string
	// Devices are those that it sets and that the caller may read.
	Devices []string
	// LastActivated is zero if it never was.
	LastActivated time.Time
	// Controllable is true when the caller's scopes and grant let it activate the scene.
	Available, Controllable bool
}

// Scenes returns the scenes that the caller may read, by id.
func (h *Home) Scenes(c policy.Caller) ([]Scene, error) {
	devices, err := h.Devices(c, DeviceFilter{Domain: "scene"})
	if err != nil {
		return nil, err
	}
	return readAs(h, &c, func(house *mirror.House) ([]Scene, error) {
		scenes := make([]Scene, len(devices))
		for i, device := range devices {
			scenes[i] = sceneOf(house, c, device)
		}
		return scenes, nil
	})
}

func sceneOf(house *mirror.House, c policy.Caller, d Device) Scene {
	scene := Scene{
		ID: d.ID, Name: d.Name, Icon: wire.Text(attribute(d.State, "icon")), Area: d.Area, LastActivated: timeOf(d.State.Value),
		Available: d.Available, Controllable: c.Scopes.Has(policy.ScenesWrite) && c.Access.CanControl(&house.House, d.ID),
	}
	for member := range wire.Items(attribute(d.State, "entity_id")) {
		scene.Devices = append(scene.Devices, wire.Text(member))
	}
	return scene
}

// controlledScene takes an entity id, with or without "scene.".
func (h *Home) controlledScene(c policy.Caller, id string) (Scene, error) {
	if !strings.Contains(id, ".") {
		id = "scene." + id
	}
	scene, err := readAs(h, &c, func(house *mirror.House) (Scene, error) {
		id, ok := policy.ParseEntityID(id)
		if !ok || policy.Domain(id) != "scene" {
			return Scene{}, ErrNotFound
		}
		if err := h.needControl(house, c, actionActivateScene, id); err != nil {
			return Scene{}, err
		}
		return sceneOf(house, c, deviceOf(house, c, house.State(id))), nil
	})
	if errors.Is(err, ErrNotFound) {
		err = &Missing{"scene"}
	}
	return scene, err
}

// ActivateScene activates a scene that the caller controls, and returns it.
// transition is in seconds, and may be nil.
func (h *Home) ActivateScene(ctx context.Context, c policy.Caller, id string, transition *float64) (Scene, error) {
	scene, err := h.controlledScene(c, id)
	if err != nil {
		return Scene{}, err
	}
	if !scene.Available {
		return Scene{}, errOffline()
	}
	call := policy.Call{Domain: "scene", Service: "turn_on", Target: map[string]any{"entity_id": scene.ID}}
	if transition != nil {
		call.Data = map[string]any{"transition": *transition}
	}
	if err := h.callUnderOwnScope(ctx, c, call); err != nil {
		return Scene{}, err
	}
	h.Settle(ctx)
	return h.controlledScene(c, scene.ID)
}
