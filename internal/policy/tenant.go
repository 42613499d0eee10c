package policy

import (
	"maps"
	"slices"
	"strings"
)

// TenantID names one tenant for good: its slug, a slash and a random part. So a
// tenant that takes the slug of a deleted one gets none of its tokens or records.
type TenantID string

// Slug returns the name by which routes and people know the tenant.
func (id TenantID) Slug() string {
	slug, _, _ := strings.Cut(string(id), "/")
	return slug
}

// IsEmpty reports whether no list of g has an entry.
func (g Grant) IsEmpty() bool {
	return !slices.ContainsFunc(slices.Concat(selectorLists, namedLists), func(list List) bool { return len(*g.list(list)) > 0 })
}

// ReadOnly returns a grant that sees all that g sees, and changes nothing.
func (g Grant) ReadOnly() Grant {
	return Grant{Read: slices.Concat(g.Read, g.Control, g.Set), Deny: g.Deny, Events: g.Events, Templates: g.Templates}
}

// Reveal returns the part of someone else's grant that tells a of nothing hidden:
// the selectors that match an entity that a reads, and the names that a holds.
// A deny list is never among it.
func (a *Access) Reveal(h *House, g Grant) Grant {
	var readable []*Entity
	for id, e := range h.Entities {
		if a.CanRead(h, id) {
			readable = append(readable, e)
		}
	}
	var shown Grant
	keep := func(list List, visible func(entry string) bool) {
		for _, entry := range *g.list(list) {
			if visible(entry) {
				*shown.list(list) = append(*shown.list(list), entry)
			}
		}
	}
	for _, list := range []List{Read, Control, Set} {
		keep(list, func(entry string) bool {
			if IsEntityID(entry) {
				return a.CanRead(h, entry)
			}
			s, err := parseSelector(entry)
			return err == nil && slices.ContainsFunc(readable, func(e *Entity) bool { return s.matches(h, e) })
		})
	}
	hidden := func(id string) bool { return !a.CanRead(h, id) }
	for _, list := range namedLists {
		keep(list, func(entry string) bool {
			// A template can name an entity as states.light.hall.
			mentioned := h.Mentions(strings.ReplaceAll(entry, "states.", " "))
			return a.Holds(list, entry) && (list != Templates || !slices.ContainsFunc(mentioned, hidden))
		})
	}
	return shown
}

// Renamed returns the old and the new id of each rename that [Grant.Rename] would follow.
func (g Grant) Renamed(renames map[string]string) (ids []string) {
	if _, changed := g.Rename(renames); !changed {
		return nil
	}
	for _, from := range slices.Sorted(maps.Keys(renames)) {
		if _, named := g.Rename(map[string]string{from: renames[from]}); named {
			ids = append(ids, from, renames[from])
		}
	}
	return ids
}
