package query

import (
	"errors"
	"strings"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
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
func (r *Reader) Scenes(c policy.Caller) ([]Scene, error) {
	devices, err := r.Devices(c, DeviceFilter{Domain: "scene"})
	if err != nil {
		return nil, err
	}
	return guard.Read(r.guard, &c, func(house *mirror.House) ([]Scene, error) {
		scenes := make([]Scene, len(devices))
		for i, device := range devices {
			scenes[i] = sceneOf(house, c, device)
		}
		return scenes, nil
	})
}

func sceneOf(house *mirror.House, c policy.Caller, d Device) Scene {
	scene := Scene{
		ID: d.ID, Name: d.Name, Icon: wire.Text(wire.Member(d.State.Attributes, "icon")), Area: d.Area, LastActivated: wire.TimeOf(d.State.Value),
		Available: d.Available, Controllable: c.Scopes.Has(policy.ScenesWrite) && c.Access.CanControl(&house.House, d.ID),
	}
	for member := range wire.Items(wire.Member(d.State.Attributes, "entity_id")) {
		scene.Devices = append(scene.Devices, wire.Text(member))
	}
	return scene
}

// ControlledScene returns a scene that the caller may activate. It takes an entity id, with or without "scene.".
func (r *Reader) ControlledScene(c policy.Caller, id string) (Scene, error) {
	if !strings.Contains(id, ".") {
		id = "scene." + id
	}
	scene, err := guard.Read(r.guard, &c, func(house *mirror.House) (Scene, error) {
		id, ok := policy.ParseEntityID(id)
		if !ok || policy.Domain(id) != "scene" {
			return Scene{}, homeerr.ErrNotFound
		}
		if err := r.guard.NeedControl(house, c, actionActivateScene, id); err != nil {
			return Scene{}, err
		}
		return sceneOf(house, c, deviceOf(house, c, house.State(id))), nil
	})
	if errors.Is(err, homeerr.ErrNotFound) {
		err = homeerr.NewMissing("scene")
	}
	return scene, err
}
