package haapi

import (
	"net/http"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

func (d *door) history(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	filter := r.URL.Query().Get("filter_entity_id")
	if filter == "" {
		return policy.Invalidf("Name the entities in filter_entity_id.")
	}
	ids, err := policy.ParseEntityIDs("filter_entity_id", filter)
	if err != nil {
		return err
	}
	return answer(w)(d.home.HistoryPeriod(r.Context(), caller, ids, server.PathValue(r, "start"), r.URL.Query()))
}

func (d *door) logbook(w http.ResponseWriter, r *http.Request, caller policy.Caller) (err error) {
	var ids []string
	if filter := r.URL.Query().Get("entity"); filter != "" {
		if ids, err = policy.ParseEntityIDs("entity", filter); err != nil {
			return err
		}
	}
	return answer(w)(d.home.Logbook(r.Context(), caller, ids, server.PathValue(r, "start"), r.URL.Query()))
}

func (d *door) calendars(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	return answer(w)(d.home.Calendars(r.Context(), caller))
}

func (d *door) calendarEvents(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	events, err := d.home.CalendarEvents(r.Context(), caller, server.PathValue(r, "id"), r.URL.Query())
	return answer(w)(events, plainly(http.StatusBadRequest, err))
}

func (d *door) prometheus(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	metrics, err := d.home.Prometheus(r.Context(), caller)
	if err != nil {
		return err
	}
	return sendBody(w, http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", metrics)
}
