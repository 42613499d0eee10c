package home

import (
	"context"
	"net/url"
	"strings"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const readLogbook = "read_logbook"

// Logbook returns the logbook as REST gives it. With no ids it covers all that the caller may read.
func (h *Home) Logbook(ctx context.Context, c policy.Caller, ids []string, start string, query url.Values) (wire.Raw, error) {
	path, err := withStart("logbook", start)
	if err != nil {
		return nil, err
	}
	query = pick(query, "end_time period context_id")
	if len(ids) > 0 {
		asked, err := h.askable(c, readLogbook, ids)
		if err != nil {
			return nil, err
		}
		query.Set("entity", strings.Join(asked, ","))
	}
	reply, err := h.bulkGet(ctx, c, path, query)
	return h.redactLogbook(c, reply), err
}

// LogbookEvents returns the logbook as the WebSocket gives it.
func (h *Home) LogbookEvents(ctx context.Context, c policy.Caller, ids, devices []string, options Options) (wire.Raw, error) {
	command := options.command("logbook/get_events", "start_time end_time context_id")
	if err := h.aimLogbook(c, command, ids, devices); err != nil {
		return nil, err
	}
	reply, err := h.bulk(ctx, c, command)
	return h.redactLogbook(c, reply), err
}

func (h *Home) redactLogbook(c policy.Caller, rows wire.Raw) wire.Raw {
	if c.Access.ReadsAll() {
		return wire.MapArray(rows, func(row wire.Raw) wire.Raw {
			return wire.MapObject(wire.WithoutSecrets(row), func(key string, value wire.Raw) wire.Raw {
				if key == "context_user_id" {
					return wire.Null()
				}
				return value
			})
		})
	}
	readable, conceal := h.readerFor(c), concealing(h.mentionsFor(c))
	own := func() shape {
		return keeping("when entity_id name domain icon context_id item_id run_id").
			with("state message source attributes", conceal).with("context_user_id context_entity_id", null)
	}
	withoutCause := own()
	withCause := own().with(`context_event_type context_domain context_service context_state context_name
		context_message context_source context_entity_id context_entity_id_name`, conceal)
	return rowsOf(rows, "entity_id", readable, func(row wire.Raw) wire.Raw {
		if causeIsReadable(row, readable) {
			return withCause.apply(row)
		}
		return withoutCause.apply(row)
	})
}

// causeIsReadable is true when a row was caused by a readable entity, or by a service that every home has.
func causeIsReadable(row wire.Raw, readable func(id string) bool) bool {
	text := func(key string) string { return wire.Text(wire.Member(row, key)) }
	if id := text("context_entity_id"); id != "" {
		return readable(id)
	}
	return policy.IsStandardService(text("context_domain") + "." + text("context_service"))
}
