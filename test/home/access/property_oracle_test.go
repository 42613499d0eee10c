package access

import (
	"maps"
	"path"
	"slices"
	"strings"

	"latchkey/internal/policy"
)

// A model is a home as the oracle knows it. The oracle restates the rules of
// docs/access.md as plainly as it can, and shares no code with the gateway.
type model struct {
	Things         map[string]thing
	Areas, Devices map[string]place
}

type thing struct {
	Area, Device string
	Labels       []string
	Hidden       bool
	Secondary    bool // It has an entity_category.
	Garage       bool
	HasPosition  bool
	Wraps        string
	Group        bool
	Members      []string
}

// place is an area, which is in a floor, or a device, which is in an area.
type place struct {
	In     string
	Labels []string
}

func domainOf(id string) string { return strings.Split(id, ".")[0] }

func (m model) ids() []string { return slices.Sorted(maps.Keys(m.Things)) }

func (m model) areaOf(id string) string {
	if own := m.Things[id].Area; own != "" {
		return own
	}
	return m.Devices[m.Things[id].Device].In
}

func (m model) labelsOf(id string) []string {
	return slices.Concat(m.Things[id].Labels, m.Devices[m.Things[id].Device].Labels, m.Areas[m.areaOf(id)].Labels)
}

func (m model) wrapperOf(id string) string {
	for wrapper, t := range m.Things {
		if t.Wraps == id {
			return wrapper
		}
	}
	return ""
}

func (m model) matches(selector, id string) bool {
	for term := range strings.SplitSeq(selector, " & ") {
		kind, value, _ := strings.Cut(term, ":")
		globbed, _ := path.Match(term, id)
		if !globbed && term != "whole_home" && !map[string]bool{
			"area": m.areaOf(id) == value, "floor": m.Areas[m.areaOf(id)].In == value,
			"device": m.Things[id].Device == value, "label": slices.Contains(m.labelsOf(id), value),
		}[kind] {
			return false
		}
	}
	return true
}

func (m model) guarded(id string) bool {
	return m.Things[id].Garage || slices.Contains(strings.Fields("lock alarm_control_panel valve siren script scene automation update"), domainOf(id))
}

func (m model) guardsItsDevice(id string) bool {
	return m.Things[id].Garage || slices.Contains(strings.Fields("lock alarm_control_panel valve"), domainOf(id))
}

// guardsOf returns the locks and the like whose device id can work.
func (m model) guardsOf(id string) []string {
	device, wrapper := m.Things[id].Device, m.wrapperOf(id)
	switch {
	case m.guardsItsDevice(id):
		return nil
	case wrapper != "" && m.guardsItsDevice(wrapper):
		return []string{wrapper}
	case device == "" || domainOf(id) == "light":
		return nil
	}
	return slices.DeleteFunc(m.ids(), func(other string) bool { return m.Things[other].Device != device || !m.guardsItsDevice(other) })
}

func (m model) denied(grants []policy.Grant, id string) bool {
	for _, other := range append(m.guardsOf(id), id, m.wrapperOf(id)) {
		for _, g := range grants {
			if other != "" && slices.ContainsFunc(g.Deny, func(s string) bool { return m.matches(s, other) }) {
				return true
			}
		}
	}
	return false
}

// letsThrough reports whether a member does not keep a group from a token. A
// plain light on a light group's own device is a part of that group.
func (m model) letsThrough(grants []policy.Grant, group, member string) bool {
	t := m.Things[member]
	if domainOf(group) == "light" && domainOf(member) == "light" && !t.Group && t.Wraps == "" && t.Device != "" && t.Device == m.Things[group].Device {
		return !m.denied(grants, member)
	}
	return m.controls(grants, member)
}

// controls reports whether every grant, a token's and its makers', lets it control id.
func (m model) controls(grants []policy.Grant, id string) bool {
	t, exists := m.Things[id]
	if m.denied(grants, id) || t.Wraps != "" && m.denied(grants, t.Wraps) {
		return false
	}
	wrapper := m.wrapperOf(id)
	behindGuarded := wrapper != "" && m.guarded(wrapper) || len(m.guardsOf(id)) > 0
	for _, g := range grants {
		allows := func(s string) bool {
			named := slices.ContainsFunc(strings.Split(s, " & "), func(term string) bool {
				return term == "whole_home" || term == id || !behindGuarded && domainOf(term) == domainOf(id)
			})
			return m.matches(s, id) && (named || !m.guarded(id) && !behindGuarded)
		}
		if !slices.ContainsFunc(g.Control, allows) || t.Group && len(t.Members) == 0 && !controlsAll([]policy.Grant{g}) {
			return false
		}
	}
	return exists && !slices.ContainsFunc(t.Members, func(member string) bool { return !m.letsThrough(grants, id, member) })
}

// expand replaces group.* with its members.
func (m model) expand(ids []string) (expanded []string) {
	for _, id := range ids {
		if domainOf(id) == "group" {
			expanded = append(expanded, m.expand(m.Things[id].Members)...)
		} else {
			expanded = append(expanded, id)
		}
	}
	return expanded
}

func (m model) existing(ids []string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		_, exists := m.Things[id]
		return !exists
	})
}

func controlsAll(grants []policy.Grant) bool {
	return !slices.ContainsFunc(grants, func(g policy.Grant) bool { return len(g.Deny) > 0 || !slices.Contains(g.Control, "whole_home") })
}

func readsAll(grants []policy.Grant) bool {
	return !slices.ContainsFunc(grants, func(g policy.Grant) bool {
		return len(g.Deny) > 0 || !slices.ContainsFunc(slices.Concat(g.Read, g.Control), func(s string) bool { return s == "*" || s == "whole_home" })
	})
}

// expected returns the entities that a call should be sent for. None means a
// refusal, or for one who reads everything, perhaps a call on an empty list.
func (m model) expected(grants []policy.Grant, c randomCall) []string {
	if readsAll(grants) {
		c.Named = m.existing(c.Named)
	}
	if slices.ContainsFunc(c.Named, func(id string) bool { return !m.controls(grants, id) }) {
		return nil
	}
	if c.Service == "scene.apply" {
		return slices.Compact(slices.Sorted(slices.Values(c.Named)))
	}
	ids := m.expand(c.Named)
	for id, t := range m.Things {
		reached := c.All || !t.Hidden && slices.ContainsFunc(c.Places, func(place string) bool {
			label, isLabel := strings.CutPrefix(place, "label:")
			return m.matches(place, id) && (!t.Secondary || isLabel && slices.Contains(t.Labels, label))
		})
		suits := domainOf(id) == domainOf(c.Service) && (c.Service != "cover.set_cover_position" || t.HasPosition) ||
			c.Service == "homeassistant.toggle" && slices.Contains([]string{"light", "switch", "cover", "valve"}, domainOf(id))
		if reached && suits && m.controls(grants, id) {
			ids = append(ids, id)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(ids)))
}
