package demo

import (
	"net/http"
	"slices"
	"strings"
	"time"
)

type historyQuery struct {
	ids        []string
	start, end time.Time
	// withStart adds the state that held at the start.
	withStart, significantOnly, minimal, noAttributes bool
}

// historyRow is a state as the recorder gives it back.
type historyRow struct {
	value            string
	changed, updated time.Time
	// attributes is nil in the short rows of a minimal response.
	attributes object
}

// shown is null for a removal.
func (r historyRow) shown() any { return orNull(r.value) }

func (h *Home) history(q historyQuery) map[string][]historyRow {
	result := map[string][]historyRow{}
	for id, past := range h.pasts(q.ids) {
		// These domains keep their readings in attributes.
		detailed := slices.Contains([]string{"climate", "humidifier", "water_heater"}, domainOf(id))
		var rows []historyRow
		for i, s := range past {
			row := historyRow{value: s.value, changed: s.lastChanged, updated: s.lastUpdated}
			switch {
			case !s.lastUpdated.Before(q.end):
				continue
			case !s.lastUpdated.After(q.start):
				if !q.withStart || i+1 < len(past) && !past[i+1].lastUpdated.After(q.start) {
					continue
				}
				row.changed, row.updated = q.start, q.start
			case q.significantOnly && !detailed && !s.lastChanged.Equal(s.lastUpdated):
				continue
			}
			switch {
			case !q.minimal || detailed || len(rows) == 0:
				row.attributes = recordedAttributes(s, q.noAttributes)
			case rows[len(rows)-1].value == s.value:
				continue
			}
			rows = append(rows, row)
		}
		if len(rows) > 0 {
			result[id] = rows
		}
	}
	return result
}

// recordedAttributes leaves out what Core's recorder does not keep.
func recordedAttributes(s *state, none bool) object {
	if none {
		return object{}
	}
	attributes := objectOf(decode(s.attributes))
	unrecorded := []string{"attribution", "restored", "supported_features"}
	if slices.Contains([]string{"camera", "image", "media_player"}, domainOf(s.id)) {
		unrecorded = append(unrecorded, "access_token", "entity_picture", "entity_picture_local")
	}
	for _, name := range unrecorded {
		delete(attributes, name)
	}
	return attributes
}

func (h *Home) historyCommands() map[string]command {
	start, end := need("start_time", aString()), may("end_time", aString())
	return map[string]command{
		"history/history_during_period": takes(h.historyDuringPeriod, start, end, need("entity_ids", listOf(aString())),
			may("include_start_time_state", aBool()), may("significant_changes_only", aBool()),
			may("minimal_response", aBool()), may("no_attributes", aBool())),
		"logbook/get_events": takes(h.logbookEvents, start, end,
			may("entity_ids", listOf(aString())), may("device_ids", listOf(aString())), may("context_id", aString())),
	}
}

// period reads start_time, and end_time, which defaults to now.
func (h *Home) period(args object) (start, end time.Time, err *failure) {
	start, valid := parseTime(textOf(args["start_time"]))
	if !valid {
		return start, end, fail("invalid_start_time", "Invalid start_time")
	}
	if textOf(args["end_time"]) == "" {
		return start, h.now(), nil
	}
	if end, valid = parseTime(textOf(args["end_time"])); !valid {
		return start, end, fail("invalid_end_time", "Invalid end_time")
	}
	return start, end, nil
}

func allValid(ids []string) bool {
	return !slices.ContainsFunc(ids, func(id string) bool { return !validEntityID(id) })
}

func (h *Home) historyDuringPeriod(r *invocation) (any, *failure) {
	q := historyQuery{
		ids: textsOf(r.args["entity_ids"]), withStart: r.args["include_start_time_state"] != false,
		significantOnly: r.args["significant_changes_only"] != false,
		minimal:         r.args["minimal_response"] == true, noAttributes: r.args["no_attributes"] == true,
	}
	var err *failure
	switch q.start, q.end, err = h.period(r.args); {
	case err != nil:
		return nil, err
	case q.start.After(h.now()):
		return object{}, nil
	case !allValid(q.ids):
		return nil, fail("invalid_entity_ids", "Invalid entity_ids")
	case len(q.ids) == 0 && !h.newer:
		return nil, fail("unknown_error", "Unknown error")
	}
	result := map[string][]object{}
	for id, rows := range h.history(q) {
		for _, row := range rows {
			short := object{"s": row.shown(), "lu": epochTime(row.updated)}
			if row.attributes != nil && (!q.minimal || !q.noAttributes) {
				short["a"] = row.attributes
			}
			if row.attributes != nil && !q.significantOnly && !row.changed.Equal(row.updated) {
				short["lc"] = epochTime(row.changed)
			}
			result[id] = append(result[id], short)
		}
	}
	return result, nil
}

// timeOr parses a time that may be left out.
func timeOr(text string, otherwise time.Time) (time.Time, bool) {
	if text == "" {
		return otherwise, true
	}
	return parseTime(text)
}

func (h *Home) getHistory(r *request) reply {
	filter := r.query.Get("filter_entity_id")
	start, validStart := timeOr(r.PathValue("start"), h.now().Add(-day))
	end, validEnd := timeOr(r.query.Get("end_time"), start.Add(day))
	q := historyQuery{
		ids: strings.Split(strings.ToLower(strings.TrimSpace(filter)), ","), start: start, end: end,
		withStart: !r.query.Has("skip_initial_state"), significantOnly: r.query.Get("significant_changes_only") != "0",
		minimal: r.query.Has("minimal_response"), noAttributes: r.query.Has("no_attributes"),
	}
	lists := [][]object{}
	switch {
	case !validStart:
		return messageReply(http.StatusBadRequest, "Invalid datetime")
	case filter == "":
		return messageReply(http.StatusBadRequest, "filter_entity_id is missing")
	case !allValid(q.ids):
		return messageReply(http.StatusBadRequest, "Invalid filter_entity_id")
	case start.After(h.now()):
		return jsonReply(http.StatusOK, lists)
	case !validEnd:
		return messageReply(http.StatusBadRequest, "Invalid end_time")
	}
	history := h.history(q)
	for _, id := range q.ids {
		var list []object
		for _, row := range history[id] {
			long := object{"state": row.shown(), "last_changed": isoTime(row.changed)}
			if row.attributes != nil {
				long["state"] = row.value
				long["entity_id"], long["attributes"], long["last_updated"] = id, row.attributes, isoTime(row.updated)
			}
			list = append(list, long)
		}
		if delete(history, id); list != nil {
			lists = append(lists, list)
		}
	}
	return jsonReply(http.StatusOK, lists)
}
