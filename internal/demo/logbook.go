package demo

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"
)

type logbookQuery struct {
	start, end time.Time
	// With no entities and no devices, the query is for everything.
	entities, devices []string
	contextID         string
	// forREST names the entities, and writes times as text.
	forREST bool
}

func (h *Home) noteInLogbook(row object, by *origin) {
	h.journal.add(change{id: textOf(row["entity_id"]), note: encode(row), at: h.now(), origin: by})
}

func (h *Home) logbook(q logbookQuery) []object {
	rows := []object{}
	for _, c := range h.journal.changes {
		if !c.at.After(q.start) || !c.at.Before(q.end) || q.contextID != "" && c.origin.id != q.contextID ||
			len(q.entities)+len(q.devices) > 0 && !slices.Contains(q.entities, c.id) {
			continue
		}
		row := h.logbookRow(c, q.forREST)
		if row == nil {
			continue
		}
		if row["when"] = epochTime(c.at); q.forREST {
			row["when"] = isoTime(c.at)
		}
		if c.origin.userID != "" {
			row["context_user_id"] = c.origin.userID
		} else if h.newer && c.origin.parentUserID != "" {
			row["context_user_id"] = c.origin.parentUserID
		}
		maps.Copy(row, c.origin.cause)
		if cause := textOf(row["context_entity_id"]); cause != "" && q.forREST {
			row["context_entity_id_name"] = h.nameOf(cause)
		}
		rows = append(rows, row)
	}
	return rows
}

// logbookRow is nil for what the logbook leaves out: an entity's coming and
// going, a change of attributes alone, and a sensor's readings.
func (h *Home) logbookRow(c change, named bool) object {
	if c.note != nil {
		return objectOf(decode(c.note))
	}
	if c.old == nil || c.next == nil || c.old.value == c.next.value {
		return nil
	}
	attributes := objectOf(decode(c.next.attributes))
	if domainOf(c.id) == "sensor" && (attributes["unit_of_measurement"] != nil || attributes["state_class"] != nil) {
		return nil
	}
	row := object{"state": c.next.value, "entity_id": c.id}
	if named {
		row["name"] = h.nameOf(c.id)
	}
	if icon := attributes["icon"]; icon != nil {
		row["icon"] = icon
	}
	return row
}

func (h *Home) nameOf(id string) string {
	return cmp.Or(h.states.get(id), &state{id: id, attributes: []byte("{}")}).name()
}

func (h *Home) logbookEvents(r *invocation) (any, *failure) {
	start, end, err := h.period(r.args)
	if err != nil {
		return nil, err
	}
	return h.logbook(logbookQuery{
		start: start, end: end, contextID: textOf(r.args["context_id"]),
		entities: textsOf(r.args["entity_ids"]), devices: textsOf(r.args["device_ids"]),
	}), nil
}

func (h *Home) getLogbook(r *request) reply {
	q := logbookQuery{contextID: r.query.Get("context_id"), forREST: true}
	var valid bool
	if q.start, valid = timeOr(r.PathValue("start"), h.now().Truncate(day)); !valid {
		return messageReply(http.StatusBadRequest, "Invalid datetime")
	}
	days, err := strconv.Atoi(cmp.Or(r.query.Get("period"), "1"))
	if err != nil {
		return crash()
	}
	if filter := r.query.Get("entity"); filter != "" {
		ids, valid := entityIDs().parse(filter)
		if !valid {
			return crash()
		}
		q.entities = textsOf(ids)
	}
	if !r.query.Has("end_time") {
		q.start, q.end = q.start.AddDate(0, 0, 1-days), q.start.Add(day)
	} else if q.end, valid = parseTime(r.query.Get("end_time")); !valid {
		return messageReply(http.StatusBadRequest, "Invalid end_time")
	}
	if len(q.entities) > 0 && q.contextID != "" {
		return messageReply(http.StatusBadRequest, "Can't combine entity with context_id")
	}
	return jsonReply(http.StatusOK, h.logbook(q))
}
