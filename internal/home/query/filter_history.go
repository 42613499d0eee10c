package query

import (
	"context"
	"net/url"
	"strings"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// HistoryPeriod returns past states as REST gives them: one list for each entity.
func (r *Reader) HistoryPeriod(ctx context.Context, c policy.Caller, ids []string, start string, query url.Values) (wire.Raw, error) {
	path, err := withStart("history/period", start)
	if err != nil {
		return nil, err
	}
	asked, err := r.askable(c, "read_history", ids)
	if err != nil {
		return nil, err
	}
	query = pick(query, "end_time skip_initial_state significant_changes_only minimal_response no_attributes")
	query.Set("filter_entity_id", strings.Join(asked, ","))
	reply, err := r.guard.GetLarge(ctx, c, path, query)
	readable := r.guard.ReaderFor(c)
	row := redact.Keeping("entity_id last_changed last_reported last_updated").
		With("state attributes", redact.Concealing(r.guard.MentionsFor(c))).
		With("context", redact.Keeping("id parent_id").With("user_id", redact.Null).Apply)
	return wire.MapArray(reply, func(rows wire.Raw) wire.Raw {
		for first := range wire.Items(rows) {
			// Only the first row of a list is sure to name its entity.
			if !readable(wire.Text(wire.Member(first, "entity_id"))) {
				return nil
			}
			break
		}
		return wire.MapArray(rows, row.Apply)
	}), err
}

// HistoryDuringPeriod returns past states as the WebSocket gives them, by entity id.
func (r *Reader) HistoryDuringPeriod(ctx context.Context, c policy.Caller, ids []string, options Options) (wire.Raw, error) {
	command := options.command("history/history_during_period", historyOptions)
	var err error
	if command["entity_ids"], err = r.askable(c, "read_history", ids); err != nil {
		return nil, err
	}
	reply, err := r.guard.Ask(ctx, c, command)
	return r.redactHistory(c, reply), err
}
