package demo

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// action is one service call of a script or an automation.
type action struct {
	service string
	data    object
}

// maxRunsAtOnce ends a chain of automations that set each other off, which would hold the mutex for ever.
const maxRunsAtOnce = 1000

func routineServices() []*service {
	variables := may("variables", aDict())
	return []*service{
		onEntities("script.turn_on", runScript, variables),
		onEntities("script.turn_off", becomes(off)),
		onEntities("script.toggle", toggles),
		onEntities("automation.turn_on", becomes(on)),
		onEntities("automation.turn_off", becomes(off), may("stop_actions", boolean())),
		onEntities("automation.toggle", toggles),
		// A config is loaded as it is written, and nothing is on disk.
		standalone("automation.reload", doesNothing, may("id", text().unlisted())),
		standalone("homeassistant.save_persistent_states", doesNothing),
		onEntities("automation.trigger", func(c *call, e *entity) *failure {
			c.home.runAutomation(e, "", c.origin)
			return nil
		}, may("skip_condition", boolean()), variables),
	}
}

// scriptName is the name of a script's own service. It comes from the unique
// id, and so survives a rename.
func (h *Home) scriptName(id string) string {
	if registered := h.entries.get(id); registered != nil {
		return registered.UniqueID
	}
	return objectIDOf(id)
}

func scriptService(name string, e *entity) *service {
	s := standalone("script."+name, func(c *call) *failure { return runScript(c, e) })
	s.title = cmp.Or(e.name(), name)
	return s.withAnyData().responding(optionalResponse)
}

func runScript(c *call, e *entity) *failure {
	h := c.home
	if e.busy {
		return nil
	}
	h.fire("script_started", object{"name": e.name(), "entity_id": e.id}, c.origin)
	h.noteInLogbook(object{"name": e.name(), "message": "started", "entity_id": e.id, "domain": "script", "context_id": c.origin.id}, c.origin)
	h.update(e, on, object{"last_triggered": isoTime(h.now()), "current": 1}, c.origin)
	defer h.update(e, off, object{"current": 0}, c.origin)
	return h.perform(e, c.origin)
}

func (h *Home) perform(e *entity, by *origin) *failure {
	e.busy = true
	defer func() { e.busy = false }()
	for _, a := range e.actions {
		if _, err := h.callService(domainOf(a.service), objectIDOf(a.service), a.data, false, by); err != nil {
			return err
		}
	}
	return nil
}

func (h *Home) triggerOnChange(e *entity, c change) {
	matches := func(t trigger) bool { return t.entityID == c.id && (t.to == "" || t.to == c.next.value) }
	if e.value == on && c.old != nil && c.next != nil && c.old.value != c.next.value && slices.ContainsFunc(e.automation.triggers, matches) {
		h.runAutomation(e, "state of "+c.id, c.origin)
	}
}

// runAutomation acts under an origin of its own, a child of what set it off.
// A run with no source was started by hand, and skips the conditions.
func (h *Home) runAutomation(e *entity, source string, parent *origin) {
	if h.runs++; e.busy || h.runs > maxRunsAtOnce {
		return
	}
	runID := registryID(e.id + isoTime(h.now()))
	if source != "" {
		if i := slices.IndexFunc(e.automation.conditions, func(c any) bool { return h.judge(c, nil) != holds }); i >= 0 {
			h.noteRun(e, runID, source, fmt.Sprintf("condition/%d", i), "failed_conditions", nil)
			return
		}
	}
	by := newOrigin("", parent.id)
	by.parentUserID = parent.userID
	event, message := object{"name": e.name(), "entity_id": e.id}, "triggered"
	if source != "" {
		event["source"], message = source, "triggered by "+source
	}
	row := object{
		"name": e.name(), "message": message, "source": orNull(source), "entity_id": e.id, "domain": "automation", "context_id": by.id,
	}
	if h.newer && e.automation != nil {
		run := object{"item_id": e.automation.id, "run_id": runID}
		maps.Copy(event, run)
		maps.Copy(row, run)
	}
	h.fire("automation_triggered", event, by)
	h.noteInLogbook(row, &origin{id: by.id, parentUserID: parent.userID, cause: parent.cause})
	by.cause = object{
		"context_event_type": "automation_triggered", "context_domain": "automation",
		"context_name": e.name(), "context_message": message, "context_entity_id": e.id,
	}
	if source != "" {
		by.cause["context_source"] = source
	}
	h.update(e, e.value, object{"last_triggered": isoTime(h.now()), "current": 1}, by)
	defer h.update(e, e.value, object{"current": 0}, by)
	// No caller hears of an automation's failure: it is only in the trace.
	h.noteRun(e, runID, source, fmt.Sprintf("action/%d", max(0, len(e.actions)-1)), "finished", h.perform(e, by))
}
