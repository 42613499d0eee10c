package demo

import (
	"maps"
	"slices"
	"time"
)

// Statistics are worked out from the journal, for sensors with a state_class,
// and always in the sensor's own unit.

func (h *Home) statisticsCommands() map[string]command {
	units, ids := may("units", aDict()), listOf(aString())
	return map[string]command{
		"recorder/list_statistic_ids":      takes(h.listStatistics, may("statistic_type", oneOf("mean", "sum"))),
		"recorder/get_statistics_metadata": takes(h.listStatistics, may("statistic_ids", ids)),
		"recorder/statistics_during_period": takes(h.statisticsDuringPeriod,
			need("start_time", aString()), may("end_time", aString()), need("statistic_ids", ids), units,
			need("period", oneOf("5minute", "hour", "day", "week", "month")),
			may("types", listOf(oneOf("change", "last_reset", "max", "mean", "min", "state", "sum")))),
		"recorder/statistic_during_period": takes(h.statisticDuringPeriod,
			need("statistic_id", aString()), units, may("types", listOf(oneOf("change", "max", "mean", "min"))),
			may("calendar", dictOf(need("period", oneOf("hour", "day", "week", "month", "year")), may("offset", anInt()))),
			may("fixed_period", dictOf(may("start_time", moment()), may("end_time", moment()))),
			may("rolling_window", dictOf(need("duration", aDict()), may("offset", aDict())))),
	}
}

// statisticType is "mean", "sum", or empty for an entity without statistics.
func (h *Home) statisticType(id string) string {
	s := h.states.get(id)
	if s == nil || domainOf(id) != "sensor" {
		return ""
	}
	return map[string]string{"measurement": "mean", "total": "sum", "total_increasing": "sum"}[textOf(s.attribute("state_class"))]
}

func (h *Home) listStatistics(r *invocation) (any, *failure) {
	ids, wantedType := textsOf(r.args["statistic_ids"]), textOf(r.args["statistic_type"])
	rows := []object{}
	for s := range h.states.all() {
		if len(ids) > 0 && !slices.Contains(ids, s.id) {
			continue
		}
		statisticType := h.statisticType(s.id)
		if statisticType == "" || wantedType != "" && wantedType != statisticType {
			continue
		}
		unit, meanType := s.attribute("unit_of_measurement"), 0
		if statisticType == "mean" {
			meanType = 1
		}
		rows = append(rows, object{
			"statistic_id": s.id, "name": nil, "source": "recorder",
			"has_mean": statisticType == "mean", "mean_type": meanType, "has_sum": statisticType == "sum",
			"display_unit_of_measurement": unit, "statistics_unit_of_measurement": unit,
			"unit_class": object{"°C": "temperature", "W": "power", "kWh": "energy", "%": "unitless", "ppm": "unitless"}[textOf(unit)],
		})
	}
	return rows, nil
}

// summarize gives the figures of a span, or nil if no reading falls in it.
func summarize(past []*state, statisticType string, start, end time.Time) object {
	var readings []float64
	var first, mean, seconds float64
	known := false
	for i, s := range past {
		reading, isNumber := toNumber(s.value)
		if isNumber && !known {
			first, known = reading, true
		}
		from, until := start, end
		if s.lastUpdated.After(from) {
			from = s.lastUpdated
		}
		if i+1 < len(past) && past[i+1].lastUpdated.Before(until) {
			until = past[i+1].lastUpdated
		}
		if held := until.Sub(from).Seconds(); isNumber && held > 0 {
			readings, seconds = append(readings, reading), seconds+held
			mean = mean*(1-held/seconds) + reading*(held/seconds)
		}
	}
	if len(readings) == 0 {
		return nil
	}
	if statisticType == "mean" {
		return object{"mean": decimal(mean), "min": decimal(slices.Min(readings)), "max": decimal(slices.Max(readings)), "last_reset": nil}
	}
	last := readings[len(readings)-1]
	return object{"state": decimal(last), "sum": decimal(last - first), "change": decimal(last - readings[0]), "last_reset": nil}
}

// calendarSpan gives the period that holds a time, moved by offset periods.
func calendarSpan(t time.Time, period string, offset int) (start, end time.Time) {
	if length, fixed := map[string]time.Duration{"5minute": 5 * time.Minute, "hour": time.Hour, "day": day, "week": 7 * day}[period]; fixed {
		// Go's zero time is a Monday, so weeks start on one.
		start = t.Truncate(length).Add(time.Duration(offset) * length)
		return start, start.Add(length)
	}
	if period == "month" {
		start = time.Date(t.Year(), t.Month()+time.Month(offset), 1, 0, 0, 0, 0, time.UTC)
		return start, start.AddDate(0, 1, 0)
	}
	start = time.Date(t.Year()+offset, time.January, 1, 0, 0, 0, 0, time.UTC)
	return start, start.AddDate(1, 0, 0)
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func (h *Home) statisticsDuringPeriod(r *invocation) (any, *failure) {
	ids, period := textsOf(r.args["statistic_ids"]), textOf(r.args["period"])
	if len(ids) == 0 {
		return nil, fail(codeInvalidFormat, "length of value must be at least 1 for dictionary value @ data['statistic_ids']")
	}
	start, end, err := h.period(r.args)
	if err != nil {
		return nil, err
	}
	now, result := h.now(), map[string][]object{}
	for id, past := range h.pasts(ids) {
		statisticType := h.statisticType(id)
		if statisticType == "" {
			continue
		}
		first := past[0].lastUpdated
		if start.After(first) {
			first = start
		}
		for from, until := calendarSpan(first, period, 0); from.Before(earlier(end, now)); from, until = calendarSpan(until, period, 0) {
			row := summarize(past, statisticType, from, earlier(until, now))
			if row == nil {
				continue
			}
			if types, given := r.args["types"].([]string); given {
				maps.DeleteFunc(row, func(key string, _ any) bool { return !slices.Contains(types, key) })
			}
			row["start"], row["end"] = from.UnixMilli(), until.UnixMilli()
			result[id] = append(result[id], row)
		}
	}
	return result, nil
}

func (h *Home) statisticDuringPeriod(r *invocation) (any, *failure) {
	id, now := textOf(r.args["statistic_id"]), h.now()
	var start time.Time
	end := now
	if calendar := objectOf(r.args["calendar"]); calendar != nil {
		offset, _ := calendar["offset"].(int64)
		start, end = calendarSpan(now, textOf(calendar["period"]), int(offset))
	} else if window := objectOf(r.args["rolling_window"]); window != nil {
		end = now.Add(durationOf(window["offset"]))
		start = end.Add(-durationOf(window["duration"]))
	} else {
		fixed := objectOf(r.args["fixed_period"])
		start, _ = fixed["start_time"].(time.Time)
		if given, ok := fixed["end_time"].(time.Time); ok {
			end = given
		}
	}
	result, statisticType := object{}, h.statisticType(id)
	if statisticType == "" {
		return result, nil
	}
	types, given := r.args["types"].([]string)
	if !given {
		types = []string{"max", "mean", "min", "change"}
	}
	figures := summarize(h.pasts([]string{id})[id], statisticType, start, earlier(end, now))
	for _, name := range types {
		result[name] = figures[name]
	}
	return result, nil
}
