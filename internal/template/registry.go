package template

import (
	"cmp"
	"slices"
	"strings"

	"latchkey/internal/template/py"
)

// row returns the zero Row for one that does not exist.
func row(r *py.Run, of Registry, id py.Value) Row {
	host(r).Reads.Registries = true
	text, ok := py.AsStr(id)
	if !ok {
		py.NewDict().Get(r, id) // raises for what cannot be a key
		return Row{}
	}
	found, _ := host(r).home.Row(of, text)
	return found
}

func rows(r *py.Run, of Registry) []Row {
	host(r).Reads.Registries = true
	all := slices.Collect(host(r).home.Rows(of))
	r.Step(len(all))
	// Core keeps child devices apart, after the others.
	slices.SortStableFunc(all, func(a, b Row) int { return min(len(a.Parent), 1) - min(len(b.Parent), 1) })
	return all
}

// field returns None for one that is missing.
func field(r *py.Run, from Row, path ...string) py.Value {
	raw := []byte(from.JSON)
	for _, name := range path {
		if raw = r.JSONMember(raw, name); raw == nil {
			return nil
		}
	}
	return r.FromJSON(raw)
}

func ids(r *py.Run, of []Row) (list py.List) {
	for _, one := range of {
		list = r.Append(list, one.ID)
	}
	return list
}

// link is the way from a registry's rows to those of another, or to their parents in the same.
type link struct{ from, to Registry }

func (l link) targets(of Row) []string {
	switch l.to {
	case l.from:
		return []string{of.Parent}
	case Areas:
		return []string{of.Area}
	case Floors:
		return []string{of.Floor}
	case Devices:
		return []string{of.Device}
	default:
		return of.Labels
	}
}

// linked returns the rows that link to an id. Core's indexes move a row to their end whenever it changes.
func linked(r *py.Run, from, to Registry, id string) []Row {
	h, way := host(r), link{from, to}
	if h.indexes[way] == nil {
		index := map[string][]Row{}
		for _, one := range rows(r, from) {
			for _, target := range way.targets(one) {
				if target != "" {
					index[target] = append(index[target], one)
				}
			}
		}
		if h.indexes == nil {
			h.indexes = map[link]map[string][]Row{}
		}
		h.indexes[way] = index
	}
	found, changed := slices.Clone(h.indexes[way][id]), map[string]float64{}
	for _, one := range found {
		if at, ok := r.Float(field(r, one, "modified_at")); ok && at > float64(h.config.Started.Unix()) {
			changed[one.ID] = at
		}
	}
	slices.SortStableFunc(found, func(a, b Row) int {
		return cmp.Or(min(len(a.Parent), 1)-min(len(b.Parent), 1), cmp.Compare(changed[a.ID], changed[b.ID]))
	})
	return found
}

// byName finds a row by its name or else by an alias, without regard to case and spaces.
func byName(r *py.Run, of Registry, name py.Value) Row {
	normal := func(v py.Value) string { return strings.ReplaceAll(py.Fold(r.Str(v)), " ", "") }
	wanted, all := normal(name), rows(r, of)
	for _, one := range all {
		if normal(field(r, one, "name")) == wanted {
			return one
		}
	}
	for _, one := range all {
		if aliases, _ := field(r, one, "aliases").(py.List); slices.ContainsFunc(aliases, func(v py.Value) bool { return normal(v) == wanted }) {
			return one
		}
	}
	return Row{}
}

// either returns the first row that exists.
func either(choices ...Row) Row {
	if i := slices.IndexFunc(choices, func(one Row) bool { return one.ID != "" }); i >= 0 {
		return choices[i]
	}
	return Row{}
}
