package demo

import (
	"maps"
	"net/http"
	"slices"
	"strings"
)

func (h *Home) getState(r *request) reply {
	s := h.states.get(strings.ToLower(r.PathValue("id")))
	if s == nil {
		return messageReply(http.StatusNotFound, "Entity not found.")
	}
	return jsonReply(http.StatusOK, s.encoded)
}

func (h *Home) postState(r *request) reply {
	value, valid := r.value()
	data, id := objectOf(value), strings.ToLower(r.PathValue("id"))
	attributes, validAttributes := attributesOf(data["attributes"])
	text := pythonText(data["state"])
	switch {
	case !valid:
		return messageReply(http.StatusBadRequest, "Invalid JSON specified.")
	case data == nil:
		return messageReply(http.StatusBadRequest, "State data should be a JSON object.")
	case data["state"] == nil:
		return messageReply(http.StatusBadRequest, "No state specified.")
	case len([]rune(text)) > maxStateLength:
		return messageReply(http.StatusBadRequest, "Invalid state specified.")
	case !validEntityID(id):
		return messageReply(http.StatusBadRequest, "Invalid entity ID specified.")
	case !validAttributes:
		return crash()
	}
	status := http.StatusOK
	if h.states.get(id) == nil {
		status = http.StatusCreated
	}
	written := jsonReply(status, h.writeState(id, text, attributes, data["force_update"] == true, byOwner()).encoded)
	written.location = "/api/states/" + r.PathValue("id")
	return written
}

// attributesOf takes an object, a list of pairs, or null.
func attributesOf(value any) (object, bool) {
	pairs, isList := value.([]any)
	if !isList {
		return copyShallow(objectOf(value)), value == nil || objectOf(value) != nil
	}
	attributes := object{}
	for _, item := range pairs {
		pair, _ := item.([]any)
		if len(pair) != 2 {
			return nil, false
		}
		attributes[pythonText(pair[0])] = pair[1]
	}
	return attributes, true
}

func (h *Home) deleteState(r *request) reply {
	if !h.removeState(strings.ToLower(r.PathValue("id")), byNobody()) {
		return messageReply(http.StatusNotFound, "Entity not found.")
	}
	return messageReply(http.StatusOK, "Entity removed.")
}

func (h *Home) listServices() any {
	domains := h.describeServices()
	rows := make([]object, 0, len(domains))
	for _, domain := range slices.Sorted(maps.Keys(domains)) {
		rows = append(rows, object{"domain": domain, "services": domains[domain]})
	}
	return rows
}

func (h *Home) postService(r *request) reply {
	value, valid := r.value()
	if !valid {
		return messageReply(http.StatusBadRequest, "Data should be valid JSON.")
	}
	received := Call{Domain: r.PathValue("domain"), Service: r.PathValue("service"), Data: objectOf(value), ReturnResponse: r.query.Has("return_response")}
	h.noteCall(received)
	switch s := h.findService(received.Domain, received.Service); {
	case s == nil || value != nil && received.Data == nil:
		return plainError(http.StatusBadRequest)
	case received.ReturnResponse && s.response == noResponse:
		return messageReply(http.StatusBadRequest, "Service does not support responses. Remove return_response from request.")
	case !received.ReturnResponse && s.response == onlyResponse:
		return messageReply(http.StatusBadRequest,
			"Service call requires responses but caller did not ask for responses. Add ?return_response to query parameters.")
	}

	by := byOwner()
	by.collected = [][]byte{}
	response, err := h.callService(received.Domain, received.Service, received.Data, received.ReturnResponse, by)
	changed := encodeList(by.collected)
	by.collected = nil
	switch {
	case err == nil && received.ReturnResponse:
		return jsonReply(http.StatusOK, object{"changed_states": changed, "service_response": response})
	case err == nil:
		return jsonReply(http.StatusOK, changed)
	case err.code == codeInvalidFormat || err.code == codeNotFound:
		return plainError(http.StatusBadRequest)
	case !h.newer:
		return crash()
	case err.code == codeValidation:
		return messageReply(http.StatusBadRequest, err.message)
	}
	return messageReply(http.StatusInternalServerError, err.message)
}

// listListeners counts the sockets' subscriptions, and the recorder's.
func (h *Home) listListeners() any {
	counts := map[string]int{allEvents: 1, "state_changed": 1}
	for s := range h.sockets {
		for _, sub := range s.subscriptions {
			if sub.watch == nil {
				counts[sub.eventType]++
			}
		}
	}
	var rows []object
	for _, eventType := range slices.Sorted(maps.Keys(counts)) {
		rows = append(rows, object{"event": eventType, "listener_count": counts[eventType]})
	}
	return rows
}

func (h *Home) postEvent(r *request) reply {
	eventType := r.PathValue("type")
	switch value, valid := r.value(); {
	case !valid:
		return messageReply(http.StatusBadRequest, "Event data should be valid JSON.")
	case value != nil && objectOf(value) == nil:
		return messageReply(http.StatusBadRequest, "Event data should be a JSON object")
	case len([]rune(eventType)) > maxEventTypeLength:
		return crash()
	default:
		h.fireFrom(remote, eventType, objectOf(value), byOwner())
		return messageReply(http.StatusOK, "Event "+eventType+" fired.")
	}
}
