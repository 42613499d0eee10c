package policy

import (
	"crypto/sha256"
	"fmt"
	"slices"
)

// rules is one compiled grant.
type rules struct {
	// visible holds the selectors of read, control and set together.
	visible, control, set, deny []selector
	names                       map[List][]string
	holdsAllNames               bool
	readsAll, controlsAll       bool
	readKey                     string
}

// compile fails closed: a grant with a selector that does not parse gives nothing.
func compile(g Grant) *rules {
	parsed := map[List][]selector{}
	for _, list := range selectorLists {
		for _, entry := range *g.list(list) {
			s, err := parseSelector(entry)
			if err != nil {
				return compile(Grant{})
			}
			parsed[list] = append(parsed[list], s)
		}
	}
	r := &rules{
		visible: slices.Concat(parsed[Read], parsed[Control], parsed[Set]),
		control: parsed[Control], set: parsed[Set], deny: parsed[Deny],
		names: map[List][]string{},
	}
	for _, list := range namedLists {
		if entries := *g.list(list); len(entries) > 0 {
			r.names[list] = entries
		}
	}
	r.readsAll = len(r.deny) == 0 && (has(r.visible, WholeHome) || has(r.visible, "*"))
	r.controlsAll = len(r.deny) == 0 && (has(r.control, WholeHome) || spellsOutWholeHome(r.control))
	key := sha256.Sum256(fmt.Appendf(nil, "%q %q", r.visible, r.deny))
	r.readKey = string(key[:])
	return r
}

func has(selectors []selector, text string) bool {
	return slices.ContainsFunc(selectors, func(s selector) bool { return s.is(text) })
}

// spellsOutWholeHome reports whether the selectors are "*" and every guarded domain.
func spellsOutWholeHome(selectors []selector) bool {
	return has(selectors, "*") && has(selectors, "cover.*") &&
		!slices.ContainsFunc(guardedDomains, func(domain string) bool { return !has(selectors, domain+".*") })
}

func anyMatches(selectors []selector, h *House, e *Entity) bool {
	return slices.ContainsFunc(selectors, func(s selector) bool { return s.matches(h, e) })
}

// excludes reports whether s, on a deny list, takes in e: by itself, or as a way to work its wrapper or a guard.
func (s selector) excludes(h *House, e *Entity) bool {
	covers := func(e *Entity) bool { return mayMatch([]selector{s}, h, e) }
	return covers(e) || e.Wrapper != "" && covers(h.entity(e.Wrapper)) || slices.ContainsFunc(e.Guards, covers)
}

// denies fails closed while a guard is unplaced, since the deny list may already have its next id.
func (r *rules) denies(h *House, e *Entity) bool {
	return slices.ContainsFunc(r.deny, func(s selector) bool { return s.excludes(h, e) }) ||
		len(r.deny) > 0 && slices.ContainsFunc(e.Guards, func(guard *Entity) bool { return guard.Unplaced })
}

// mayDeny is denies for an entity that may itself be unplaced.
func (r *rules) mayDeny(h *House, e *Entity) bool {
	return len(r.deny) > 0 && e.Unplaced || r.denies(h, e)
}

func (r *rules) reads(h *House, e *Entity) bool {
	return r.readsAll || !e.Unplaced && anyMatches(r.visible, h, e) && !r.denies(h, e)
}

func (r *rules) controls(h *House, e *Entity) bool {
	if r.controlsAll {
		return true
	}
	if e.Unplaced || r.denies(h, e) {
		return false
	}
	guarded := guardedByKind(e) || h.behindGuarded(e)
	return slices.ContainsFunc(r.control, func(s selector) bool {
		return s.matches(h, e) && (!guarded || s.names(h, e))
	})
}

func (r *rules) sets(h *House, e *Entity) bool {
	return !e.Unplaced && anyMatches(r.set, h, e) && !r.denies(h, e)
}
