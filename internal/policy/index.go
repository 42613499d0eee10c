package policy

import (
	"maps"
	"slices"
	"sort"
	"strings"
)

// Index finds what a grant may read without trying it on every entity. It only
// proposes, and [Access.CanRead] decides, so one that is out of date can leave
// an entity out but never let one in. It never changes.
type Index struct {
	house *House
	// ids are sorted, so those that start as a glob does lie together.
	ids     []string
	byPlace map[term][]string
}

// NewIndex indexes the entities that h has now.
func NewIndex(h *House) *Index {
	ix := &Index{house: h, ids: slices.AppendSeq(make([]string, 0, len(h.Entities)), maps.Keys(h.Entities)), byPlace: map[term][]string{}}
	slices.Sort(ix.ids)
	for _, id := range ix.ids {
		add := func(kind PlaceKind, places ...string) {
			for _, place := range places {
				if place != "" {
					ix.byPlace[term{kind, place}] = append(ix.byPlace[term{kind, place}], id)
				}
			}
		}
		e := h.Entities[id]
		add(Area, e.Area)
		add(Floor, e.Floor)
		add(Device, e.Device, e.ParentDevice)
		add(Label, e.Labels...)
		add(Label, e.InheritedLabels...)
	}
	return ix
}

// Readable returns the ids of the entities that a may read, sorted. The result must not be changed.
func (ix *Index) Readable(a *Access) []string {
	if a.readsAll {
		return ix.ids
	}
	// All bounds must allow an entity, so the narrowest has every one.
	fewest := ix.ids
	for _, bound := range a.bounds {
		if proposed := ix.forBound(bound); len(proposed) < len(fewest) {
			fewest = proposed
		}
	}
	var readable []string
	for _, id := range fewest {
		if a.CanRead(ix.house, id) {
			readable = append(readable, id)
		}
	}
	slices.Sort(readable)
	return slices.Compact(readable)
}

// forBound may name an entity twice.
func (ix *Index) forBound(bound []*rules) (proposed []string) {
	for _, r := range bound {
		for _, s := range r.visible {
			more := ix.forSelector(s)
			if len(proposed)+len(more) >= len(ix.ids) {
				return ix.ids
			}
			proposed = append(proposed, more...)
		}
	}
	return proposed
}

func (ix *Index) forSelector(s selector) []string {
	fewest := ix.ids
	for _, t := range s {
		if proposed := ix.forTerm(t); len(proposed) < len(fewest) {
			fewest = proposed
		}
	}
	return fewest
}

func (ix *Index) forTerm(t term) []string {
	switch {
	case t.place == Device && len(ix.house.Splits[t.value]) > 0:
		proposed := slices.Clone(ix.byPlace[t])
		for _, successor := range ix.house.Splits[t.value] {
			proposed = append(proposed, ix.byPlace[term{Device, successor}]...)
		}
		return proposed
	case t.place != "":
		return ix.byPlace[t]
	case t.value == WholeHome:
		return ix.ids
	}
	start := t.fixedStart()
	first, _ := slices.BinarySearch(ix.ids, start)
	rest := ix.ids[first:]
	if start == t.value {
		return rest[:min(len(rest), 1)]
	}
	return rest[:sort.Search(len(rest), func(i int) bool { return !strings.HasPrefix(rest[i], start) })]
}
