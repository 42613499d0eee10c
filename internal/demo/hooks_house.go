package demo

import (
	"cmp"
	"fmt"
	"slices"
)

// The methods in this file let a test build and change the house. Each sends
// the events that Core would, and has queued them by the time it returns. They
// panic on what no Core could hold, such as an invalid entity id.

// Entity describes something that has a state and obeys its domain's services.
//
// It needs the attribute supported_features for services that need a feature.
// With the attribute entity_id or group_entities it is a group: it passes calls
// on to those members and follows their states. A script also gets its service.
// In newer Core, one whose friendly_name is its device's name has no name of its
// own, and so the user cannot give it an area.
type Entity struct {
	ID         string
	State      string
	Attributes map[string]any
	// Entry is nil for an entity that is not in the registry.
	Entry *Entry
}

// Entry is an entity's row in the registry. Every field is optional.
type Entry struct {
	// Platform defaults to "demo", or to "group" for a group.
	Platform string
	// UniqueID defaults to the part of the entity's id after the dot.
	UniqueID string
	AreaID   string
	DeviceID string
	Labels   []string
	HiddenBy string
	// DisabledBy leaves the entity without a state.
	DisabledBy string
	// Category is the entity_category: "config" or "diagnostic".
	Category string
	// DeviceClass is the original_device_class. It defaults to the attribute.
	DeviceClass string
	// Options with switch_as_x.entity_id make the entity work that switch.
	Options map[string]any
}

// Device is a row of the device registry. Only ID is required.
type Device struct {
	ID           string
	Name         string
	AreaID       string
	Labels       []string
	Manufacturer string
	Model        string
	// ViaID names the hub that the device is reached through.
	ViaID string
	// ParentID makes this a child device, which only newer Core has.
	ParentID string
}

// Area is a row of the area registry. Name defaults to ID.
type Area struct {
	ID                  string
	Name                string
	FloorID             string
	Labels              []string
	TemperatureEntityID string
	HumidityEntityID    string
}

// Floor is a row of the floor registry. Name defaults to ID.
type Floor struct {
	ID    string
	Name  string
	Level int
}

// Label is a row of the label registry. Name defaults to ID.
type Label struct {
	ID   string
	Name string
}

// PutEntity adds an entity, or replaces the one with its id.
func (h *Home) PutEntity(spec Entity) {
	mustBeValid(spec.ID)
	spec.Attributes = copyObject(spec.Attributes)
	if spec.Entry != nil {
		registered := *spec.Entry
		registered.Labels, registered.Options = slices.Clone(registered.Labels), copyObject(registered.Options)
		spec.Entry = &registered
	}
	h.mu.Lock()
	defer h.unlock()
	h.install(h.newEntity(spec), spec.Entry)
}

// RemoveEntity removes an entity's state and its registry entry.
func (h *Home) RemoveEntity(id string) {
	h.mu.Lock()
	defer h.unlock()
	h.uninstall(id)
}

// SetState changes a state as the device itself would. Nil attributes keep the
// present ones; any others replace them. An unknown id gets a bare state, as
// if it were written over REST.
func (h *Home) SetState(id, value string, attributes map[string]any) {
	mustBeValid(id)
	h.mu.Lock()
	defer h.unlock()
	if e := h.entities.get(id); e != nil {
		if attributes != nil {
			e.attributes, e.dormant = copyObject(attributes), nil
		}
		h.update(e, value, nil, byNobody())
		return
	}
	if old := h.states.get(id); old != nil && attributes == nil {
		attributes = objectOf(decode(old.attributes))
	}
	h.writeState(id, value, copyShallow(attributes), false, byNobody())
}

// Rename gives a registered entity a new id in the same domain.
func (h *Home) Rename(from, to string) error {
	h.mu.Lock()
	defer h.unlock()
	registered := h.entries.get(from)
	if registered == nil {
		return fmt.Errorf("rename %s: it is not in the registry", from)
	}
	if err := h.checkRename(from, to); err != nil {
		return fmt.Errorf("rename %s to %s: %w", from, to, err)
	}
	h.editEntry(registered, func(e *entry) { e.entityID = to })
	return nil
}

// PutDevice adds a device, or replaces the one with its id.
func (h *Home) PutDevice(d Device) {
	if d.ParentID != "" {
		h.mustBeNewer("child devices")
	}
	d.Labels = slices.Clone(d.Labels)
	h.mu.Lock()
	defer h.unlock()
	h.putDevice(d)
}

// PutSplit makes the id of a former composite device stand for the devices
// that replaced it. Core has no event for this, so put it before a client
// connects, or before the devices.
func (h *Home) PutSplit(compositeID, primaryID string, otherIDs ...string) {
	h.mustBeNewer("composite splits")
	h.mu.Lock()
	defer h.unlock()
	h.splits[compositeID] = append([]string{primaryID}, otherIDs...)
}

// PutArea adds an area, or replaces the one with its id.
func (h *Home) PutArea(a Area) {
	h.mu.Lock()
	defer h.unlock()
	h.putArea(a)
}

func (h *Home) putArea(a Area) {
	h.putPlace(h.areas, a.ID, object{
		"name": cmp.Or(a.Name, a.ID), "floor_id": orNull(a.FloorID), "labels": textsOf(a.Labels),
		"temperature_entity_id": orNull(a.TemperatureEntityID), "humidity_entity_id": orNull(a.HumidityEntityID),
	})
}

// PutFloor adds a floor, or replaces the one with its id.
func (h *Home) PutFloor(f Floor) {
	h.mu.Lock()
	defer h.unlock()
	h.putPlace(h.floors, f.ID, object{"name": cmp.Or(f.Name, f.ID), "level": f.Level})
}

// PutLabel adds a label, or replaces the one with its id.
func (h *Home) PutLabel(l Label) {
	h.mu.Lock()
	defer h.unlock()
	h.putPlace(h.labels, l.ID, object{"name": cmp.Or(l.Name, l.ID)})
}

func mustBeValid(id string) {
	if !validEntityID(id) {
		panic(fmt.Sprintf("demo: %q is not a valid entity id", id))
	}
}

func (h *Home) mustBeNewer(feature string) {
	if !h.newer {
		panic(fmt.Sprintf("demo: Core %s has no %s; leave Options.Version empty", h.version, feature))
	}
}
