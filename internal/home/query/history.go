package home

import (
	"context"
	"net/url"
	"strings"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// HistoryPeriod returns past states as REST gives them: one list for each entity.
func (h *Home) HistoryPeriod(ctx context.Context, c policy.Caller, ids []string, start string, query url.Values) (wire.Raw, error) {
	path, err := withStart("history/period", start)
	if err != nil {
		return nil, err
	}
	asked, err := h.askable(c, "read_history", ids)
	if err != nil {
		return nil, err
	}
	query = pick(query, "end_time skip_initial_state significant_changes_only minimal_response no_attributes")
	query.Set("filter_entity_id", strings.Join(asked, ","))
	reply, err := h.bulkGet(ctx, c, path, query)
	readable := h.readerFor(c)
	row := keeping("entity_id last_changed last_reported last_updated").
		with("state attributes", concealing(h.mentionsFor(c))).
		with("context", keeping("id parent_id").with("user_id", null).apply)
	return wire.MapArray(reply, func(rows wire.Raw) wire.Raw {
		for first := range wire.Items(rows) {
			// Only the first row of a list is sure to name its entity.
			if !readable(wire.Text(wire.Member(first, "entity_id"))) {
				return nil
			}
			break
		}
		return wire.MapArray(rows, row.apply)
	}), err
}

// HistoryDuringPeriod returns past states as the WebSocket gives them, by entity id.
func (h *Home) HistoryDuringPeriod(ctx context.Context, c policy.Caller, ids []string, options Options) (wire.Raw, error) {
	command := options.command("history/history_during_period", historyOptions)
	var err error
	if command["entity_ids"], err = h.askable(c, "read_history", ids); err != nil {
		return nil, err
	}
	reply, err := h.bulk(ctx, c, command)
	return h.redactHistory(c, reply), err
}
