package haapi

import (
	"path"
	"slices"
	"strings"

	"latchkey/internal/policy"
)

// maxFilterPatterns bounds the work that one subscription adds to each change.
const maxFilterPatterns = 100

// entityFilter is the include and exclude of a command. It is the
// client's own choice, applied on top of its grant.
type entityFilter struct{ include, exclude filterHalf }

type filterHalf struct {
	entities       map[string]bool
	domains, globs []string
}

// filteringParams are those of a command that lets the client choose its entities.
var filteringParams = params{"entity_ids": textOrTexts, "include": object, "exclude": object}

var filterParams = params{"entities": textOrTexts, "domains": textOrTexts, "entity_globs": textOrTexts}

func parseEntityFilter(given map[string]any) (f entityFilter, err error) {
	if f.include, err = parseFilterHalf(valueOf[map[string]any](given, "include")); err != nil {
		return f, err
	}
	f.exclude, err = parseFilterHalf(valueOf[map[string]any](given, "exclude"))
	return f, err
}

func parseFilterHalf(given map[string]any) (filterHalf, error) {
	if err := filterParams.check(given); err != nil {
		return filterHalf{}, err
	}
	half := filterHalf{domains: textsOf(given, "domains"), globs: textsOf(given, "entity_globs")}
	tooLong := func(glob string) bool { return len(glob) > 255 }
	if len(half.domains)+len(half.globs) > maxFilterPatterns || slices.ContainsFunc(half.globs, tooLong) {
		return half, policy.Invalidf("A filter may have %d domains and globs, of 255 characters each.", maxFilterPatterns)
	}
	for i, glob := range half.globs {
		half.globs[i] = strings.ReplaceAll(glob, "[!", "[^") // Python's spelling of "none of", and Go's
	}
	ids, err := entityIDs(given, "entities")
	if len(ids) > 0 {
		half.entities = map[string]bool{}
	}
	for _, id := range ids {
		half.entities[id] = true
	}
	return half, err
}

// keeps follows Core: an exact id beats a glob, and a glob beats a domain.
func (f entityFilter) keeps(id string) bool {
	switch {
	case f.include.entities[id]:
		return true
	case f.exclude.entities[id]:
		return false
	case f.include.hasPatterns():
		return f.include.matchesGlob(id) || f.include.matchesDomain(id) && !f.exclude.matchesGlob(id)
	case f.exclude.hasPatterns():
		return !f.exclude.matchesGlob(id) && !f.exclude.matchesDomain(id)
	default:
		return len(f.include.entities) == 0
	}
}

func (h filterHalf) hasPatterns() bool { return len(h.domains)+len(h.globs) > 0 }

func (h filterHalf) matchesDomain(id string) bool {
	return slices.Contains(h.domains, policy.Domain(id))
}

func (h filterHalf) matchesGlob(id string) bool {
	return slices.ContainsFunc(h.globs, func(glob string) bool {
		matched, _ := path.Match(glob, id)
		return matched
	})
}
