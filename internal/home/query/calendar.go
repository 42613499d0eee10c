package home

import (
	"context"
	"net/url"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Calendars lists the calendars that the caller may read.
func (h *Home) Calendars(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := h.get(ctx, c, "calendars")
	return rowsOf(reply, "entity_id", h.readerFor(c), keeping("entity_id name").apply), err
}

// CalendarEvents returns the events of one calendar, between the query's start and end.
func (h *Home) CalendarEvents(ctx context.Context, c policy.Caller, text string, query url.Values) (wire.Raw, error) {
	id, err := h.entityOf(c, "read_calendar", "calendar", text)
	if err != nil {
		return nil, err
	}
	reply, err := h.bulkGet(ctx, c, "calendars/"+id, pick(query, "start end"))
	event := keeping("start end uid recurrence_id rrule status").with("summary description location", concealing(h.mentionsFor(c)))
	return wire.MapArray(reply, event.apply), err
}

// entityOf returns the id of a readable entity of one domain, or ErrNotFound.
func (h *Home) entityOf(c policy.Caller, action, domain, text string) (string, error) {
	return readAs(h, &c, func(house *mirror.House) (string, error) {
		id, ok := policy.ParseEntityID(text)
		if !ok || policy.Domain(id) != domain {
			return "", ErrNotFound
		}
		return id, h.needEntity(house, c, action, id)
	})
}
