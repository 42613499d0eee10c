package demo

import (
	"maps"
	"net/http"
	"slices"
	"strings"
)

func sceneServices() []*service {
	transition, entities := may("transition", clamped(0, 6553)), aDict().shownAs("object", nil)
	return []*service{
		onEntities("scene.turn_on", func(c *call, e *entity) *failure {
			c.home.update(e, isoTime(c.home.now()), nil, c.origin)
			return c.reproduce(e.scene)
		}, transition),
		standalone("scene.apply", func(c *call) *failure { return c.reproduce(objectOf(c.data["entities"])) },
			need("entities", entities), transition),
		standalone("scene.create", createScene,
			need("scene_id", text()), may("entities", entities), may("snapshot_entities", entityIDs())).
			withSomeOf("entities", "snapshot_entities"),
	}
}

func createScene(c *call) *failure {
	h, id := c.home, "scene."+c.text("scene_id")
	if !validEntityID(id) {
		return fail(codeInvalidFormat, "invalid slug for dictionary value @ data['scene_id']")
	}
	if h.entries.get(id) != nil {
		return nil
	}
	scene := copyObject(objectOf(c.data["entities"]))
	for _, member := range textsOf(c.data["snapshot_entities"]) {
		if s := h.states.get(member); s != nil {
			wanted := objectOf(decode(s.attributes))
			wanted["state"] = s.value
			scene[member] = wanted
		}
	}
	h.install(newScene(id, c.text("scene_id"), scene), nil)
	return nil
}

func (h *Home) sceneWithID(id string) *entity {
	for e := range h.entities.all() {
		if e.scene != nil && e.attributes["id"] == id {
			return e
		}
	}
	return nil
}

func (h *Home) postScene(r *request) reply {
	body, _ := r.value()
	config, err := check(objectOf(body), []field{may("id", aString()), need("name", aString()), may("icon", aString()), need("entities", aDict())}, false)
	if err != nil {
		return messageReply(http.StatusBadRequest, err.message)
	}
	id, name := r.PathValue("id"), textOf(config["name"])
	e := newScene(h.freeID("scene", name), name, objectOf(config["entities"]))
	if old := h.sceneWithID(id); old != nil {
		e.id = old.id
	}
	if e.attributes["id"] = id; config["icon"] != nil {
		e.attributes["icon"] = config["icon"]
	}
	h.install(e, &Entry{UniqueID: id})
	return jsonReply(http.StatusOK, object{"result": "ok"})
}

func newScene(id, name string, scene object) *entity {
	return &entity{
		id: id, platform: "homeassistant", value: unknown, scene: scene,
		attributes: object{"entity_id": slices.Sorted(maps.Keys(scene)), "friendly_name": name},
	}
}

// reproduce calls the services that bring entities to the wanted states. Each
// is a state, or an object with a state and attributes.
func (c *call) reproduce(scene object) *failure {
	for _, key := range slices.Sorted(maps.Keys(scene)) {
		id, wanted := strings.ToLower(key), objectOf(scene[key])
		if wanted == nil {
			wanted = object{"state": scene[key]}
		}
		name, data := serviceToReach(domainOf(id), wanted)
		if c.home.states.get(id) == nil || domainOf(id) == "scene" || c.home.findService(domainOf(id), name) == nil {
			continue
		}
		data["entity_id"] = id
		if err := c.then(domainOf(id), name, data); err != nil {
			return err
		}
	}
	return nil
}

func serviceToReach(domain string, wanted object) (name string, data object) {
	value := pythonText(wanted["state"])
	switch domain {
	case "climate":
		return "set_hvac_mode", object{"hvac_mode": value}
	case "select", "input_select":
		return "select_option", object{"option": value}
	case "number", "input_number", "text", "input_text":
		return "set_value", object{"value": value}
	}
	name = map[string]string{
		on: "turn_on", "True": "turn_on", off: "turn_off", "False": "turn_off", "locked": "lock", "unlocked": "unlock",
		"open": "open_" + domain, "closed": "close_" + domain, "playing": "media_play", "paused": "media_pause",
	}[value]
	data = object{}
	if domain == "light" && name == "turn_on" {
		if wanted["brightness"] != nil {
			data["brightness"] = wanted["brightness"]
		}
		for _, key := range []string{"color_temp_kelvin", "hs_color", "rgb_color"} {
			if wanted[key] != nil {
				data[key] = wanted[key]
				break
			}
		}
	}
	return name, data
}
