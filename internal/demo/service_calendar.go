package demo

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"time"
)

const (
	calendarCreate = 1

	// maxListLength bounds a calendar and a to-do list.
	maxListLength = 1000
)

type calendarEvent struct {
	summary, description, location string
	start, end                     time.Time
	allDay                         bool
}

func (v calendarEvent) format(t time.Time) string {
	if v.allDay {
		return t.Format(time.DateOnly)
	}
	return isoTime(t)
}

func calendarServices() []*service {
	return []*service{
		onEntities("calendar.get_events", getEvents,
			may("start_date_time", moment()), may("end_date_time", moment()), may("duration", aDict().shownAs("duration", nil))).
			withSomeOf("end_date_time", "duration").withOneOf("end_date_time", "duration").responding(onlyResponse),
		onEntities("calendar.create_event", createEvent,
			need("summary", text()), may("description", text()), may("location", text()), may("in", aDict().shownAs("object", nil)),
			may("start_date_time", moment()), may("end_date_time", moment()),
			may("start_date", moment().shownAs("date", nil)), may("end_date", moment().shownAs("date", nil))).
			withSomeOf("start_date", "start_date_time", "in").withOneOf("start_date", "start_date_time", "in").needing(calendarCreate),
	}
}

func (c *call) moment(name string, otherwise time.Time) time.Time {
	if t, ok := c.data[name].(time.Time); ok {
		return t
	}
	return otherwise
}

func (e *entity) eventsBetween(start, end time.Time) []calendarEvent {
	events := slices.DeleteFunc(slices.Clone(e.events), func(v calendarEvent) bool { return !v.end.After(start) || !v.start.Before(end) })
	slices.SortStableFunc(events, func(a, b calendarEvent) int { return a.start.Compare(b.start) })
	return events
}

func getEvents(c *call, e *entity) *failure {
	start := c.moment("start_date_time", time.Now())
	rows := []object{}
	for _, v := range e.eventsBetween(start, c.moment("end_date_time", start.Add(durationOf(c.data["duration"])))) {
		row := object{
			"start": v.format(v.start), "end": v.format(v.end), "summary": v.summary,
			"description": orNull(v.description), "location": orNull(v.location),
		}
		maps.DeleteFunc(row, func(_ string, value any) bool { return value == nil })
		rows = append(rows, row)
	}
	c.response[e.id] = object{"events": rows}
	return nil
}

func createEvent(c *call, e *entity) *failure {
	v := calendarEvent{summary: c.text("summary"), description: c.text("description"), location: c.text("location"), allDay: !c.has("start_date_time")}
	v.start = c.moment("start_date_time", c.moment("start_date", time.Time{}))
	v.end = c.moment("end_date_time", c.moment("end_date", time.Time{}))
	if c.has("in") {
		v.start = time.Now().UTC().Truncate(day).Add(durationOf(c.data["in"]))
		v.end = v.start.Add(day)
	}
	if !v.end.After(v.start) {
		return fail(codeInvalidFormat, "Expected an end after the start")
	}
	if len(e.events) >= maxListLength {
		return fail(codeCoreError, "The calendar is full")
	}
	e.events = append(e.events, v)
	e.showNextEvent(time.Now())
	return c.set(e, e.value, nil)
}

// showNextEvent makes a calendar's state describe its current or next event.
func (e *entity) showNextEvent(now time.Time) {
	e.value = off
	coming := e.eventsBetween(now, now.AddDate(100, 0, 0))
	if len(coming) == 0 {
		return
	}
	v := coming[0]
	if !v.start.After(now) {
		e.value = on
	}
	maps.Copy(e.attributes, object{
		"message": v.summary, "all_day": v.allDay, "location": v.location, "description": v.description,
		"start_time": v.start.Format(time.DateTime), "end_time": v.end.Format(time.DateTime),
	})
}

func (h *Home) listCalendars(*request) reply {
	rows := []object{}
	for s := range h.states.all() {
		if domainOf(s.id) == "calendar" && h.entities.get(s.id) != nil {
			rows = append(rows, object{"entity_id": s.id, "name": s.name()})
		}
	}
	slices.SortFunc(rows, func(a, b object) int { return cmp.Compare(textOf(a["name"]), textOf(b["name"])) })
	return jsonReply(http.StatusOK, rows)
}

func (h *Home) listCalendarEvents(r *request) reply {
	e := h.entityIn("calendar", r.PathValue("id"))
	start, validStart := parseTime(r.query.Get("start"))
	end, validEnd := parseTime(r.query.Get("end"))
	if e == nil || !validStart || !validEnd || start.After(end) {
		return reply{status: http.StatusBadRequest}
	}
	rows := []object{}
	for _, v := range e.eventsBetween(start, end) {
		key := "dateTime"
		if v.allDay {
			key = "date"
		}
		row := object{
			"start": object{key: v.format(v.start)}, "end": object{key: v.format(v.end)}, "summary": v.summary,
			"description": orNull(v.description), "location": orNull(v.location), "uid": nil, "recurrence_id": nil, "rrule": nil,
		}
		if h.newer {
			row["status"] = nil
		}
		rows = append(rows, row)
	}
	return jsonReply(http.StatusOK, rows)
}
