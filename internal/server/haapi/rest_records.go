package haapi

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
)

func (d *door) history(c echo.Context, caller policy.Caller) error {
	filter := c.QueryParam("filter_entity_id")
	if filter == "" {
		return policy.Invalidf("Name the entities in filter_entity_id.")
	}
	ids, err := policy.ParseEntityIDs("filter_entity_id", filter)
	if err != nil {
		return err
	}
	return answer(c)(d.home.HistoryPeriod(c.Request().Context(), caller, ids, param(c, "start"), c.QueryParams()))
}

func (d *door) logbook(c echo.Context, caller policy.Caller) (err error) {
	var ids []string
	if filter := c.QueryParam("entity"); filter != "" {
		if ids, err = policy.ParseEntityIDs("entity", filter); err != nil {
			return err
		}
	}
	return answer(c)(d.home.Logbook(c.Request().Context(), caller, ids, param(c, "start"), c.QueryParams()))
}

func (d *door) calendars(c echo.Context, caller policy.Caller) error {
	return answer(c)(d.home.Calendars(c.Request().Context(), caller))
}

func (d *door) calendarEvents(c echo.Context, caller policy.Caller) error {
	events, err := d.home.CalendarEvents(c.Request().Context(), caller, param(c, "id"), c.QueryParams())
	return answer(c)(events, plainly(http.StatusBadRequest, err))
}

func (d *door) prometheus(c echo.Context, caller policy.Caller) error {
	metrics, err := d.home.Prometheus(c.Request().Context(), caller)
	if err != nil {
		return err
	}
	return sendBody(c, http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", metrics)
}
