package query

import (
	"context"
	"net/url"
	"strings"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const readLogbook = "read_logbook"

// Logbook returns the logbook as REST gives it. With no ids it covers all that the caller may read.
func (r *Reader) Logbook(ctx context.Context, c policy.Caller, ids []string, start string, query url.Values) (wire.Raw, error) {
	path, err := withStart("logbook", start)
	if err != nil {
		return nil, err
	}
	query = pick(query, "end_time period context_id")
	if len(ids) > 0 {
		asked, err := r.askable(c, readLogbook, ids)
		if err != nil {
			return nil, err
		}
		query.Set("entity", strings.Join(asked, ","))
	}
	reply, err := r.guard.GetLarge(ctx, c, path, query)
	return r.redactLogbook(c, reply), err
}

// LogbookEvents returns the logbook as the WebSocket gives it.
func (r *Reader) LogbookEvents(ctx context.Context, c policy.Caller, ids, devices []string, options Options) (wire.Raw, error) {
	command := options.command("logbook/get_events", "start_time end_time context_id")
	if err := r.aimLogbook(c, command, ids, devices); err != nil {
		return nil, err
	}
	reply, err := r.guard.Ask(ctx, c, command)
	return r.redactLogbook(c, reply), err
}

func (r *Reader) redactLogbook(c policy.Caller, rows wire.Raw) wire.Raw {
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
	readable, conceal := r.guard.ReaderFor(c), redact.Concealing(r.guard.MentionsFor(c))
	own := func() redact.Shape {
		return redact.Keeping("when entity_id name domain icon context_id item_id run_id").
			With("state message source attributes", conceal).With("context_user_id context_entity_id", redact.Null)
	}
	withoutCause := own()
	withCause := own().With(`context_event_type context_domain context_service context_state context_name
		context_message context_source context_entity_id context_entity_id_name`, conceal)
	return redact.Rows(rows, "entity_id", readable, func(row wire.Raw) wire.Raw {
		if causeIsReadable(row, readable) {
			return withCause.Apply(row)
		}
		return withoutCause.Apply(row)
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
