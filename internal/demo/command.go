package demo

import (
	"maps"
	"math"
	"slices"
)

const maxEventTypeLength = 64

// invocation is one command from a socket.
type invocation struct {
	socket *socket
	id     int64
	given  object
	// args is what the command's fields made of the given values.
	args object
}

type commandHandler func(*invocation) (any, *failure)

type command struct {
	fields []field
	run    commandHandler
}

func takes(run commandHandler, fields ...field) command { return command{fields: fields, run: run} }

// answers declares a command that takes nothing and cannot fail.
func answers(result func() any) command {
	return takes(func(*invocation) (any, *failure) { return result(), nil })
}

func (c command) invoke(r *invocation) (result any, err *failure) {
	if r.args, err = check(r.given, c.fields, false); err != nil {
		return nil, err
	}
	return c.run(r)
}

func (h *Home) socketCommands() map[string]command {
	commands := map[string]command{
		"ping":               answers(func() any { return nil }),
		"supported_features": takes(setFeatures, need("features", aDict())),
		"subscribe_events":   takes(subscribeEvents, may("event_type", aString())),
		"unsubscribe_events": takes(h.unsubscribe, need("subscription", between(0, math.MaxInt64))),
		"fire_event":         takes(h.fireEvent, need("event_type", aString()), may("event_data", aDict())),
		"get_states":         answers(func() any { return h.stateList() }),
		"get_config":         answers(func() any { return h.config() }),
		"get_services":       answers(func() any { return h.describeServices() }),
		"auth/current_user":  answers(currentUser),
		"config/auth/list":   answers(listUsers),
		"call_service": takes(h.callOverSocket, need("domain", aString()), need("service", aString()),
			may("target", dictOf(h.targetFields()...)), may("service_data", aDict()), may("return_response", aBool())),
		"render_template": takes(h.watchTemplate, need("template", aString()), may("entity_ids", entityIDs()),
			may("variables", aDict()), may("timeout", anyNumber()), may("strict", aBool()), may("report_errors", aBool())),
	}
	for _, more := range []map[string]command{
		h.entityCommands(), h.deviceCommands(), h.placeCommands(h.areas), h.placeCommands(h.floors), h.placeCommands(h.labels),
		h.historyCommands(), h.statisticsCommands(), h.automationCommands(), h.integrationCommands(),
	} {
		maps.Copy(commands, more)
	}
	return commands
}

func setFeatures(r *invocation) (any, *failure) {
	_, coalesce := objectOf(r.args["features"])["coalesce_messages"]
	r.socket.outbox.setCoalescing(coalesce)
	return nil, nil
}

func subscribeEvents(r *invocation) (any, *failure) {
	eventType, given := r.args["event_type"].(string)
	if !given {
		eventType = allEvents
	}
	if eventType == "state_reported" {
		return nil, fail(codeCoreError, "Event filter is required for event state_reported")
	}
	r.socket.subscribe(r.id, eventType, nil)
	return nil, nil
}

func (h *Home) unsubscribe(r *invocation) (any, *failure) {
	s := r.socket
	i := slices.IndexFunc(s.subscriptions, func(sub subscription) bool { return float64(sub.id) == r.args["subscription"] })
	if i < 0 {
		return nil, fail(codeNotFound, "Subscription not found.")
	}
	delete(h.watches, s.subscriptions[i].watch)
	s.subscriptions = slices.Delete(s.subscriptions, i, i+1)
	return nil, nil
}

func (h *Home) fireEvent(r *invocation) (any, *failure) {
	eventType, by := textOf(r.args["event_type"]), byOwner()
	if len([]rune(eventType)) > maxEventTypeLength {
		return nil, fail(codeCoreError, "Value %s for property event_type has a maximum length of %d characters", eventType, maxEventTypeLength).
			translated("homeassistant", "max_length_exceeded", object{"value": eventType, "property_name": "event_type", "max_length": "64"})
	}
	h.fire(eventType, objectOf(r.args["event_data"]), by)
	return object{"context": by.encoded}, nil
}

func (h *Home) callOverSocket(r *invocation) (any, *failure) {
	received := Call{
		Domain: textOf(r.args["domain"]), Service: textOf(r.args["service"]), ReturnResponse: r.args["return_response"] == true,
		Target: objectOf(r.given["target"]), Data: objectOf(r.given["service_data"]),
	}
	h.noteCall(received)
	data, by := copyShallow(received.Data), byOwner()
	maps.Copy(data, objectOf(r.args["target"]))
	response, err := h.callService(received.Domain, received.Service, data, received.ReturnResponse, by)
	if err != nil {
		return nil, err
	}
	result := object{"context": by.encoded}
	if received.ReturnResponse {
		result["response"] = response
	}
	return result, nil
}
