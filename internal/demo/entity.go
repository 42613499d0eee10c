package demo

import (
	"maps"
	"slices"
	"time"
)

// entity is the thing behind a state, which obeys services. As in Core, a
// state written over REST has none, and overwriting a state leaves it alone.
type entity struct {
	id         string
	platform   string
	value      string
	attributes object
	// dormant holds the attributes that return when the entity is switched on.
	dormant object
	// token opens the entity's picture without a login.
	token string
	// busy stops a group or a script from calling itself for ever.
	busy bool
	// motion counts orders to move, so that a new one cancels the last.
	motion int
	// usual is the level that a drifting sensor returns to.
	usual float64

	members    []string // of a group
	wraps      string   // the switch behind a switch_as_x
	actions    []action // of a script or an automation
	automation *automation
	scene      object
	events     []calendarEvent
	items      []object // of a to-do list
}

func (e *entity) domain() string { return domainOf(e.id) }

func (e *entity) name() string { return textOf(e.attributes["friendly_name"]) }

func (e *entity) number(attribute string) float64 { return numberOf(e.attributes[attribute]) }

// supports reports whether the entity has every bit of one of the masks.
func (e *entity) supports(masks []int) bool {
	features := int(e.number("supported_features"))
	return len(masks) == 0 || slices.ContainsFunc(masks, func(mask int) bool { return features&mask == mask })
}

// setAside remembers an attribute until wake brings it back.
func (e *entity) setAside(attribute string) {
	if e.dormant == nil {
		e.dormant = object{}
	}
	e.dormant[attribute] = e.attributes[attribute]
}

func (e *entity) wake() {
	maps.Copy(e.attributes, e.dormant)
	e.dormant = nil
}

func (e *entity) follows() []string {
	ids := append(slices.Clone(e.members), e.wraps)
	if e.automation != nil {
		for _, t := range e.automation.triggers {
			if !slices.Contains(ids, t.entityID) {
				ids = append(ids, t.entityID)
			}
		}
	}
	return slices.DeleteFunc(ids, func(id string) bool { return id == "" })
}

// newEntity takes a group's members from its attributes, and the switch behind
// a wrapper from its registry options.
func (h *Home) newEntity(spec Entity) *entity {
	e := &entity{id: spec.ID, platform: "demo", value: spec.State, attributes: spec.Attributes}
	if e.attributes == nil {
		e.attributes = object{}
	}
	e.token = textOf(e.attributes["access_token"])
	if e.domain() != "scene" {
		if e.members = textsOf(e.attributes["entity_id"]); len(e.members) == 0 {
			e.members = textsOf(e.attributes["group_entities"])
		}
	}
	if len(e.members) > 0 {
		e.platform = "group"
	}
	if spec.Entry != nil {
		if spec.Entry.Platform != "" {
			e.platform = spec.Entry.Platform
		}
		e.wraps = textOf(objectOf(spec.Entry.Options["switch_as_x"])["entity_id"])
	}
	if h.expandsItself(e) {
		e.attributes["group_entities"] = e.members
	}
	return e
}

// install adds or replaces an entity, in Core's order: the registry's event
// comes first, and then the state.
func (h *Home) install(e *entity, registered *Entry) {
	h.detach(e.id)
	if registered != nil {
		h.register(e, *registered)
	} else {
		h.unregister(e.id, func() {})
	}
	h.attach(e)
	if e.domain() == "script" {
		h.addService(scriptService(h.scriptName(e.id), e))
	}
	h.publish(e, byNobody())
}

func (h *Home) attach(e *entity) {
	h.entities.put(e.id, e)
	for _, id := range e.follows() {
		h.followers[id] = append(h.followers[id], e)
	}
}

func (h *Home) detach(id string) {
	e := h.entities.get(id)
	if e == nil {
		return
	}
	h.entities.remove(id)
	for _, followed := range e.follows() {
		h.followers[followed] = slices.DeleteFunc(h.followers[followed], func(other *entity) bool { return other == e })
		if len(h.followers[followed]) == 0 {
			delete(h.followers, followed)
		}
	}
}

// uninstall removes all trace of an entity.
func (h *Home) uninstall(id string) {
	if domainOf(id) == "script" && h.entities.get(id) != nil {
		h.removeService("script", h.scriptName(id))
	}
	h.detach(id)
	h.unregister(id, func() { h.removeState(id, byNobody()) })
}

// live reports whether the entity is still in the home and enabled.
func (h *Home) live(e *entity) bool {
	registered := h.entries.get(e.id)
	return h.entities.get(e.id) == e && (registered == nil || registered.DisabledBy == "")
}

// publish writes the entity's state, with what the registry overrides.
func (h *Home) publish(e *entity, by *origin) {
	if !h.live(e) {
		if h.entities.get(e.id) == e {
			h.removeState(e.id, by)
		}
		return
	}
	attributes := maps.Clone(e.attributes)
	if registered := h.entries.get(e.id); registered != nil {
		for key, value := range map[string]string{
			"friendly_name": h.givenName(registered), "icon": registered.icon, "device_class": registered.deviceClass,
		} {
			if value != "" {
				attributes[key] = value
			}
		}
	}
	if e.value == unavailable && len(e.members) > 0 && e.domain() != "group" {
		delete(attributes, "entity_id")
	}
	h.writeState(e.id, e.value, attributes, false, by)
}

// update changes the entity's state and the given attributes, and publishes it.
func (h *Home) update(e *entity, value string, attributes object, by *origin) {
	e.value = value
	maps.Copy(e.attributes, attributes)
	h.publish(e, by)
}

// travel shows a passing state now, and the final one when the entity arrives.
func (h *Home) travel(e *entity, passing, final string, attributes object, by *origin) {
	const travelTime = 3 * time.Second
	h.update(e, passing, nil, by)
	e.motion++
	motion := e.motion
	h.later(travelTime, func() {
		if e.motion == motion && e.value == passing {
			h.update(e, final, attributes, by)
		}
	})
}
