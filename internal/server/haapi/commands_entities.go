package haapi

import (
	"errors"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
)

var entityCommands = []command{
	// About one entity.
	ask("assist_satellite/get_configuration", read, oneEntity, query.NeedEntity("entity_id"), query.Concealed),
	ask("camera/get_prefs", read, oneEntity, query.NeedEntity("entity_id"), query.Concealed),
	ask("recorder/entity_options/get", read, oneEntity, query.NeedEntity("entity_id"), query.Concealed).recent(),
	ask("timer_list/item/list", read, oneEntity, query.NeedEntity("entity_id"), query.Concealed).recent(),
	ask("todo/item/list", read, oneEntity, query.NeedEntityOf("todo", query.ReadTodo, "entity_id"), query.Under("items", query.Concealed)),
	ask("tts/engine/get", read, params{"engine_id": required(text)}, query.NeedEntity("engine_id"), query.Concealed),
	ask("tts/engine/voices", read, params{"engine_id": required(text), "language": required(text)}, query.NeedEntity("engine_id"), query.Concealed),
	ask("update/release_notes", read, params{"entity_id": required(text), "language": text}, query.NeedEntity("entity_id"), query.Concealed),
	ask("vacuum/get_segments", read, oneEntity, query.NeedEntity("entity_id"), query.Concealed).recent(),
	ask("wake_word/info", read, oneEntity, query.NeedEntity("entity_id"), query.Concealed),

	// About each entity of a kind.
	ask("assist_pipeline/device/list", read, nil, query.NeedNothing, query.IfNarrow(rowsBy("pipeline_entity"))),
	ask("conversation/agent/list", read, languageParams, query.NeedNothing, query.IfNarrow(query.Under("agents", rowsBy("id")))),
	ask("entity/source", read, nil, query.NeedNothing, query.IfNarrow(byEntity)),
	ask("homeassistant/expose_entity/list", read, nil, query.NeedNothing, query.IfNarrow(query.Under("exposed_entities", byEntity))),
	ask("radio_frequency/list", read, nil, query.NeedNothing, query.IfNarrow(query.Under("transmitters receivers", rowsBy("entity_id")))).recent(),
	ask("stt/engine/list", read, languageParams, query.NeedNothing, query.IfNarrow(query.Under("providers", rowsBy("engine_id")))),
	ask("tts/engine/list", read, languageParams, query.NeedNothing, query.IfNarrow(query.Under("providers", rowsBy("engine_id")))),

	// Following one entity.
	subscribe("weather/subscribe_forecast", read, params{"entity_id": required(entityOf("weather")), "forecast_type": required(text)},
		query.NeedEntityOf("weather", query.ReadForecast, "entity_id"), query.Under("type forecast", query.Concealed)),
	subscribe("todo/item/subscribe", read, params{"entity_id": required(entityOf("todo"))},
		query.NeedEntityOf("todo", query.ReadTodo, "entity_id"), query.Under("items", query.Concealed)),
	subscribe("timer_list/item/subscribe", read, params{"entity_id": required(entityOf("timer_list"))},
		query.NeedEntityOf("timer_list", query.ReadDetails, "entity_id"),
		query.Under("type timers event_type timer delta", query.Concealed)).missingIsNotFound().recent(),
	subscribe("calendar/event/subscribe", read, params{"entity_id": required(entityOf("calendar")), "start": required(text), "end": required(text)},
		query.NeedEntityOf("calendar", query.ReadCalendar, "entity_id"), query.Under("events", query.Concealed)).missingIsNotFound().recent(),
}

var (
	oneEntity      = params{"entity_id": required(text)}
	languageParams = params{"language": text, "country": text}

	// byEntity is the filter of an object by entity id.
	byEntity = query.Members(query.Entities, query.Concealed)
)

// rowsBy is the filter of a list whose rows have an entity id under key.
func rowsBy(key string) query.Filter { return query.Rows(key, query.Entities, query.Concealed) }

// missingIsNotFound gives a missing entity the code that Core's newer subscriptions use.
func (c command) missingIsNotFound() command {
	run := c.run
	c.run = func(r *request) error {
		err := run(r)
		if refused, ok := errors.AsType[*homeerr.CoreError](err); ok && refused.Code == "invalid_entity_id" {
			return homeerr.ErrNotFound
		}
		return err
	}
	return c
}
