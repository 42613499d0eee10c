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

// Keeping returns a resolver that takes the places which g names as they stand, so that
// one which has been deleted neither blocks an edit, nor passes to a place of that name.
func (g Grant) Keeping(resolve Resolver) Resolver {
	named := map[term]bool{}
	for _, list := range selectorLists {
		for _, entry := range *g.list(list) {
			s, _ := parseSelector(entry)
			for _, t := range s {
				named[t] = true
			}
		}
	}
	return func(kind PlaceKind, idOrName string) (string, error) {
		if named[term{kind, idOrName}] {
			return idOrName, nil
		}
		return resolve(kind, idOrName)
	}
}
