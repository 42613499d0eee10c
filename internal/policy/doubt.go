package policy

import (
	"fmt"
	"slices"
)

// The codes of a [Doubt].
const (
	DoubtNoPlace    = "no_such_place"
	DoubtNoMatch    = "matches_nothing"
	DoubtService    = "service_not_entity"
	DoubtNoService  = "no_such_service"
	DoubtWholeHome  = "needs_whole_home"
	DoubtScopeLacks = "missing_scope"
)

// Doubt is a part of a grant that is valid, and does not do what its author seems to mean.
type Doubt struct {
	// Field is such as "deny[0]", and Entry is what stands there.
	Field, Entry, Code string
	// Verdict is a sentence without its subject, such as "denies nothing: it names a service."
	Verdict string
}

func (d Doubt) String() string { return fmt.Sprintf("%q %s", d.Entry, d.Verdict) }

// Doubts judges a normalized grant by as much of the home as a reads, so that hidden looks like missing.
func (a *Access) Doubts(h *House, g Grant, hasPlace func(kind PlaceKind, id string) bool) (doubts []Doubt) {
	for _, list := range selectorLists {
		for i, entry := range *g.list(list) {
			s, _ := parseSelector(entry)
			doubt := func(code, why string) {
				effect := map[List]string{Read: "shows", Control: "gives", Set: "gives", Deny: "denies"}[list]
				doubts = append(doubts, Doubt{fmt.Sprintf("%s[%d]", list, i), entry, code, effect + " nothing: " + why + "."})
			}
			gone := slices.IndexFunc(s, func(t term) bool { return t.place != "" && !hasPlace(t.place, t.value) })
			switch {
			case s.is(WholeHome) || s.is("*") || a.readsMatch(h, s):
			case gone >= 0:
				doubt(DoubtNoPlace, fmt.Sprintf("that %s is not in the home any more%s", s[gone].place, a.orHidden()))
			case slices.ContainsFunc(s, func(t term) bool { return IsStandardService(t.value) || a.readsAll && h.Services[t.value] != nil }):
				doubt(DoubtService, "it names a service, and this list takes entities, such as "+Domain(s[len(s)-1].value)+".*")
			case list != Set: // Writing a state makes the entity.
				doubt(DoubtNoMatch, "nothing in the home matches it at the moment"+a.orHidden())
			}
		}
	}
	if !a.readsAll || h.Services == nil {
		return doubts
	}
	narrow := !compile(g).controlsAll
	for i, name := range g.Services {
		field := fmt.Sprintf("%s[%d]", Services, i)
		switch service := h.Services[name]; {
		case service == nil:
			doubts = append(doubts, Doubt{field, name, DoubtNoService, "gives nothing: Home Assistant has no such service at the moment."})
		case narrow && ruleFor(name) == nil && service.reachesFar(name):
			doubts = append(doubts, Doubt{field, name, DoubtWholeHome, "gives nothing: it can reach past a grant, so it needs a whole-home grant."})
		}
	}
	return doubts
}

func (a *Access) orHidden() string {
	if a.readsAll {
		return ""
	}
	return ", as far as you can see"
}

// readsMatch reports whether s matches an entity that a reads.
func (a *Access) readsMatch(h *House, s selector) bool {
	if len(s) == 1 && s[0].place == "" && IsEntityID(s[0].value) {
		return h.Entities[s[0].value] != nil && a.CanRead(h, s[0].value)
	}
	for id, e := range h.Entities {
		if s.matches(h, e) && a.CanRead(h, id) {
			return true
		}
	}
	return false
}

// ScopeDoubts says when scopes keep a grant from doing what it lists.
func (g Grant) ScopeDoubts(held Scopes) []Doubt {
	if !g.Scopes().Has(DevicesWrite) || held.Has(DevicesWrite) || held&^(DevicesRead|AuditRead) != 0 {
		return nil // Scenes and automations have scopes of their own, and need the grant too.
	}
	return []Doubt{{NeedScopes, DevicesWrite.String(), DoubtScopeLacks, "is not among the scopes, so the token can only look, whatever its grant lists."}}
}
