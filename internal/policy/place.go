package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrNoSuchPlace is matched by the error for an id or name that nothing has.
var ErrNoSuchPlace = errors.New("no such place")

type noSuchPlaceError string

func (e noSuchPlaceError) Error() string        { return string(e) }
func (e noSuchPlaceError) Is(target error) bool { return target == ErrNoSuchPlace }

// FindPlace returns the id of the place that text names, among places that
// map ids to names. An exact id wins, and letter case does not matter otherwise.
func FindPlace(kind PlaceKind, text string, places map[string]string) (string, error) {
	if _, ok := places[text]; ok {
		return text, nil
	}
	var found, known []string
	for id, name := range places {
		if known = append(known, id); strings.EqualFold(id, text) || strings.EqualFold(strings.TrimSpace(name), text) {
			found = append(found, id)
		}
	}
	slices.Sort(found)
	slices.Sort(known)
	const listed = 30
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return "", fmt.Errorf("more than one %s is called %q; use one of the ids %s", kind, text, strings.Join(found, ", "))
	case kind == Device || len(known) == 0 || len(known) > listed:
		return "", noSuchPlaceError(fmt.Sprintf("no %s has that id or name", kind))
	default:
		return "", noSuchPlaceError(fmt.Sprintf("no %s has that id or name; there are %s", kind, strings.Join(known, ", ")))
	}
}
