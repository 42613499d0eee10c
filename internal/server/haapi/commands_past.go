package haapi

import (
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
)

var pastCommands = []command{
	ask("history/history_during_period", read, historyParams, query.NeedEntities(query.ReadHistory, "entity_ids"), query.History),
	subscribe("history/stream", read, historyParams, query.NeedEntities(query.ReadHistory, "entity_ids"), query.HistoryEvents),
	ask("logbook/get_events", read, params{
		"start_time": required(text), "end_time": text, "entity_ids": ofEntities(texts), "device_ids": texts, "context_id": text,
	}, query.NeedLogbookSubjects, query.Logbook),
	subscribe("logbook/event_stream", read, params{
		"start_time": required(text), "end_time": text, "entity_ids": ofEntities(texts), "device_ids": texts,
	}, query.NeedLogbookSubjects, query.LogbookEvents),

	ask("recorder/statistics_during_period", read, params{
		"start_time": required(text), "end_time": text, "statistic_ids": required(someStatistics), "period": required(text),
		"units": object, "types": texts,
	}, query.NeedEntities(query.ReadStatistics, "statistic_ids"), query.Members(query.Entities, query.AsItIs)),
	ask("recorder/statistic_during_period", read, params{
		"statistic_id": required(text), "types": texts, "units": object, "calendar": object, "fixed_period": object, "rolling_window": object,
	}, query.NeedEntities(query.ReadStatistics, "statistic_id"), query.AsItIs),
	ask("recorder/list_statistic_ids", read, params{"statistic_type": text}, query.NeedNothing, statisticDescriptions),
	ask("recorder/get_statistics_metadata", read, params{"statistic_ids": texts},
		query.NeedEntitiesIfAny(query.ReadStatistics, "statistic_ids"), statisticDescriptions),
	ask("recorder/validate_statistics", read, nil, query.NeedNothing, query.IfNarrow(byEntity)),
	ask("recorder/info", read, nil, query.NeedNothing, query.AsItIs),
	ask("energy/fossil_energy_consumption", read, params{
		"start_time": required(text), "end_time": required(text), "period": required(text),
		"energy_statistic_ids": required(texts), "co2_statistic_id": required(text),
	}, query.NeedAll(
		query.NeedEntities(query.ReadStatistics, "energy_statistic_ids"), query.NeedEntities(query.ReadStatistics, "co2_statistic_id"),
	), query.AsItIs),
}

var historyParams = params{
	"start_time": required(text), "end_time": text, "entity_ids": required(historyIDs), "include_start_time_state": boolean,
	"significant_changes_only": boolean, "minimal_response": boolean, "no_attributes": boolean,
}

var historyIDs = texts.parsedBy(func(given map[string]any, name string) (any, error) {
	ids, err := entityIDs(given, name)
	if err != nil {
		return nil, &homeerr.CoreError{Code: "invalid_entity_ids", Message: err.Error()}
	}
	return ids, nil
})

var someStatistics = texts.parsedBy(func(given map[string]any, name string) (any, error) {
	ids := textsOf(given, name)
	if len(ids) == 0 {
		return nil, policy.Invalidf("%s must name at least one statistic.", name)
	}
	return ids, nil
})

var statisticDescriptions = query.IfNarrow(query.Rows("statistic_id", query.Entities, query.Keep(`statistic_id name source
	has_mean has_sum mean_type unit_class display_unit_of_measurement statistics_unit_of_measurement`)))
