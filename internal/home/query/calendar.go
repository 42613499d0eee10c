package query

import (
	"context"
	"net/url"

	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Calendars lists the calendars that the caller may read.
func (r *Reader) Calendars(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := r.guard.Get(ctx, c, "calendars")
	return redact.Rows(reply, "entity_id", r.guard.ReaderFor(c), redact.Keeping("entity_id name").Apply), err
}

// CalendarEvents returns the events of one calendar, between the query's start and end.
func (r *Reader) CalendarEvents(ctx context.Context, c policy.Caller, text string, query url.Values) (wire.Raw, error) {
	id, err := r.guard.EntityOf(c, "read_calendar", "calendar", text)
	if err != nil {
		return nil, err
	}
	reply, err := r.guard.GetLarge(ctx, c, "calendars/"+id, pick(query, "start end"))
	event := redact.Keeping("start end uid recurrence_id rrule status").With("summary description location", redact.Concealing(r.guard.MentionsFor(c)))
	return wire.MapArray(reply, event.Apply), err
}
