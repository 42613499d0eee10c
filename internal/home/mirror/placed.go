package mirror

// hasEntry reports whether the registry's entry for an id is known.
func (h *House) hasEntry(id string) bool {
	row := h.Registries.Row(Entities, id)
	return row != nil && !row.unknown
}

// setPlaced says whether narrow callers may be judged on an entity. A vacated id stays withheld.
func (h *House) setPlaced(id string, placed bool) {
	row := h.Registries.Row(Entities, id)
	if placed && (row == nil && h.vacated[id] == "" || row != nil && !row.unknown) {
		delete(h.unplaced, id)
	} else if h.slots[id] != nil || row != nil {
		h.unplaced[id] = true
	}
	h.refreshFacts(id)
}

// vacate withholds the old ids of renamed entities, old id to new. After quick
// renames Core can leave an entity working under an id that its entry has left,
// and there it would pass for one that no grant has ever denied.
func (h *House) vacate(renames map[string]string) {
	for old, to := range h.vacated {
		if next := renames[to]; next != "" {
			h.vacated[old] = next
		}
	}
	for old, to := range renames {
		h.vacated[old] = to
		h.setPlaced(old, false)
		h.reshape()
	}
}

// noteVacated also covers an id that no fetched table has had, and a state that
// outlasts its entry: that has not become one that was never in any area.
func (h *House) noteVacated(e *edit) {
	switch {
	case e.formerID != e.id:
		h.vacate(map[string]string{e.formerID: e.id})
	case e.action == "remove" && h.slots[e.id] != nil:
		h.vacated[e.id] = e.id
	}
}

// forgetVacated frees each old id whose entity has a state under its new one, or is gone.
func (h *House) forgetVacated() {
	for old, to := range h.vacated {
		row := h.Registries.Row(Entities, to)
		arrived, gone := row != nil && h.slots[to] != nil, (row == nil || row.disabled) && h.slots[old] == nil
		if arrived || gone || h.hasEntry(old) {
			delete(h.vacated, old)
			h.setPlaced(old, true)
		}
	}
}
