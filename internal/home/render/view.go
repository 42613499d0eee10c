package render

import (
	"bytes"
	"iter"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/template"
	"latchkey/internal/wire"
)

// view is the home as one caller sees it, for one render. It holds the house only
// to look a thing up, and keeps the answer, so a render costs what it reads.
type view struct {
	guard   *guard.Guard
	caller  policy.Caller
	config  template.Config
	now     time.Time
	sources mirror.Sources
	// err is set once a look-up has failed. The render is then worth nothing.
	err error

	named  map[string]*wire.State
	all    []*wire.State
	rows   map[rowKey]template.Row
	tables map[template.Registry][]template.Row
}

type rowKey struct {
	of template.Registry
	id string
}

func (r *Renderer) viewOf(c policy.Caller) *view {
	v := &view{guard: r.guard, caller: c, now: time.Now(), named: map[string]*wire.State{}}
	v.look(func(house *mirror.House, access *policy.Access) {
		v.config, v.sources = r.settings.of(house), house.Sources()
		// Other reads round the place, but a distance from there would be a wrong one.
		if !access.CanRead(&house.House, "zone.home") {
			v.config.Located, v.config.Latitude, v.config.Longitude = false, 0, 0
		}
	})
	return v
}

func (v *view) look(at func(*mirror.House, *policy.Access)) {
	if v.err == nil {
		_, v.err = guard.Read(v.guard, &v.caller, func(house *mirror.House) (struct{}, error) {
			at(house, v.caller.Access)
			return struct{}{}, nil
		})
	}
}

func (v *view) Config() template.Config { return v.config }
func (v *view) Now() time.Time          { return v.now }

// Source is asked only about states that the view has given.
func (v *view) Source(id string) string { return v.sources.Of(id) }

func (v *view) State(id string) *wire.State {
	state, known := v.named[id]
	if known || !policy.IsEntityID(id) {
		return state
	}
	v.look(func(house *mirror.House, access *policy.Access) {
		if found := house.State(id); found != nil && access.CanRead(&house.House, id) {
			state = redact.State(house, access, found)
		}
	})
	v.named[id] = state
	return state
}

func (v *view) States() []*wire.State {
	if v.all == nil {
		v.look(func(house *mirror.House, access *policy.Access) { v.all = redact.States(house, access) })
	}
	return v.all
}

func (v *view) Rows(of template.Registry) iter.Seq[template.Row] { return slices.Values(v.table(of)) }

func (v *view) table(of template.Registry) []template.Row {
	table, known := v.tables[of]
	if known {
		return table
	}
	v.look(func(house *mirror.House, access *policy.Access) {
		kind := mirror.Kind(of)
		visible, filter := func(string) bool { return true }, redact.RowFilter(house, access, kind)
		if !access.ReadsAll() {
			visible = redact.In(redact.VisibleRows(house, access, kind))
		}
		for _, row := range house.Registries[kind].Rows {
			if visible(row.ID) {
				table = append(table, rowOf(of, row, filter))
			}
		}
	})
	if v.tables == nil {
		v.tables = map[template.Registry][]template.Row{}
	}
	v.tables[of] = table
	return table
}

func (v *view) Row(of template.Registry, id string) (template.Row, bool) {
	key := rowKey{of, id}
	found, known := v.rows[key]
	if known || id == "" {
		return found, known
	}
	if v.rows == nil {
		v.rows = map[rowKey]template.Row{}
	}
	// Whether a narrow caller knows of a place depends on all that it reads, so that is worked out once.
	if of != template.Entities && !v.caller.Access.ReadsAll() {
		if _, listed := v.rows[rowKey{of: of}]; !listed {
			v.rows[rowKey{of: of}] = template.Row{}
			for _, row := range v.table(of) {
				v.rows[rowKey{of, row.ID}] = row
			}
		}
		found, known = v.rows[key]
		return found, known
	}
	v.look(func(house *mirror.House, access *policy.Access) {
		row := house.Registries.Row(mirror.Kind(of), id)
		if known = row != nil && (access.ReadsAll() || of == template.Entities && access.CanRead(&house.House, id)); known {
			found = rowOf(of, row, redact.RowFilter(house, access, mirror.Kind(of)))
			v.rows[key] = found
		}
	})
	return found, known
}

func rowOf(of template.Registry, row *mirror.Row, filter func(wire.Raw) wire.Raw) template.Row {
	links := row.Links()
	shown := template.Row{ID: row.ID, Area: links.Area, Floor: links.Floor, Device: links.Device, Parent: links.Parent, Labels: links.Labels, JSON: filter(row.JSON)}
	// Only a device can link to what is hidden: its entity may be in another area.
	if of == template.Devices && !bytes.Equal(shown.JSON, row.JSON) {
		shown.Area, shown.Parent = wire.Text(wire.Member(shown.JSON, "area_id")), wire.Text(wire.Member(shown.JSON, "parent_device_id"))
	}
	return shown
}

// IntegrationEntities knows integrations by their domain. The mirror lacks the titles of their entries.
func (v *view) IntegrationEntities(name string) (ids []string, known bool) {
	for _, state := range v.States() {
		if v.Source(state.ID) == name && string(wire.Member(state.Attributes, "restored")) != "true" {
			ids = append(ids, state.ID)
		}
	}
	v.look(func(house *mirror.House, access *policy.Access) {
		if access.ReadsAll() {
			known = len(ids) > 0 || slices.Contains(house.Site.Integrations, name)
		} else { // A hidden integration must look like one that is not installed.
			known = strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
		}
	})
	return ids, known
}

// noteUnseen records the entities that the template named and did not get, as any read does.
func (v *view) noteUnseen(reads template.Reads) {
	var unseen []string
	for id := range reads.Entities {
		if state, asked := v.named[id]; asked && state == nil {
			unseen = append(unseen, id)
		}
	}
	if len(unseen) > 0 {
		slices.Sort(unseen)
		v.look(func(house *mirror.House, _ *policy.Access) { v.guard.KeepReadable(house, v.caller, action, unseen) })
	}
}
