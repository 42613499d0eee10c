package policy

import "slices"

// UnknownPlace stands for an entity's area, floor or label at a moment for which
// Core cannot say what it was. No selector can name it, so it grants nothing.
const UnknownPlace = "\x00unknown"

// mayMatch is anyMatches for a deny list, where an unknown place counts as any place of its kind.
func mayMatch(selectors []selector, h *House, e *Entity) bool {
	return slices.ContainsFunc(selectors, func(s selector) bool {
		return !slices.ContainsFunc(s, func(t term) bool { return !t.matches(h, e) && !e.lacksCertain(t.place) })
	})
}

func (e *Entity) lacksCertain(kind PlaceKind) bool {
	switch kind {
	case Area, Device:
		return e.Area == UnknownPlace
	case Floor, Label:
		return e.Area == UnknownPlace || e.Floor == UnknownPlace || kind == Label && slices.Contains(e.InheritedLabels, UnknownPlace)
	default:
		return false
	}
}
