package query

import (
	"cmp"
	"slices"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Device is an entity with its place in the home, as one caller sees it.
type Device struct {
	ID, Name, Domain string
	// Area and Floor are ids, and are empty when it has none.
	Area, AreaName, Floor string
	// Labels are the ids of its own labels, and those of its device and area.
	Labels    []string
	Available bool
	// Controllable is true when the caller's scopes and grant let it act on the device.
	Controllable bool
	// Guarded is true when only a selector that names it gives control of it.
	Guarded bool
	// Hidden is true when Home Assistant leaves it off its dashboards.
	Hidden bool
	State  *wire.State
}

// DeviceFilter picks the devices that match all its fields. An empty field
// matches every device, and letter case never matters.
type DeviceFilter struct {
	Domain string
	// Area, Floor and Label are each an id or a name.
	Area, Floor, Label string
	State              string
	// Search is words that must each occur in the id, the name or the area's name.
	Search    string
	Available *bool
}

// Devices returns the devices that the caller may read and that match, by id.
func (r *Reader) Devices(c policy.Caller, filter DeviceFilter) ([]Device, error) {
	devices, err := guard.Read(r.guard, &c, func(house *mirror.House) ([]Device, error) {
		var devices []Device
		words := strings.Fields(strings.ToLower(filter.Search))
		for _, slot := range house.ReadableSlots(c.Access) {
			if !filter.admits(house, house.Entities[slot.State.ID]) {
				continue
			}
			// States and names are matched as the caller sees them, or a filter would reveal what they conceal.
			if device := deviceOf(house, c, slot.State); filter.matches(device, words) {
				devices = append(devices, device)
			}
		}
		return devices, nil
	})
	slices.SortFunc(devices, func(a, b Device) int { return cmp.Compare(a.ID, b.ID) })
	return devices, err
}

// Device returns one device. The id may be in any letter case.
func (r *Reader) Device(c policy.Caller, text string) (Device, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (Device, error) {
		id, ok := policy.ParseEntityID(text)
		if !ok {
			return Device{}, homeerr.ErrNotFound
		}
		if err := r.guard.NeedEntity(house, c, "read_state", id); err != nil {
			return Device{}, err
		}
		return deviceOf(house, c, house.State(id)), nil
	})
}

// deviceOf describes an entity that the caller may read.
func deviceOf(house *mirror.House, c policy.Caller, state *wire.State) Device {
	e := house.Entities[state.ID]
	state = redact.State(house, c.Access, state)
	device := Device{
		ID: e.ID, Name: redact.NameOf(state), Domain: policy.Domain(e.ID), Floor: e.Floor,
		Labels:       slices.Compact(slices.Sorted(slices.Values(slices.Concat(e.Labels, e.InheritedLabels)))),
		Available:    state.Value != "unavailable",
		Controllable: c.Scopes.Has(policy.DevicesWrite) && c.Access.CanControl(&house.House, e.ID),
		Guarded:      house.Guarded(e.ID),
		Hidden:       e.Hidden,
		State:        state,
	}
	if area := house.Registries.Row(mirror.Areas, e.Area); area != nil {
		device.Area, device.AreaName = area.ID, area.Name
	}
	return device
}

// admits applies the parts of the filter that need no state.
func (f DeviceFilter) admits(house *mirror.House, e *policy.Entity) bool {
	isAmong := func(kind mirror.Kind, wanted string, ids ...string) bool {
		return wanted == "" || slices.ContainsFunc(ids, func(id string) bool {
			row := house.Registries.Row(kind, id)
			return row != nil && (sameText(wanted, row.ID) || sameText(wanted, row.Name))
		})
	}
	return (f.Domain == "" || sameText(f.Domain, policy.Domain(e.ID))) &&
		isAmong(mirror.Areas, f.Area, e.Area) && isAmong(mirror.Floors, f.Floor, e.Floor) &&
		(isAmong(mirror.Labels, f.Label, e.Labels...) || isAmong(mirror.Labels, f.Label, e.InheritedLabels...))
}

func (f DeviceFilter) matches(d Device, words []string) bool {
	if f.State != "" && !sameText(f.State, d.State.Value) || f.Available != nil && *f.Available != d.Available {
		return false
	}
	if len(words) == 0 {
		return true
	}
	text := strings.ToLower(d.ID + " " + d.Name + " " + d.AreaName)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

// sameText reports whether two names differ only in letter case and surrounding space.
func sameText(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }
