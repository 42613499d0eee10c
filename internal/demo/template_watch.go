package demo

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
)

// templateWatch is a subscription to render_template.
type templateWatch struct {
	socket       *socket
	head         []byte
	template     string
	variables    object
	reportErrors bool

	last   *rendering
	sent   []byte
	waking bool
}

func (h *Home) watchTemplate(r *invocation) (any, *failure) {
	w := &templateWatch{
		socket: r.socket, template: textOf(r.args["template"]), variables: objectOf(r.args["variables"]),
		reportErrors: r.args["report_errors"] == true, last: &rendering{},
	}
	w.head = r.socket.subscribe(r.id, "", w).head
	h.watches[w] = struct{}{}
	h.renderSoon(w)
	return nil, nil
}

func (h *Home) wakeTemplates(id string) {
	for w := range h.watches {
		if w.last.all || slices.Contains(w.last.entities, id) || slices.Contains(w.last.domains, domainOf(id)) {
			h.renderSoon(w)
		}
	}
}

// renderSoon sends the template's result on the next turn, if it has changed.
func (h *Home) renderSoon(w *templateWatch) {
	if w.waking {
		return
	}
	w.waking = true
	h.soon(func() {
		if _, open := h.watches[w]; !open {
			return
		}
		w.waking, w.last = false, &rendering{home: h, variables: w.variables}
		text, err := w.last.render(w.template)
		event := object{"result": w.last.parseResult(text)}
		if err != nil {
			event = object{"error": err.Error(), "level": "ERROR"}
		}
		outcome := encode(event)
		if bytes.Equal(outcome, w.sent) || err != nil && !w.reportErrors {
			return
		}
		if w.sent = outcome; err == nil {
			event["listeners"] = w.last.listeners()
		}
		w.socket.outbox.push(message{head: w.head, body: encode(event)})
	})
}

// parseResult turns text that looks like a value into one, as Core does.
func (r *rendering) parseResult(text string) any {
	if text != "" && literalSyntax.FindString(text) == text {
		if number, isNumber := literalValue(text).(json.Number); isNumber {
			return number
		}
	}
	if len(r.values) == 1 && pythonText(r.values[0]) == text {
		return r.values[0]
	}
	return text
}

func (r *rendering) listeners() object {
	distinct := func(names []string) []string { return textsOf(slices.Compact(slices.Sorted(slices.Values(names)))) }
	return object{"all": r.all, "entities": distinct(r.entities), "domains": distinct(r.domains), "time": false}
}

func (h *Home) postTemplate(r *request) reply {
	value, valid := r.value()
	data := objectOf(value)
	template, given := data["template"].(string)
	switch {
	case !valid:
		return messageReply(http.StatusBadRequest, "Invalid JSON specified.")
	case data == nil:
		return messageReply(http.StatusBadRequest, "Template data should be a JSON object.")
	case !given:
		return crash()
	}
	text, err := (&rendering{home: h, variables: objectOf(data["variables"])}).render(template)
	if err != nil {
		return messageReply(http.StatusBadRequest, "Error rendering template: "+err.Error())
	}
	return textReply(http.StatusOK, text)
}
