package mcp

import (
	"errors"
	"slices"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const maxActivePerArea = 10

// activeStates are those that a person would mention when asked how a room is.
var activeStates = []string{"on", "open", "opening", "unlocked", "playing", "cleaning", "mowing", "triggered", "heat", "cool", "heat_cool"}

// restingDomains are "on" as a matter of course.
var restingDomains = []string{"automation", "update", "calendar"}

type areaSummary struct {
	ID          string            `json:"area_id,omitempty" jsonschema:"Absent for the entities that are in no area"`
	Name        string            `json:"name"`
	Floor       string            `json:"floor,omitempty"`
	Counts      map[string]int    `json:"entities" jsonschema:"How many of each domain"`
	Active      map[string]string `json:"active,omitempty" jsonschema:"The states of up to 10 entities that are on, open, unlocked or at work"`
	MoreActive  int               `json:"more_active,omitempty"`
	Unavailable int               `json:"unavailable,omitempty"`
}

type overviewOutput struct {
	Now      string        `json:"now"`
	TimeZone string        `json:"time_zone"`
	Areas    []areaSummary `json:"areas"`
	Page
}

func (d *door) overview(r request, in Paging) (out overviewOutput, err error) {
	config, err := d.reader.Config(r.caller)
	if err != nil {
		return out, err
	}
	areas, err := d.reader.Areas(r.caller)
	if err != nil {
		return out, err
	}
	devices, err := d.reader.Devices(r.caller, query.DeviceFilter{})
	byArea := map[string][]query.Device{}
	for _, device := range devices {
		byArea[device.Area] = append(byArea[device.Area], device)
	}
	if len(byArea[""]) > 0 {
		areas = append(areas, query.Area{Name: "No area"})
	}
	out.Now, out.TimeZone = timeText(time.Now()), wire.Text(wire.Member(config, "time_zone"))
	out.Areas, out.Page = pageOf(areas, in, func(area query.Area) areaSummary { return summarize(area, byArea[area.ID]) })
	return out, err
}

func summarize(area query.Area, devices []query.Device) areaSummary {
	s := areaSummary{ID: area.ID, Name: shorten(area.Name), Floor: shorten(area.FloorName), Counts: map[string]int{}, Active: map[string]string{}}
	for _, device := range devices {
		s.Counts[device.Domain]++
		switch {
		case !device.Available:
			s.Unavailable++
		case !slices.Contains(activeStates, device.State.Value) || slices.Contains(restingDomains, device.Domain):
		case len(s.Active) < maxActivePerArea:
			s.Active[device.ID] = device.State.Value
		default:
			s.MoreActive++
		}
	}
	return s
}

// areaID finds an area among those that the caller may know of. Its error does not repeat the name.
func (d *door) areaID(r request, idOrName string) (string, error) {
	id, err := d.reader.Resolver(r.caller)(policy.Area, idOrName)
	if err != nil && !errors.Is(err, homeerr.ErrUnavailable) {
		return "", &toolError{"not_found", "That area does not exist or is outside this key's grant.", "get_overview lists the areas."}
	}
	return id, err
}
