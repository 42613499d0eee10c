package haapi

import (
	"maps"
	"slices"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// command is one command of the WebSocket API. run sends the result, or returns the error to send.
type command struct {
	scope  policy.Scopes
	params params
	run    func(*request) error
	// free commands only keep a connection in order, so they cost nothing of a rate limit.
	free bool
	// recent commands are unknown to the oldest supported Core, and so to a Latchkey in front of it.
	recent bool
}

func recent(c command) command {
	c.recent = true
	return c
}

func reading(p params, run func(*request) error) command {
	return command{scope: policy.DevicesRead, params: p, run: run}
}

var languageParams = params{"language": text, "country": text}

var historyParams = params{
	"start_time": required(text), "end_time": text, "entity_ids": required(texts), "include_start_time_state": boolean,
	"significant_changes_only": boolean, "minimal_response": boolean, "no_attributes": boolean,
}

// commands lists every command that is offered. Any other is unknown.
var commands = map[string]command{
	"ping":               {free: true, run: ping},
	"supported_features": {free: true, params: params{"features": required(object)}, run: supportedFeatures},
	"unsubscribe_events": {free: true, params: params{"subscription": required(number)}, run: unsubscribe},
	"auth/current_user":  {run: currentUser},

	"get_states":   reading(nil, getStates),
	"get_config":   reading(nil, func(r *request) error { return r.answer(r.home.Config(r.caller)) }),
	"get_services": reading(nil, func(r *request) error { return r.answer(r.home.Services(r.caller)) }),

	// The scope depends on the service: one that only answers needs devices:read.
	"call_service": {run: callService, params: params{
		"domain": required(text), "service": required(text), "target": object, "service_data": object, "return_response": boolean,
	}},
	"fire_event": {scope: policy.DevicesWrite, params: params{"event_type": required(text), "event_data": object}, run: fireEvent},

	"subscribe_events":   reading(params{"event_type": text}, subscribeEvents),
	"subscribe_entities": reading(filteringParams, subscribeEntities),
	"render_template": reading(params{
		"template": required(text), "variables": object, "entity_ids": textOrTexts,
		"timeout": number, "strict": boolean, "report_errors": boolean,
	}, renderTemplate),

	"config/area_registry/list":   listing(home.AreaRegistry),
	"config/floor_registry/list":  listing(home.FloorRegistry),
	"config/label_registry/list":  listing(home.LabelRegistry),
	"config/device_registry/list": listing(home.DeviceRegistry),
	"config/entity_registry/list": listing(home.EntityRegistry),

	"config/entity_registry/list_for_display": reading(filteringParams, fromCore(registryForDisplay)),
	"config/entity_registry/get":              reading(params{"entity_id": required(text)}, fromCore(registryEntry)),
	"config/entity_registry/get_entries":      reading(params{"entity_ids": required(textOrTexts)}, fromCore(registryEntries)),
	"config/entity_registry/settings/get":     recent(reference(nil)),
	"config/entity_registry/get_automatic_entity_ids": reading(params{
		"entity_ids": required(textOrTexts), "overrides": object,
	}, fromCore(automaticEntityIDs)),
	"config/device_registry/list_linked_devices":   recent(reading(params{"device_id": required(text)}, fromCore(linkedDevices))),
	"config/device_registry/list_composite_splits": recent(reading(nil, fromCore(compositeSplits))),

	"extract_from_target":     reading(targetParams, extractFromTarget),
	"explain_target":          recent(reading(targetParams, explainTarget)),
	"get_services_for_target": reading(params{"target": required(object), "expand_group": boolean}, fromCore(servicesForTarget)),
	"search/related": reading(params{
		"item_type": required(searchable), "item_id": required(text), "include_disabled_entities": boolean,
	}, fromCore(related)),

	"assist_satellite/get_configuration": about("entity_id", nil),
	"camera/get_prefs":                   about("entity_id", nil),
	"recorder/entity_options/get":        recent(about("entity_id", nil)),
	"timer_list/item/list":               recent(about("entity_id", nil)),
	"tts/engine/get":                     about("engine_id", nil),
	"tts/engine/voices":                  about("engine_id", params{"language": required(text)}),
	"update/release_notes":               about("entity_id", params{"language": text}),
	"vacuum/get_segments":                recent(about("entity_id", nil)),
	"wake_word/info":                     about("entity_id", nil),

	"assist_pipeline/device/list":      aboutEach(home.Listing{By: "pipeline_entity"}, nil),
	"conversation/agent/list":          aboutEach(home.Listing{Under: "agents", By: "id"}, languageParams),
	"entity/source":                    aboutEach(home.Listing{}, nil),
	"homeassistant/expose_entity/list": aboutEach(home.Listing{Under: "exposed_entities"}, nil),
	"radio_frequency/list":             recent(aboutEach(home.Listing{Under: "transmitters receivers", By: "entity_id"}, nil)),
	"recorder/validate_statistics":     aboutEach(home.Listing{}, nil),
	"stt/engine/list":                  aboutEach(home.Listing{Under: "providers", By: "engine_id"}, languageParams),
	"tts/engine/list":                  aboutEach(home.Listing{Under: "providers", By: "engine_id"}, languageParams),

	"history/history_during_period": reading(historyParams, fromCore(historyDuringPeriod)),
	"history/stream":                reading(historyParams, historyStream),
	"logbook/event_stream": reading(params{
		"start_time": required(text), "end_time": text, "entity_ids": texts, "device_ids": texts,
	}, logbookStream),
	"logbook/get_events": reading(params{
		"start_time": required(text), "end_time": text, "entity_ids": texts, "device_ids": texts, "context_id": text,
	}, fromCore(logbookEvents)),
	"recorder/statistics_during_period": reading(params{
		"start_time": required(text), "end_time": text, "statistic_ids": required(texts), "period": required(text),
		"units": object, "types": texts,
	}, fromCore(statisticsDuringPeriod)),
	"recorder/statistic_during_period": reading(params{
		"statistic_id": required(text), "types": texts, "units": object,
		"calendar": object, "fixed_period": object, "rolling_window": object,
	}, fromCore(statisticDuringPeriod)),
	"recorder/list_statistic_ids":      reading(params{"statistic_type": text}, fromCore(statisticIDs)),
	"recorder/get_statistics_metadata": reading(params{"statistic_ids": texts}, fromCore(statisticsMetadata)),
	"energy/fossil_energy_consumption": reading(params{
		"start_time": required(text), "end_time": required(text), "period": required(text),
		"energy_statistic_ids": required(texts), "co2_statistic_id": required(text),
	}, fromCore(fossilEnergy)),

	"weather/subscribe_forecast": reading(params{"entity_id": required(text), "forecast_type": required(text)}, subscribeForecast),
	"todo/item/list":             reading(params{"entity_id": required(text)}, fromCore(todoItems)),
	"todo/item/subscribe":        reading(params{"entity_id": required(text)}, subscribeTodo),
	"timer_list/item/subscribe":  recent(reading(params{"entity_id": required(text)}, subscribeTimers)),
	"calendar/event/subscribe": recent(reading(params{
		"entity_id": required(text), "start": required(text), "end": required(text),
	}, subscribeCalendar)),

	"tag/list":                 helpers("tag"),
	"tag/subscribe":            helperUpdates("tag"),
	"zone/list":                helpers("zone"),
	"zone/subscribe":           helperUpdates("zone"),
	"person/list":              helpers("person"),
	"person/subscribe":         helperUpdates("person"),
	"counter/list":             helpers("counter"),
	"counter/subscribe":        helperUpdates("counter"),
	"timer/list":               helpers("timer"),
	"timer/subscribe":          helperUpdates("timer"),
	"schedule/list":            helpers("schedule"),
	"schedule/subscribe":       helperUpdates("schedule"),
	"input_boolean/list":       helpers("input_boolean"),
	"input_boolean/subscribe":  helperUpdates("input_boolean"),
	"input_button/list":        helpers("input_button"),
	"input_button/subscribe":   helperUpdates("input_button"),
	"input_datetime/list":      helpers("input_datetime"),
	"input_datetime/subscribe": helperUpdates("input_datetime"),
	"input_number/list":        helpers("input_number"),
	"input_number/subscribe":   helperUpdates("input_number"),
	"input_select/list":        helpers("input_select"),
	"input_select/subscribe":   helperUpdates("input_select"),
	"input_text/list":          helpers("input_text"),
	"input_text/subscribe":     helperUpdates("input_text"),

	"sensor/device_class_convertible_units": reference(params{"device_class": required(text)}),
	"number/device_class_convertible_units": reference(params{"device_class": required(text)}),
	"sensor/numeric_device_classes":         reference(nil),
	"weather/convertible_units":             reference(nil),
	"frontend/get_version":                  reference(nil),
	"slugify":                               recent(reference(params{"text": required(shortText)})),
	"recorder/info":                         reference(nil),

	"config/category_registry/list": reading(params{"scope": required(text)}, fromCore(categories)),
	"manifest/list":                 reading(params{"integrations": texts}, fromCore(manifests)),
	"manifest/get":                  reading(params{"integration": required(text)}, fromCore(manifest)),
	"frontend/get_themes":           reading(nil, fromCore(themes)),
	"frontend/get_icons":            reading(params{"category": required(text), "integration": textOrTexts}, fromCore(icons)),
	"frontend/get_translations": reading(params{
		"language": required(text), "category": required(text), "integration": textOrTexts, "config_flow": boolean,
	}, fromCore(translations)),

	// Core's panels and video streams cannot be reached through Latchkey, and a notification can hold a pairing code.
	"get_panels":                        reading(nil, always(`{}`)),
	"camera/capabilities":               reading(params{"entity_id": required(text)}, always(`{"frontend_stream_types":[]}`)),
	"persistent_notification/get":       reading(nil, always(`[]`)),
	"persistent_notification/subscribe": reading(nil, once(`{"type":"current","notifications":{}}`)),
	"frontend/get_user_data":            userData(always),
	"frontend/subscribe_user_data":      userData(once),
	"frontend/get_system_data":          reading(params{"key": required(text)}, always(noValue)),
	"frontend/subscribe_system_data":    reading(params{"key": required(text)}, once(noValue)),
}

// Commands lists the WebSocket commands that are offered.
func Commands() []string { return slices.Sorted(maps.Keys(commands)) }

func ping(r *request) error {
	r.settle()
	r.send(map[string]any{"id": r.id, "type": "pong"})
	return nil
}

func supportedFeatures(r *request) error {
	_, coalesce := valueOf[map[string]any](r.params, "features")["coalesce_messages"]
	r.coalesce.Store(coalesce)
	return r.answer(wire.Null(), nil)
}

// currentUser describes the caller, and never the user that Core knows us as.
func currentUser(r *request) error {
	return r.answer(wire.Marshal(map[string]any{
		"id": r.caller.ID, "name": r.caller.Name, "is_owner": false, "is_admin": r.caller.ReportAdmin,
		"credentials": []any{}, "mfa_modules": []any{},
	}), nil)
}

func getStates(r *request) error {
	states, err := r.home.States(r.caller)
	return r.answer(statesJSON(states), err)
}

func listing(kind home.RegistryKind) command {
	return reading(nil, func(r *request) error { return r.answer(r.home.Registry(r.caller, kind)) })
}

// fromCore runs a command that Core answers, without holding up those that follow.
func fromCore(get func(*request) (wire.Raw, error)) func(*request) error {
	return func(r *request) error { return r.later(func() error { return r.answer(get(r)) }) }
}

func registryForDisplay(r *request) (wire.Raw, error) {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return nil, err
	}
	filter, err := parseEntityFilter(r.params)
	if err != nil {
		return nil, err
	}
	return r.home.RegistryForDisplay(r.ctx, r.caller, ids, filter.keeps)
}

func registryEntries(r *request) (wire.Raw, error) {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return nil, err
	}
	return r.home.RegistryEntries(r.ctx, r.caller, ids)
}

func registryEntry(r *request) (wire.Raw, error) {
	id, ok := policy.ParseEntityID(valueOf[string](r.params, "entity_id"))
	if !ok {
		return nil, policy.Invalidf("entity_id must be an entity id, such as light.hall.")
	}
	entries, err := r.home.RegistryEntries(r.ctx, r.caller, []string{id})
	entry := wire.Member(entries, id)
	if err == nil && entry.Kind() != '{' {
		err = &home.CoreError{Code: codeNotFound, Message: "The registry has no such entity."}
	}
	return entry, err
}
