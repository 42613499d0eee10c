package mirror

import (
	"maps"
	"slices"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// An edit is Core's notice that a row of a registry has changed. It has none of
// the new values, but those of an entity or a device have the old ones.
type edit struct {
	kind       Kind
	action, id string
	// formerID is id, unless an entity was renamed.
	formerID string
	old      map[string]wire.Raw
	notice   wire.Event
}

// parseEdit returns nil for an event that is about no registry.
func parseEdit(event wire.Event) *edit {
	i := slices.IndexFunc(Kinds(), func(kind Kind) bool { return kind.EventType() == event.Type })
	if i < 0 {
		return nil
	}
	text := func(key string) string { return wire.Text(wire.Member(event.Data, key)) }
	e := &edit{kind: Kinds()[i], action: text("action"), notice: event, old: maps.Collect(wire.Members(wire.Member(event.Data, "changes")))}
	e.id = text(e.kind.IDKey())
	delete(e.old, "entity_id")
	if e.formerID = e.id; e.kind == Entities && policy.IsEntityID(text("old_entity_id")) {
		e.formerID = text("old_entity_id")
		e.old["entity_id"] = wire.Marshal(e.formerID)
	}
	return e
}

// vacates reports whether the row is no longer to be found under its former id.
func (e *edit) vacates() bool { return e.action == "remove" || e.formerID != e.id }

// moves reports whether the edit may change who reads something that was there before it.
func (e *edit) moves() bool {
	switch {
	case e.kind == Floors || e.kind == Labels:
		return false // Whatever is on a floor or has a label gets an edit of its own.
	case e.action != "update":
		return e.action == "remove"
	case e.kind == Areas:
		return true
	}
	return slices.ContainsFunc([]string{"entity_id", "area_id", "device_id", "parent_device_id", "labels"},
		func(key string) bool { return e.old[key] != nil })
}

// history holds the edits of one registry in Core's order, and the table from before them.
type history struct {
	edits []*edit
	// start is nil when that table is not known.
	start *Table
	// first is the earliest edit that names each id.
	first map[string]*edit
}

func historyOf(kind Kind, start *Table, queue []arrival) history {
	h := history{start: start, first: map[string]*edit{}}
	for _, a := range queue {
		if e := a.edit; e != nil && e.kind == kind {
			h.edits = append(h.edits, e)
			for _, id := range []string{e.id, e.formerID} {
				if h.first[id] == nil {
					h.first[id] = e
				}
			}
		}
	}
	return h
}

// rewind returns a table as it was before the latest of its edits, which are
// those from the one at index from. Core lists only the present, which may be
// several edits after the state that has to be judged.
func (h history) rewind(t *Table, from int) *Table {
	if from == len(h.edits) {
		return t
	}
	rows, places := slices.Clone(t.Rows), make(map[string]int, len(t.Rows))
	for i, row := range rows {
		places[row.ID] = i
	}
	for _, e := range slices.Backward(h.edits[from:]) {
		// Core renames nothing to an id that is taken, so such a notice is not its own.
		if _, taken := places[e.formerID]; e.id == "" || taken && e.vacates() {
			continue
		}
		i, found := places[e.id]
		if !found {
			i, rows = len(rows), append(rows, nil)
		}
		delete(places, e.id)
		if rows[i] = h.before(e, rows[i]); rows[i] != nil {
			places[rows[i].ID] = i
		}
	}
	return newTable(slices.DeleteFunc(rows, func(row *Row) bool { return row == nil }))
}

// before returns the row that an edit found, given the one that it left.
func (h history) before(e *edit, after *Row) *Row {
	switch {
	case e.action == "create":
		return nil
	case h.start != nil && h.first[e.formerID] == e && h.start.byID[e.formerID] != nil:
		return h.start.byID[e.formerID]
	case e.kind == Floors || e.kind == Labels:
		return after
	case after == nil || after.unknown || e.kind == Areas:
		return unknownRow(e.kind, e.formerID, after)
	}
	row := parseRow(e.kind, wire.MapObject(after.JSON, func(key string, value wire.Raw) wire.Raw {
		if old := e.old[key]; old != nil {
			return old
		}
		return value
	}))
	row.barrier = after.barrier || policy.Domain(row.ID) == "cover" &&
		(policy.IsBarrier(wire.Text(e.old["device_class"])) || policy.IsBarrier(wire.Text(e.old["original_device_class"])))
	return row
}

// unknownRow stands for a row between two edits, when Core has not said what the second found.
func unknownRow(kind Kind, id string, later *Row) *Row {
	row := &Row{
		ID: id, JSON: wire.Marshal(map[string]string{kind.IDKey(): id}), unknown: true,
		area: policy.UnknownPlace, floor: policy.UnknownPlace, labels: []string{policy.UnknownPlace},
	}
	if later != nil && later.ID == id {
		row.Name, row.JSON = later.Name, later.JSON
	}
	return row
}
