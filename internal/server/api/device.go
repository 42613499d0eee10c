package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/home/manage"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
)

// Device is a Home Assistant entity.
type Device struct {
	ID           string    `json:"device_id" example:"light.kitchen_ceiling" doc:"The entity id"`
	Name         string    `json:"name" example:"Kitchen ceiling"`
	Domain       string    `json:"domain" example:"light" doc:"The part of the id before the dot"`
	Area         *string   `json:"area" example:"kitchen" doc:"The id of its area"`
	AreaName     *string   `json:"area_name" example:"Kitchen"`
	Floor        *string   `json:"floor" doc:"The id of its area's floor"`
	Labels       []string  `json:"labels" nullable:"false" doc:"The ids of its labels, with those of its hardware and its area"`
	Available    bool      `json:"available" doc:"False while Home Assistant cannot reach it"`
	Controllable bool      `json:"controllable" doc:"Whether the caller's scopes and grant let it act on the device"`
	Guarded      bool      `json:"guarded" doc:"True for locks, garage doors, scripts and the like, which a grant controls only by naming them"`
	Hidden       bool      `json:"hidden" doc:"Whether it is hidden in Home Assistant, and so left off dashboards"`
	State        string    `json:"state" example:"on"`
	Attributes   anyObject `json:"attributes" doc:"Home Assistant's attributes, without its media tokens or any device outside the grant"`
	LastChanged  time.Time `json:"last_changed" doc:"When the state last changed"`
	LastUpdated  time.Time `json:"last_updated" doc:"When the state or an attribute last changed"`
}

func showDevice(d query.Device) Device {
	return Device{
		ID: d.ID, Name: d.Name, Domain: d.Domain, Area: orNull(d.Area), AreaName: orNull(d.AreaName), Floor: orNull(d.Floor),
		Labels: orEmpty(d.Labels), Available: d.Available, Controllable: d.Controllable, Guarded: d.Guarded, Hidden: d.Hidden,
		State: d.State.Value, Attributes: anyObject{d.State.Attributes},
		LastChanged: time.UnixMicro(d.State.Changed).UTC(), LastUpdated: time.UnixMicro(d.State.Updated).UTC(),
	}
}

type devicesInput struct {
	Domain    string `query:"domain" doc:"Such as light"`
	Area      string `query:"area" doc:"An area's id or name"`
	Floor     string `query:"floor" doc:"A floor's id or name"`
	Label     string `query:"label" doc:"A label's id or name"`
	State     string `query:"state" doc:"Such as on"`
	Search    string `query:"search" maxLength:"200" doc:"Words that must each occur in the id, the name or the area's name"`
	Available string `query:"available" enum:"true,false"`
	Paging
}

func (h *handlers) listDevices(r request, in *devicesInput) (*page[Device], error) {
	filter := query.DeviceFilter{Domain: in.Domain, Area: in.Area, Floor: in.Floor, Label: in.Label, State: in.State, Search: in.Search}
	if in.Available != "" {
		filter.Available = new(in.Available == "true")
	}
	return paging(in.Paging, showDevice)(h.Reader.Devices(r.caller, filter))
}

func (h *handlers) getDevice(r request, in *ItemPath) (*reply[Device], error) {
	return showing(showDevice)(h.Reader.Device(r.caller, in.ID))
}

// PastState is what a device's state was from one moment on.
type PastState struct {
	State       string    `json:"state"`
	Attributes  anyObject `json:"attributes" doc:"Those that Home Assistant records"`
	LastChanged time.Time `json:"last_changed" doc:"When the state took this value"`
	LastUpdated time.Time `json:"last_updated" doc:"When the state or an attribute did"`
}

type deviceHistoryInput struct {
	ItemPath
	Since time.Time `query:"since" doc:"Default: a day before until"`
	Until time.Time `query:"until" doc:"Default: now"`
	Order string    `query:"order" enum:"asc,desc" doc:"Default: asc, the oldest first"`
	Paging
}

func (h *handlers) listDeviceHistory(r request, in *deviceHistoryInput) (*page[PastState], error) {
	states, err := h.Reader.DeviceHistory(r.ctx, r.caller, in.ID, in.Since, in.Until)
	if in.Order == "desc" {
		slices.Reverse(states)
	}
	return paging(in.Paging, func(s query.PastState) PastState {
		return PastState{s.State, anyObject{s.Attributes}, s.Changed, s.Updated}
	})(states, err)
}

// WantedValues describes the commonest values. Which ones a device takes depends on its domain.
type WantedValues struct {
	_           struct{} `additionalProperties:"true"`
	State       any      `json:"state,omitempty" doc:"The state to reach, such as on, off, open, locked, heat or playing; or the value of a number, text or select"`
	Brightness  any      `json:"brightness,omitempty" doc:"Of a light, from 0 to 255"`
	Temperature any      `json:"temperature,omitempty" doc:"Of a thermostat or a water heater, in the home's unit"`
	Position    any      `json:"position,omitempty" doc:"Of a cover or a valve, from 0 (closed) to 100"`
	Percentage  any      `json:"percentage,omitempty" doc:"The speed of a fan"`
	VolumeLevel any      `json:"volume_level,omitempty" doc:"Of a media player, from 0 to 1"`
	Code        any      `json:"code,omitempty" doc:"What a lock or an alarm asks for"`
}

type deviceStateInput struct {
	ItemPath
	Body verbatim[WantedValues] `example:"{\"state\": \"on\", \"brightness\": 200}"`
}

type deviceStateReply struct {
	Status int
	Body   Device
}

func describeBlindChange(op *huma.Operation, _ huma.Registry) {
	op.Responses["204"] = &huma.Response{Description: "Done, for a caller without devices:read"}
}

func (h *handlers) setDeviceState(r request, in *deviceStateInput) (*deviceStateReply, error) {
	values, err := in.Body.decoded()
	if err != nil {
		return nil, err
	}
	device, err := h.Calls.SetDevice(r.ctx, r.caller, in.ID, values)
	switch {
	case err != nil:
		return nil, err
	case !r.caller.Scopes.Has(policy.DevicesRead):
		return &deviceStateReply{Status: http.StatusNoContent}, nil
	default:
		return &deviceStateReply{http.StatusOK, showDevice(device)}, nil
	}
}

// DeviceIDs names the devices to act on.
type DeviceIDs struct {
	IDs []string `json:"ids" nullable:"false" minItems:"1" maxItems:"1000" doc:"Entity ids"`
}

// DeviceMove puts devices in an area.
type DeviceMove struct {
	DeviceIDs
	Area *string `json:"area" minLength:"1" doc:"An area's id or name, or null for none"`
}

func (h *handlers) moveDevices(r request, in *struct{ Body DeviceMove }) (*reply[MoveReport], error) {
	var area string
	if in.Body.Area != nil {
		area = *in.Body.Area
	}
	return showing(func(moves manage.Moves) MoveReport {
		return MoveReport{h.report(r, moves.Outcomes), each(moves.Also, showMoved)}
	})(h.Manager.MoveDevices(r.ctx, r.caller, in.Body.IDs, area))
}

func (h *handlers) deleteDevices(r request, in *struct{ Body DeviceIDs }) (*reply[Report], error) {
	return h.reporting(r)(h.Manager.DeleteDevices(r.ctx, r.caller, in.Body.IDs))
}

func (h *handlers) deleteDevice(r request, in *ItemPath) (*reply[Report], error) {
	outcomes, err := h.Manager.DeleteDevices(r.ctx, r.caller, []string{in.ID})
	if err == nil {
		err = outcomes[0].Err
	}
	return h.reporting(r)(outcomes, err)
}
