package haapi

import (
	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func historyIDs(r *request) ([]string, error) {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return nil, &home.CoreError{Code: "invalid_entity_ids", Message: err.Error()}
	}
	return ids, nil
}

func historyStream(r *request) error {
	ids, err := historyIDs(r)
	if err != nil {
		return err
	}
	return r.follow(r.home.HistoryStream(ids, r.params))
}

func logbookStream(r *request) error {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return err
	}
	return r.follow(r.home.LogbookStream(ids, textsOf(r.params, "device_ids"), r.params))
}

func historyDuringPeriod(r *request) (wire.Raw, error) {
	ids, err := historyIDs(r)
	if err != nil {
		return nil, err
	}
	return r.home.HistoryDuringPeriod(r.ctx, r.caller, ids, r.params)
}

func logbookEvents(r *request) (wire.Raw, error) {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return nil, err
	}
	return r.home.LogbookEvents(r.ctx, r.caller, ids, textsOf(r.params, "device_ids"), r.params)
}

func statisticsDuringPeriod(r *request) (wire.Raw, error) {
	ids := textsOf(r.params, "statistic_ids")
	if len(ids) == 0 {
		return nil, policy.Invalidf("statistic_ids must name at least one statistic.")
	}
	return r.home.StatisticsDuringPeriod(r.ctx, r.caller, ids, r.params)
}

func statisticDuringPeriod(r *request) (wire.Raw, error) {
	return r.home.StatisticDuringPeriod(r.ctx, r.caller, valueOf[string](r.params, "statistic_id"), r.params)
}

func statisticIDs(r *request) (wire.Raw, error) {
	return r.home.StatisticIDs(r.ctx, r.caller, r.params)
}

func statisticsMetadata(r *request) (wire.Raw, error) {
	return r.home.StatisticsMetadata(r.ctx, r.caller, textsOf(r.params, "statistic_ids"))
}
