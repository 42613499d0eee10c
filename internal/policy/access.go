package policy

import (
	"crypto/sha256"
	"fmt"
	"slices"
)

// Access is a compiled grant, or several that bound or add to each other. It never
// changes, and is safe for concurrent use.
type Access struct {
	// bounds must all allow a thing. A bound allows what any of its rules do.
	bounds                [][]*rules
	readsAll, controlsAll bool
	readKey               string
}

// Compile returns the access that a normalized grant gives.
func Compile(g Grant) *Access { return newAccess([][]*rules{{compile(g)}}) }

// Everything returns an administrator's access: the whole home, and every
// entry that the other lists could hold.
func Everything() *Access {
	r := compile(Grant{Control: []string{WholeHome}, Set: []string{WholeHome}})
	r.holdsAllNames = true
	return newAccess([][]*rules{{r}})
}

// Within returns what both a and outer allow.
func (a *Access) Within(outer *Access) *Access {
	return newAccess(slices.Concat(a.bounds, outer.bounds))
}

// Or returns what either a or other allows. The deny list of each limits only its own grant.
func (a *Access) Or(other *Access) *Access {
	var bounds [][]*rules
	for _, own := range a.bounds {
		for _, others := range other.bounds {
			bounds = append(bounds, slices.Concat(own, others))
		}
	}
	return newAccess(bounds)
}

func newAccess(bounds [][]*rules) *Access {
	a := &Access{bounds: bounds}
	a.readsAll = a.all(func(r *rules) bool { return r.readsAll })
	a.controlsAll = a.all(func(r *rules) bool { return r.controlsAll })
	if !a.readsAll {
		hash := sha256.New()
		for _, bound := range bounds {
			for _, r := range bound {
				hash.Write([]byte(r.readKey))
			}
			hash.Write([]byte{0})
		}
		a.readKey = string(hash.Sum(nil))
	}
	return a
}

func (a *Access) all(allows func(*rules) bool) bool {
	for _, bound := range a.bounds {
		if !slices.ContainsFunc(bound, allows) {
			return false
		}
	}
	return true
}

// ReadsAll reports whether nothing in any home is hidden from a.
func (a *Access) ReadsAll() bool { return a.readsAll }

// ControlsAll reports whether a is a whole-home grant.
func (a *Access) ControlsAll() bool { return a.controlsAll }

// ReadKey is equal for accesses that read the same, so they can share work.
func (a *Access) ReadKey() string { return a.readKey }

// CanRead reports whether a may know of an entity. What is not in the house
// can be read only by those who read everything.
func (a *Access) CanRead(h *House, id string) bool {
	if a.readsAll {
		return true
	}
	e := h.Entities[id]
	return e != nil && a.all(func(r *rules) bool { return r.reads(h, e) })
}

// CanControl reports whether a may call services on an entity.
func (a *Access) CanControl(h *House, id string) bool {
	e := h.Entities[id]
	return e != nil && e.Live && a.uncontrolled(h, e, nil) == nil
}

// Holds reports whether a has an exact entry of services, events, fire, templates or endpoints.
func (a *Access) Holds(list List, entry string) bool {
	if (list == Events || list == Fire) && IsCoreEvent(entry) {
		return false
	}
	return a.all(func(r *rules) bool { return r.holdsAllNames || slices.Contains(r.names[list], entry) })
}

// Lacks returns a fault for each entry of g that a could never pass on. Other
// selectors are not faults: they are bounded by a, live, through Within.
func (a *Access) Lacks(g Grant) []Fault {
	var faults []Fault
	lacks := func(list List, held func(entry string) bool) {
		for i, entry := range *g.list(list) {
			if !held(entry) {
				faults = append(faults, Fault{fmt.Sprintf("%s[%d]", list, i), "you do not hold this yourself"})
			}
		}
	}
	for _, list := range namedLists {
		lacks(list, func(entry string) bool { return a.Holds(list, entry) })
	}
	lacks(Read, func(entry string) bool { return entry != WholeHome || a.readsAll })
	lacks(Control, func(entry string) bool {
		return a.controlsAll || entry != WholeHome && a.all(func(r *rules) bool { return len(r.control) > 0 })
	})
	lacks(Set, func(string) bool { return a.all(func(r *rules) bool { return len(r.set) > 0 }) })
	return faults
}

// Touches reports whether a's selectors take in an entity with these facts, whatever a denies.
// When they take in neither its old facts nor its new, its change means nothing to a.
func (a *Access) Touches(h *House, e *Entity) bool {
	return a.all(func(r *rules) bool { return anyMatches(r.visible, h, e) })
}
