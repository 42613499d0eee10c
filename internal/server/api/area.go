package api

import (
	"latchkey/internal/home/manage"
	"latchkey/internal/home/query"
)

// Area is a room, or another part of the home.
type Area struct {
	ID        string   `json:"id" example:"kitchen"`
	Name      string   `json:"name" example:"Kitchen"`
	Icon      *string  `json:"icon" example:"mdi:stove"`
	Floor     *string  `json:"floor" doc:"The id of its floor"`
	FloorName *string  `json:"floor_name"`
	Labels    []string `json:"labels" nullable:"false" doc:"The ids of its labels"`
	DeviceIDs []string `json:"device_ids" nullable:"false" doc:"The devices in it that the grant covers"`
}

func showArea(a query.Area) Area {
	return Area{a.ID, a.Name, orNull(a.Icon), orNull(a.Floor), orNull(a.FloorName), orEmpty(a.Labels), orEmpty(a.Devices)}
}

func (h *handlers) listAreas(r request, in *Paging) (*page[Area], error) {
	return paging(*in, showArea)(h.Reader.Areas(r.caller))
}

// NewArea asks for an area.
type NewArea struct {
	Name  string `json:"name" maxLength:"100" example:"Study" doc:"Home Assistant makes the id from it"`
	Floor string `json:"floor,omitempty" doc:"A floor's id or name"`
	Icon  string `json:"icon,omitempty" maxLength:"100" pattern:"^[\\w-]+:[\\w-]+$" example:"mdi:desk" doc:"An icon, such as mdi:desk"`
}

func (h *handlers) createArea(r request, in *struct{ Body NewArea }) (*reply[Area], error) {
	return showing(showArea)(h.Manager.CreateArea(r.ctx, r.caller, manage.NewArea(in.Body)))
}

// AreaDevices are all the devices that an area is to hold.
type AreaDevices struct {
	IDs []string `json:"ids" nullable:"false" maxItems:"1000" doc:"Entity ids. An empty list empties the area"`
}

func (h *handlers) getAreaDevices(r request, in *ItemPath) (*tagged[AreaDevices], error) {
	return tagging(func(a query.Area) AreaDevices { return AreaDevices{orEmpty(a.Devices)} })(h.Reader.Area(r.caller, in.ID))
}

// MovedDevice is a device that a request did not name, and that moved with its hardware.
type MovedDevice struct {
	ID   string  `json:"id" example:"sensor.kettle_power"`
	From *string `json:"from" doc:"The id of the area that it was in"`
	To   *string `json:"to" doc:"The id of the area that it is in"`
}

func showMoved(m manage.Moved) MovedDevice { return MovedDevice{m.ID, orNull(m.From), orNull(m.To)} }

// FilledArea is an area whose devices have been set.
type FilledArea struct {
	Area
	AlsoMoved []MovedDevice `json:"also_moved" nullable:"false" doc:"The devices that were not listed, and came to this area or another with their hardware"`
}

func (h *handlers) setAreaDevices(r request, in *itemInput[AreaDevices]) (*tagged[FilledArea], error) {
	return tagging(func(a manage.FilledArea) FilledArea {
		return FilledArea{showArea(a.Area), each(a.Also, showMoved)}
	})(h.Manager.SetAreaDevices(r.ctx, r.caller, in.ID, in.Body.IDs))
}

// MoveReport says what came of moving devices.
type MoveReport struct {
	Report
	AlsoMoved []MovedDevice `json:"also_moved" nullable:"false" doc:"The devices that were not listed, and moved with their hardware"`
}
