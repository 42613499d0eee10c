package mirror

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Kind names one of Core's five registries, as its commands and events spell it.
type Kind string

// The registries.
const (
	Areas    = Kind(policy.Area)
	Floors   = Kind(policy.Floor)
	Labels   = Kind(policy.Label)
	Devices  = Kind(policy.Device)
	Entities = Kind("entity")
)

// Kinds lists the registries.
func Kinds() []Kind { return []Kind{Areas, Floors, Labels, Devices, Entities} }

// EventType is that of Core's notices about the registry.
func (k Kind) EventType() string { return string(k) + "_registry_updated" }

// IDKey is the key under which those notices name a row.
func (k Kind) IDKey() string { return string(k) + "_id" }

// ListCommand is the command that lists the registry.
func (k Kind) ListCommand() string { return "config/" + string(k) + "_registry/list" }

// Registries holds each registry. A Table is replaced, never changed.
type Registries map[Kind]*Table

// Row returns one row, or nil.
func (r Registries) Row(kind Kind, id string) *Row {
	if table := r[kind]; table != nil {
		return table.byID[id]
	}
	return nil
}

// Table is one registry, in Core's order.
type Table struct {
	Rows []*Row
	byID map[string]*Row
	// unsure is true when a row is unknown.
	unsure bool
}

// Row is one entry of a registry. An entity's ID is its entity id.
type Row struct {
	ID, Name string
	// JSON is the row as the registry's list gives it.
	JSON wire.Raw

	area, floor, device, parent string
	labels                      []string
	// entry is the id that stays with an entity through a rename.
	entry, platform, uniqueID, wraps       string
	hidden, categorized, barrier, disabled bool
	// unknown marks an unknownRow.
	unknown bool
}

// extendedKeys are in the reply to get_entries, but not in the list.
var extendedKeys = []string{"aliases", "capabilities", "device_class", "original_device_class", "original_icon"}

func parseRow(kind Kind, raw wire.Raw) *Row {
	row, fields := &Row{JSON: raw.Clone()}, maps.Collect(wire.Members(raw))
	text := func(key string) string { return wire.Text(fields[key]) }
	row.ID, row.Name = text(kind.IDKey()), cmp.Or(text("name_by_user"), text("name"))
	row.area, row.floor, row.parent = text("area_id"), text("floor_id"), text("parent_device_id")
	for label := range wire.Items(fields["labels"]) {
		row.labels = append(row.labels, wire.Text(label))
	}
	if kind == Devices {
		row.ID = text("id")
	}
	if kind != Entities {
		return row
	}
	row.entry, row.device, row.platform, row.uniqueID = text("id"), text("device_id"), text("platform"), text("unique_id")
	row.hidden, row.categorized = text("hidden_by") != "", text("entity_category") != ""
	row.disabled = text("disabled_by") != ""
	row.wraps = wire.Text(wire.Member(wire.Member(fields["options"], "switch_as_x"), "entity_id"))
	if fields["original_device_class"] != nil {
		row.barrier = policy.Domain(row.ID) == "cover" &&
			(policy.IsBarrier(text("device_class")) || policy.IsBarrier(text("original_device_class")))
		row.JSON = wire.MapObject(raw, func(key string, value wire.Raw) wire.Raw {
			if slices.Contains(extendedKeys, key) {
				return nil
			}
			return value
		})
	}
	return row
}

func parseTable(kind Kind, list wire.Raw) *Table {
	var rows []*Row
	for raw := range wire.Items(list) {
		rows = append(rows, parseRow(kind, raw))
	}
	return newTable(rows)
}

func newTable(rows []*Row) *Table {
	t := &Table{Rows: rows, byID: make(map[string]*Row, len(rows))}
	for _, row := range rows {
		t.byID[row.ID], t.unsure = row, t.unsure || row.unknown
	}
	return t
}

// withEntries returns the table after a reply to get_entries, in which a
// missing entity is null. That is t itself when nothing differs.
func (t *Table) withEntries(entries wire.Raw) *Table {
	changed := map[string]*Row{}
	var added []*Row
	for id, raw := range wire.Members(entries) {
		var row *Row
		if raw.Kind() == '{' {
			row = parseRow(Entities, raw)
		}
		switch old := t.byID[id]; {
		case old == nil && row != nil:
			added = append(added, row)
		case old != nil && (row == nil || old.unknown || old.barrier != row.barrier || !bytes.Equal(old.JSON, row.JSON)):
			changed[id] = row
		}
	}
	if len(changed)+len(added) == 0 {
		return t
	}
	// A renamed entry can come under its new id before an event has named the old one.
	fresh := entityIDsByEntry(slices.Concat(added, slices.Collect(maps.Values(changed))))
	rows := make([]*Row, 0, len(t.Rows)+len(added))
	for _, row := range t.Rows {
		if replacement, ok := changed[row.ID]; !ok && fresh[row.entry] == "" {
			rows = append(rows, row)
		} else if replacement != nil {
			rows = append(rows, replacement)
		}
	}
	return newTable(append(rows, added...))
}

func entityIDsByEntry(rows []*Row) map[string]string {
	ids := make(map[string]string, len(rows))
	for _, row := range rows {
		if row != nil && row.entry != "" {
			ids[row.entry] = row.ID
		}
	}
	return ids
}

// renamedIn maps the ids of the entities that have another id in later to those.
func (t *Table) renamedIn(later *Table) map[string]string {
	if t == later {
		return nil
	}
	now, renames := entityIDsByEntry(later.Rows), map[string]string{}
	for _, row := range t.Rows {
		if id := now[row.entry]; id != "" && id != row.ID {
			renames[row.ID] = id
		}
	}
	return renames
}

// withEntry returns the first entity whose registry entry has one of the ids, or nil.
func (t *Table) withEntry(ids ...string) *Row {
	for _, row := range t.Rows {
		if row.entry != "" && slices.Contains(ids, row.entry) {
			return row
		}
	}
	return nil
}
