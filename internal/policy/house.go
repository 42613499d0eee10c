// Package policy decides who may do what. It is pure: it does no I/O and has
// no clock, and all that it knows of the home arrives as a House.
//
// A Grant is what people write. Compiling one gives an Access, which answers
// questions about single entities and turns a service Call into a Plan that
// names every entity it will touch. Whatever is not allowed is refused.
package policy

import (
	"slices"
	"strings"
)

// House is what the rules know about one home at one moment.
type House struct {
	// Entities holds every entity that has a state or a registry entry.
	Entities map[string]*Entity
	// Domains holds the domain of every entity that the house has held.
	Domains map[string]bool
	// Services holds what Core says of its services, by "domain.service".
	Services map[string]*Service
	// Scripts maps the name of a script's own service to its entity id. The
	// two differ once the entity has been renamed.
	Scripts map[string]string
	// Splits maps the id of a device that Core has split to its successors.
	Splits map[string][]string
	// Site tells links to Core from others.
	Site Site
}

// Entity holds the facts about an entity that rules depend on. It is not
// changed once it is in a House.
type Entity struct {
	ID string
	// Live is true when the entity has a state. A disabled one has none.
	Live bool
	// Unplaced is true while its registry entry is still being looked up.
	Unplaced bool

	// Area is the entity's own, or else its device's.
	Area, Floor          string
	Device, ParentDevice string
	// Labels are its own. InheritedLabels are those of its device and area.
	Labels, InheritedLabels []string
	// Hidden and Categorized entities are skipped by indirect targets.
	Hidden, Categorized bool
	// Wrapper is the entity that shows this switch as a lock, a light or the like.
	Wrapper string
	// Wraps is the other way round: the switch that this entity passes its commands to.
	Wraps []string
	// Guards are the locks, alarm panels, valves and barriers whose device this entity can work.
	Guards []*Entity

	// Barrier marks a cover that is a garage door, a gate or a door.
	Barrier bool
	// Group marks an entity that acts on others. Members is empty while they are unknown.
	Group    bool
	Members  []string
	Features uint64
}

// Service is Core's description of a service.
type Service struct {
	HasTarget bool
	// CanRespond is true when it can give a response, and MustRespond when it has to be asked for one.
	CanRespond, MustRespond bool
	// Features are the masks of which a target needs one, whole. None means that any will do.
	Features []uint64
	// Fields maps each described field to the kind of its selector, such as "entity".
	Fields map[string]string
}

// HasFeatures reports whether features has every bit of one of the masks, if there are any.
func HasFeatures(features uint64, masks []uint64) bool {
	return len(masks) == 0 || slices.ContainsFunc(masks, func(mask uint64) bool { return features&mask == mask })
}

// entity returns the facts about id. An id that the house does not know has
// none but its name, which is all that a glob needs.
func (h *House) entity(id string) *Entity {
	if e := h.Entities[id]; e != nil {
		return e
	}
	return &Entity{ID: id}
}

// Domain returns the part of an entity id or service name before the dot.
func Domain(id string) string {
	domain, _, _ := strings.Cut(id, ".")
	return domain
}

// ParseEntityID lower-cases and trims an id as Core does, but accepts ASCII
// only: Core would also fold the Kelvin sign into a "k".
func ParseEntityID(text string) (string, bool) {
	id := LowerASCII(strings.TrimSpace(text))
	return id, IsEntityID(id)
}

// IsEntityID reports whether Core takes id for an entity id, as it stands.
func IsEntityID(id string) bool {
	return isDottedName(id) && id[0] != '_' && id[len(id)-1] != '_' &&
		!strings.Contains(id, "__") && !strings.Contains(id, "._") && !strings.Contains(id, "_.")
}

// isDottedName reports whether id has the form of a service's name.
func isDottedName(id string) bool {
	domain, object, ok := strings.Cut(id, ".")
	return ok && len(id) <= 255 && isSlug(domain) && isSlug(object)
}

func isSlug(text string) bool {
	for i := range len(text) {
		if !isSlugByte(text[i]) {
			return false
		}
	}
	return text != ""
}

func isSlugByte(b byte) bool {
	return b >= 'a' && b <= 'z' || b >= '0' && b <= '9' || b == '_'
}

// LowerASCII lower-cases A to Z alone. Unicode's rules would turn the Kelvin sign into a k.
func LowerASCII(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= 'A' && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, text)
}
