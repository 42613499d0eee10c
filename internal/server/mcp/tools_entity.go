package mcp

import (
	"errors"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Entity is an entity in brief.
type Entity struct {
	ID           string `json:"entity_id"`
	Name         string `json:"name"`
	Area         string `json:"area,omitempty"`
	State        string `json:"state"`
	Unit         string `json:"unit,omitempty"`
	Controllable bool   `json:"controllable" jsonschema:"Whether this key may act on it"`
}

func entityOf(d query.Device) Entity {
	return Entity{
		ID: d.ID, Name: shorten(d.Name), Area: shorten(d.AreaName), State: shorten(d.State.Value),
		Unit: shorten(wire.Text(wire.Member(d.State.Attributes, "unit_of_measurement"))), Controllable: d.Controllable,
	}
}

// EntityState is an entity in full.
type EntityState struct {
	Entity
	LastChanged string         `json:"last_changed"`
	Attributes  map[string]any `json:"attributes"`
	Omitted     []string       `json:"omitted_attributes,omitempty" jsonschema:"Attributes that were too large to show"`
}

func stateOf(d query.Device) EntityState {
	state := EntityState{Entity: entityOf(d), LastChanged: timeText(time.UnixMicro(d.State.Changed))}
	state.Attributes, state.Omitted = fewAttributes(d.State.Attributes)
	return state
}

func timeText(t time.Time) string { return t.UTC().Format(time.RFC3339) }

type findInput struct {
	Query  string `json:"query,omitempty" jsonschema:"Words that must each occur in the id, the name or the area's name"`
	Domain string `json:"domain,omitempty" jsonschema:"Such as light, sensor or climate"`
	Area   string `json:"area,omitempty" jsonschema:"A name or an id"`
	Floor  string `json:"floor,omitempty" jsonschema:"A name or an id"`
	Label  string `json:"label,omitempty" jsonschema:"A name or an id"`
	State  string `json:"state,omitempty" jsonschema:"Such as on, open or unavailable"`
	Paging
}

type findOutput struct {
	Entities []Entity `json:"entities"`
	Page
}

func (d *door) find(r request, in findInput) (out findOutput, err error) {
	devices, err := d.reader.Devices(r.caller, query.DeviceFilter{
		Search: in.Query, Domain: in.Domain, Area: in.Area, Floor: in.Floor, Label: in.Label, State: in.State,
	})
	if err == nil && len(devices) == 0 && in.Area != "" {
		_, err = d.areaID(r, in.Area)
	}
	out.Entities, out.Page = pageOf(devices, in.Paging, entityOf)
	return out, err
}

type stateInput struct {
	IDs []string `json:"entity_ids" jsonschema:"Such as light.hall"`
}

type stateOutput struct {
	Entities []EntityState `json:"entities"`
	NotFound []int         `json:"not_found,omitempty" jsonschema:"The places in entity_ids, from 0, of those that do not exist or are outside this key's grant"`
}

func (d *door) state(r request, in stateInput) (out stateOutput, err error) {
	if len(in.IDs) == 0 {
		return out, policy.Invalidf("entity_ids needs at least one entity id.")
	}
	for i, id := range in.IDs {
		switch device, err := d.reader.Device(r.caller, id); {
		case errors.Is(err, homeerr.ErrNotFound):
			out.NotFound = append(out.NotFound, i)
		case err != nil:
			return out, err
		default:
			out.Entities = append(out.Entities, stateOf(device))
		}
	}
	if len(out.Entities) == 0 {
		return out, homeerr.ErrNotFound
	}
	return out, nil
}
