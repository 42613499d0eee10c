package policy

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
)

// WholeHome is the selector for everything, guarded entities included.
const WholeHome = "whole_home"

// PlaceKind is one of the ways in which a home groups its entities.
type PlaceKind string

// The kinds of place that a selector can name.
const (
	Area   PlaceKind = "area"
	Floor  PlaceKind = "floor"
	Label  PlaceKind = "label"
	Device PlaceKind = "device"
)

var placeKinds = []PlaceKind{Area, Floor, Label, Device}

// A selector matches the entities that all its terms match.
type selector []term

// A term is a place, or an entity id or glob when place is empty.
type term struct {
	place PlaceKind
	value string
}

func parseSelector(text string) (selector, error) {
	if len(text) > maxSelectorLength {
		return nil, fmt.Errorf("a selector may be %d characters long", maxSelectorLength)
	}
	var s selector
	for _, part := range splitTerms(text) {
		t, err := parseTerm(strings.TrimSpace(part))
		if err != nil {
			return nil, err
		}
		s = append(s, t)
	}
	if len(s) > 1 && slices.Contains(s, term{value: WholeHome}) {
		return nil, errors.New(WholeHome + " stands alone; use deny to leave something out")
	}
	return s, nil
}

// splitTerms cuts at each "&", except one inside a name: in "area:Bed & Bath",
// what follows the "&" cannot be a term.
func splitTerms(text string) []string {
	var parts []string
	for part := range strings.SplitSeq(text, "&") {
		last := len(parts) - 1
		inName := last >= 0 && strings.Contains(parts[last], ":") &&
			strings.TrimSpace(part) != "" && !strings.ContainsAny(part, ":.*")
		if inName {
			parts[last] += "&" + part
		} else {
			parts = append(parts, part)
		}
	}
	return parts
}

func parseTerm(text string) (term, error) {
	if kind, value, ok := strings.Cut(text, ":"); ok {
		t := term{PlaceKind(LowerASCII(strings.TrimSpace(kind))), strings.TrimSpace(value)}
		if !slices.Contains(placeKinds, t.place) {
			return term{}, fmt.Errorf("%q is not a kind of place; use area, floor, label or device", kind)
		}
		if t.value == "" {
			return term{}, fmt.Errorf("%s: needs an id or a name", t.place)
		}
		return t, nil
	}
	glob := LowerASCII(text)
	if glob == "*" || glob == "*.*" {
		return term{value: "*"}, nil
	}
	if glob == WholeHome || isDottedName(strings.NewReplacer("*", "x", "?", "x").Replace(glob)) {
		return term{value: glob}, nil
	}
	return term{}, fmt.Errorf("%q is not an entity id (light.hall), a glob (light.*) or a place (area:kitchen)", text)
}

func (s selector) String() string {
	parts := make([]string, len(s))
	for i, t := range s {
		parts[i] = t.value
		if t.place != "" {
			parts[i] = string(t.place) + ":" + t.value
		}
	}
	return strings.Join(parts, " & ")
}

func (s selector) is(text string) bool { return len(s) == 1 && s[0] == term{value: text} }

func (s selector) matches(h *House, e *Entity) bool {
	for _, t := range s {
		if !t.matches(h, e) {
			return false
		}
	}
	return true
}

func (t term) matches(h *House, e *Entity) bool {
	switch t.place {
	case Area:
		return e.Area == t.value
	case Floor:
		return e.Floor == t.value
	case Label:
		return slices.Contains(e.Labels, t.value) || slices.Contains(e.InheritedLabels, t.value)
	case Device:
		isDevice := func(id string) bool { return id == e.Device || id == e.ParentDevice }
		return isDevice(t.value) || slices.ContainsFunc(h.Splits[t.value], isDevice)
	}
	if t.value == WholeHome {
		return true
	}
	// Most terms are an id, or a start and a star.
	switch start := t.fixedStart(); t.value[len(start):] {
	case "":
		return e.ID == start
	case "*":
		return strings.HasPrefix(e.ID, start)
	}
	matched, _ := path.Match(t.value, e.ID) // parseTerm admits no pattern that can fail
	return matched
}

// fixedStart returns the part of a glob before its first wildcard.
func (t term) fixedStart() string {
	for i := range len(t.value) {
		if t.value[i] == '*' || t.value[i] == '?' {
			return t.value[:i]
		}
	}
	return t.value
}

// names reports whether s, which matches the guarded entity e, asks for it on purpose.
func (s selector) names(h *House, e *Entity) bool {
	return slices.ContainsFunc(s, func(t term) bool {
		if t.place != "" {
			return false
		}
		return t.value == WholeHome || t.value == e.ID ||
			Domain(t.value) == Domain(e.ID) && !h.behindGuarded(e)
	})
}
