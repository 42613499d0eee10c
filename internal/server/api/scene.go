package api

import (
	"time"

	"latchkey/internal/home/manage"
	"latchkey/internal/home/query"
)

// Scene is a set of states that can be brought about at once.
type Scene struct {
	ID            string     `json:"id" example:"scene.movie_night" doc:"The entity id"`
	Name          string     `json:"name" example:"Movie night"`
	Icon          *string    `json:"icon"`
	Area          *string    `json:"area" doc:"The id of its area"`
	DeviceIDs     []string   `json:"device_ids" nullable:"false" doc:"The devices that it sets and the grant covers. An integration's own scenes list none"`
	Available     bool       `json:"available" doc:"False while Home Assistant cannot reach it"`
	Controllable  bool       `json:"controllable" doc:"Whether the caller's scopes and grant let it activate the scene"`
	LastActivated *time.Time `json:"last_activated"`
}

func showScene(s query.Scene) Scene {
	return Scene{s.ID, s.Name, orNull(s.Icon), orNull(s.Area), orEmpty(s.Devices), s.Available, s.Controllable, timeOrNull(s.LastActivated)}
}

func (h *handlers) listScenes(r request, in *Paging) (*page[Scene], error) {
	return paging(*in, showScene)(h.Reader.Scenes(r.caller))
}

// NewScene asks for a scene.
type NewScene struct {
	Name     string    `json:"name" maxLength:"100" example:"Reading" doc:"Home Assistant makes the id from it"`
	Icon     string    `json:"icon,omitempty" maxLength:"100" pattern:"^[\\w-]+:[\\w-]+$" example:"mdi:book" doc:"An icon, such as mdi:book"`
	Entities anyObject `json:"entities,omitzero" doc:"By entity id, a state, or an object of a state and attributes, as in scenes.yaml"`
	Snapshot []string  `json:"snapshot_entities,omitempty" nullable:"false" maxItems:"1000" doc:"Further entity ids, to be kept as they are now"`
}

func (h *handlers) createScene(r request, in *struct{ Body NewScene }) (*reply[Scene], error) {
	entities, err := in.Body.Entities.decoded()
	if err != nil {
		return nil, err
	}
	wanted := manage.NewScene{Name: in.Body.Name, Icon: in.Body.Icon, Entities: entities, Snapshot: in.Body.Snapshot}
	return showing(showScene)(h.Manager.CreateScene(r.ctx, r.caller, wanted))
}

// Activation says how to activate a scene.
type Activation struct {
	Transition *float64 `json:"transition,omitempty" minimum:"0" maximum:"6553" doc:"The seconds that lights take to get there"`
}

func (h *handlers) activateScene(r request, in *itemInput[*Activation]) (*reply[Scene], error) {
	var transition *float64
	if in.Body != nil {
		transition = in.Body.Transition
	}
	return showing(showScene)(h.Calls.ActivateScene(r.ctx, r.caller, in.ID, transition))
}
