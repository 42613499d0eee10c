package demo

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
)

// The simulated home stores any automation, and runs a small part of the format:
// state and webhook triggers, the conditions in condition.go, and service calls
// without templates. Other triggers never fire, and other actions are passed over.

// automation is what an automation's entity has besides its actions.
type automation struct {
	id string
	// config is kept as it was sent, so that its keys keep their order.
	config     json.RawMessage
	triggers   []trigger
	conditions []any
	traces     []object
}

// trigger starts an automation when an entity comes to a state, or to any for "", or else at a webhook.
type trigger struct{ entityID, to, webhookID string }

func (h *Home) automationCommands() map[string]command {
	part := anything()
	return map[string]command{
		"validate_config": takes(h.validateConfig, may("triggers", part), may("conditions", part), may("actions", part)),
		"execute_script":  takes(h.executeScript, need("sequence", part), may("variables", aDict())),
		"trace/list":      takes(h.listTraces, need("domain", oneOf("automation", "script")), may("item_id", aString())),
		// Nothing here uses a blueprint, which is all that Latchkey asks this for.
		"search/related": takes(func(*invocation) (any, *failure) { return object{}, nil }, need("item_type", oneOf("automation")), need("item_id", aString())),
		"automation/config": takes(func(r *invocation) (any, *failure) {
			if e := h.entities.get(textOf(r.args["entity_id"])); e != nil && e.automation != nil {
				return object{"config": e.automation.config}, nil
			}
			return nil, fail(codeNotFound, "Entity not found")
		}, need("entity_id", aString())),
		"webhook/handle": takes(h.handleWebhook, need("webhook_id", aString()), need("method", oneOf("GET", "HEAD", "POST", "PUT")),
			may("body", aString()), may("headers", aDict()), may("query", aString())),
	}
}

// asList reads a value that may be a list, one item or null.
func asList(value any) []any {
	if items, ok := value.([]any); ok || value == nil {
		return items
	}
	return []any{value}
}

// partOf finds the triggers, conditions or actions under either spelling.
func partOf(config object, name string) (part any, found bool) {
	if part, found = config[name]; !found {
		part, found = config[name[:len(name)-1]]
	}
	return part, found
}

// partFault finds only the plainest faults, and returns "" for none.
func partFault(name string, part any) string {
	for i, item := range asList(part) {
		step, missing := objectOf(item), ""
		kind := cmp.Or(textOf(step["trigger"]), textOf(step["platform"]), textOf(step["condition"]))
		switch {
		case name == "conditions" && textOf(item) != "":
		case len(step) == 0:
			return fmt.Sprintf("expected a dictionary @ data[%d]", i)
		case name == "triggers" && kind == "":
			missing = "trigger"
		case (kind == "state" || kind == "numeric_state") && step["entity_id"] == nil:
			missing = "entity_id"
		case kind == "webhook" && step["webhook_id"] == nil:
			missing = "webhook_id"
		}
		if missing != "" {
			return fmt.Sprintf("required key not provided @ data[%d]['%s']", i, missing)
		}
	}
	return ""
}

func (h *Home) validateConfig(r *invocation) (any, *failure) {
	verdicts := object{}
	for name, part := range r.given {
		fault := partFault(name, part)
		verdicts[name] = h.withFaultList(object{"valid": fault == "", "error": orNull(fault)}, fault)
	}
	return verdicts, nil
}

func (h *Home) automationWithID(id string) *entity {
	for e := range h.entities.all() {
		if e.automation != nil && e.automation.id == id {
			return e
		}
	}
	return nil
}

func (h *Home) getAutomation(r *request) reply {
	if e := h.automationWithID(r.PathValue("id")); e != nil {
		return jsonReply(http.StatusOK, e.automation.config)
	}
	return messageReply(http.StatusNotFound, "No automation has that id")
}

func (h *Home) postAutomation(r *request) reply {
	value, _ := r.value()
	config := objectOf(value)
	if config["use_blueprint"] != nil {
		return messageReply(http.StatusBadRequest, "The simulated home has no blueprints")
	}
	for _, name := range []string{"triggers", "conditions", "actions"} {
		part, found := partOf(config, name)
		if !found && name != "conditions" {
			return h.refuseAutomation(fmt.Sprintf("required key not provided @ data['%s']", name))
		}
		if fault := partFault(name, part); fault != "" {
			return h.refuseAutomation(fault)
		}
	}
	text := json.RawMessage(r.body)
	if config["id"] == nil {
		text = encode(merged(config, object{"id": r.PathValue("id")}))
	}
	h.putAutomation(r.PathValue("id"), text)
	h.fire("automation_reloaded", nil, byNobody())
	return jsonReply(http.StatusOK, object{"result": "ok"})
}

// deleteConfig removes the automation or scene that find gives.
func (h *Home) deleteConfig(find func(id string) *entity) func(*request) reply {
	return func(r *request) reply {
		e := find(r.PathValue("id"))
		if e == nil {
			return messageReply(http.StatusBadRequest, "Nothing has that id")
		}
		h.uninstall(e.id)
		return jsonReply(http.StatusOK, object{"result": "ok"})
	}
}

// putAutomation loads a config. One that replaces another keeps its entity id, its state and its traces.
func (h *Home) putAutomation(id string, text json.RawMessage) {
	config := objectOf(decode(text))
	name := cmp.Or(textOf(config["alias"]), "automation")
	conditions, _ := partOf(config, "conditions")
	e := &entity{
		id: h.freeID("automation", name), platform: "automation", value: on,
		attributes: object{"id": id, "friendly_name": name, "last_triggered": nil, "mode": cmp.Or(textOf(config["mode"]), "single"), "current": 0},
		automation: &automation{id: id, config: text, triggers: triggersOf(config), conditions: asList(conditions)},
		actions:    actionsOf(config),
	}
	registered := Entry{UniqueID: id}
	if old := h.automationWithID(id); old != nil {
		e.id, e.value, e.attributes["last_triggered"], e.automation.traces = old.id, old.value, old.attributes["last_triggered"], old.automation.traces
		registered = h.entries.get(old.id).Entry
	}
	if initial, ok := config["initial_state"].(bool); ok {
		e.value = map[bool]string{true: on, false: off}[initial]
	}
	h.install(e, &registered)
}

// freeID numbers an entity id that is taken, as Core does.
func (h *Home) freeID(domain, name string) string {
	id := domain + "." + slugify(name)
	for n := 2; h.entries.get(id) != nil || h.states.get(id) != nil; n++ {
		id = fmt.Sprintf("%s.%s_%d", domain, slugify(name), n)
	}
	return id
}

func triggersOf(config object) (triggers []trigger) {
	part, _ := partOf(config, "triggers")
	for _, item := range asList(part) {
		switch step := objectOf(item); cmp.Or(textOf(step["trigger"]), textOf(step["platform"])) {
		case "state":
			for _, id := range textsOf(asList(step["entity_id"])) {
				triggers = append(triggers, trigger{entityID: id, to: textOf(step["to"])})
			}
		case "webhook":
			triggers = append(triggers, trigger{webhookID: textOf(step["webhook_id"])})
		}
	}
	return triggers
}

func actionsOf(config object) (actions []action) {
	part, _ := partOf(config, "actions")
	for _, item := range asList(part) {
		step := objectOf(item)
		if service := cmp.Or(textOf(step["action"]), textOf(step["service"])); service != "" {
			data := copyShallow(objectOf(step["data"]))
			if maps.Copy(data, objectOf(step["target"])); step["entity_id"] != nil {
				data["entity_id"] = step["entity_id"]
			}
			actions = append(actions, action{service, data})
		}
	}
	return actions
}
