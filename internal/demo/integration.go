package demo

import (
	"maps"
	"net/http"
	"slices"
	"time"
)

const disabledByEntry = "config_entry"

// integration is a config entry. It owns the entities of the platform that it is named for.
type integration struct {
	domain, title, source                    string
	disabled, noPolling, newEntitiesDisabled bool
	created                                  time.Time
	// options is nil for one that has none. Those that do have the form of optionsForm.
	options object
}

func (h *Home) addIntegrations() {
	for _, i := range []*integration{
		{domain: "backup", title: "Backup", source: "system"},
		{domain: "demo", title: "Radio hub", source: "user", options: object{"host": "hub.example", "api_key": "not-a-real-key", "scan_interval": 30}},
		{domain: "mobile_app", title: "Phones", source: "registration"},
		{domain: "switch_as_x", title: "Garden gate", source: "user"},
	} {
		i.created = h.now()
		h.integrations.put(configEntryID(i.domain), i)
	}
}

func (h *Home) integrationRow(i *integration) object {
	row := object{
		"entry_id": configEntryID(i.domain), "domain": i.domain, "title": i.title, "source": i.source, "state": "loaded", "disabled_by": nil,
		"created_at": epochTime(i.created), "modified_at": epochTime(i.created),
		"pref_disable_new_entities": i.newEntitiesDisabled, "pref_disable_polling": i.noPolling,
		"supports_options": i.options != nil, "supports_unload": true, "supports_remove_device": false, "supports_reconfigure": false,
		"supported_subentry_types": object{}, "num_subentries": 0,
		"reason": nil, "error_reason_translation_key": nil, "error_reason_translation_placeholders": nil,
	}
	if h.newer {
		row["error_reason_translation_domain"] = nil
	}
	if i.disabled {
		row["state"], row["disabled_by"] = "not_loaded", "user"
	}
	return row
}

func (h *Home) integrationCommands() map[string]command {
	on := func(change func(*integration, object) object) commandHandler {
		return func(r *invocation) (any, *failure) {
			i := h.integrations.get(textOf(r.args["entry_id"]))
			if i == nil {
				return nil, fail(codeNotFound, "No integration has that id")
			}
			return merged(change(i, r.args), object{"require_restart": false}), nil
		}
	}
	id := need("entry_id", aString())
	return map[string]command{
		"config_entries/get": answers(func() any {
			rows := []object{}
			for i := range h.integrations.all() {
				rows = append(rows, h.integrationRow(i))
			}
			return rows
		}),
		"config_entries/update": takes(on(h.updateIntegration), id,
			may("title", aString()), may("pref_disable_new_entities", aBool()), may("pref_disable_polling", aBool())),
		"config_entries/disable": takes(on(h.disableIntegration), id, need("disabled_by", nullOr(oneOf("user")))),
	}
}

func (h *Home) updateIntegration(i *integration, args object) object {
	assignTexts(args, map[string]*string{"title": &i.title})
	for key, field := range map[string]*bool{"pref_disable_new_entities": &i.newEntitiesDisabled, "pref_disable_polling": &i.noPolling} {
		if value, given := args[key].(bool); given {
			*field = value
		}
	}
	return object{"config_entry": h.integrationRow(i)}
}

func (h *Home) entriesOf(i *integration) []*entry {
	return slices.DeleteFunc(slices.Collect(h.entries.all()), func(e *entry) bool { return e.Platform != i.domain })
}

func (h *Home) disableIntegration(i *integration, args object) object {
	from, to := disabledByEntry, ""
	if i.disabled = args["disabled_by"] != nil; i.disabled {
		from, to = to, from
	}
	for _, e := range h.entriesOf(i) {
		if e.DisabledBy == from {
			h.editEntry(e, func(e *entry) { e.DisabledBy = to })
		}
	}
	return object{}
}

// onIntegration serves a route whose id is an integration's. A flow has the id of its integration too.
func (h *Home) onIntegration(serve func(*integration, *request) reply) func(*request) reply {
	return func(r *request) reply {
		id := r.PathValue("id")
		if id == "" {
			body, _ := r.value()
			id = textOf(objectOf(body)["handler"])
		}
		if i := h.integrations.get(id); i != nil {
			return serve(i, r)
		}
		return messageReply(http.StatusNotFound, "No integration has that id")
	}
}

func (h *Home) integrationRoutes() map[string]methods {
	const entry, flow = "/api/config/config_entries/entry/{id}", "/api/config/config_entries/options/flow"
	done := func(*integration, *request) reply { return jsonReply(http.StatusOK, object{"require_restart": false}) }
	return map[string]methods{
		entry + "/reload": post(h.onIntegration(done)),
		entry: {http.MethodDelete: h.onIntegration(func(i *integration, r *request) reply {
			for _, e := range h.entriesOf(i) {
				h.uninstall(e.entityID)
			}
			h.integrations.remove(configEntryID(i.domain))
			return done(i, r)
		})},
		flow: post(h.onIntegration(optionsForm)),
		flow + "/{id}": {
			http.MethodPost:   h.onIntegration(saveOptions),
			http.MethodDelete: func(*request) reply { return messageReply(http.StatusOK, "The flow has ended") },
		},
	}
}

func (i *integration) flowStep(kind string, step object) reply {
	id := configEntryID(i.domain)
	maps.Copy(step, object{"type": kind, "flow_id": id, "handler": id, "description_placeholders": nil})
	return jsonReply(http.StatusOK, step)
}

func optionsForm(i *integration, _ *request) reply {
	if i.options == nil {
		return crash()
	}
	input := func(name string, described object) object {
		return merged(described, object{"name": name, "required": true, "default": i.options[name]})
	}
	return i.flowStep("form", object{"step_id": "init", "errors": nil, "last_step": true, "preview": nil, "data_schema": []object{
		input("host", object{"type": "string"}),
		input("api_key", object{"selector": object{"text": object{"type": "password", "multiline": false, "multiple": false}}}),
		input("scan_interval", object{"type": "integer"}),
	}})
}

func saveOptions(i *integration, r *request) reply {
	body, _ := r.value()
	given, kinds := objectOf(body), map[string]kind{"host": aString(), "api_key": aString(), "scan_interval": anInt()}
	for name, value := range given {
		k, known := kinds[name]
		if !known || i.options == nil {
			return jsonReply(http.StatusBadRequest, object{"errors": object{"base": []string{"extra keys not allowed @ data['" + name + "']"}}})
		}
		if _, ok := k.parse(value); !ok {
			return jsonReply(http.StatusBadRequest, object{"errors": object{name: "expected " + k.want}})
		}
	}
	if i.options != nil {
		i.options = merged(i.options, given)
	}
	return i.flowStep("create_entry", object{"title": "", "description": nil})
}
