package policy

import (
	"fmt"
	"slices"
)

// Lack is what stands between a token and a request. The zero value is nothing.
type Lack struct {
	// Needs are what to add to the token, a group's members among them.
	Needs []Need
	// Obstacle says why adding them would not do.
	Obstacle string
}

// Lacks judges afresh what a request asked for.
func (s Standing) Lacks(h *House, asked Asked) (lack Lack) {
	own := s.Bounds[0]
	for _, n := range asked.Needs {
		if s.Check(h, n) == nil {
			continue
		}
		for r := own.check(h, n); r != nil && lack.Obstacle == ""; r = own.check(h, n) {
			switch {
			case r.Missing.Kind == "" || r.Missing.Value == WholeHome:
				lack.Obstacle = r.Reason()
			case slices.Contains(lack.Needs, r.Missing):
				lack.Obstacle = fmt.Sprintf("The token's deny list leaves out %s.", r.Missing.Value)
			case len(lack.Needs) == maxNeeds:
				lack.Obstacle = tooManyNeeds
			default:
				lack.Needs, own = append(lack.Needs, r.Missing), own.with(r.Missing)
			}
		}
		if i := slices.IndexFunc(s.Bounds[1:], func(b Bound) bool { return b.check(h, n) != nil }); i >= 0 && lack.Obstacle == "" {
			lack.Obstacle = fmt.Sprintf("The token's %s does not hold %s, and it can have no more than that.", s.Bounds[i+1].Kind, n.describe())
		}
	}
	if service := h.Services[asked.Absent]; service != nil {
		asked.Obstacle, asked.WholeHome = "", true
		if ruleFor(asked.Absent) == nil && service.reachesFar(asked.Absent) {
			asked.Obstacle = (&planner{name: asked.Absent}).needsWholeHome().Reason()
		}
	}
	if asked.Obstacle != "" && (!asked.WholeHome || !s.Access.controlsAll) {
		lack.Obstacle = asked.Obstacle
	}
	return lack
}

func (n Need) describe() string {
	if List(n.Kind) == Templates {
		return "this template"
	}
	return n.Value
}

// with returns a token's own bound with one more entry or scope.
func (b Bound) with(n Need) Bound {
	if n.Kind == NeedScopes {
		scopes, _ := n.Scopes()
		b.Scopes |= scopes
		return b
	}
	r, more := *b.Access.bounds[0][0], compile(Grant{}.With(n))
	r.visible, r.control, r.set = slices.Concat(r.visible, more.visible), slices.Concat(r.control, more.control), slices.Concat(r.set, more.set)
	for list, names := range r.names {
		more.names[list] = slices.Concat(names, more.names[list])
	}
	r.names = more.names
	b.Access = newAccess([][]*rules{{&r}})
	return b
}

// checkSelector returns nil when a holds some of what a selector matches, as a call that is aimed at a place needs.
func (a *Access) checkSelector(h *House, n Need) *Refusal {
	list := List(n.Kind)
	if n.Value == WholeHome {
		if a.controlsAll || list == Read && a.readsAll {
			return nil
		}
		return refuse(CodeNeedsWholeHome, "It can reach past a grant, so it needs one for the whole home.").needing(list, WholeHome)
	}
	matched := h.Matching(n.Value)
	if len(matched) == 0 {
		return refuse(CodeEmptyTarget, EmptyTarget)
	}
	if slices.ContainsFunc(matched, func(id string) bool { return list == Read && a.CanRead(h, id) || a.CanControl(h, id) }) {
		return nil
	}
	return refuse(CodeNotGranted, "The grant holds nothing of %s.", n.Value).needing(list, n.Value)
}

// Matching returns the entities that have a state and that a selector matches, in no order.
func (h *House) Matching(text string) (ids []string) {
	s, err := parseSelector(text)
	for id, e := range h.Entities {
		if err == nil && e.Live && s.matches(h, e) {
			ids = append(ids, id)
		}
	}
	return ids
}
