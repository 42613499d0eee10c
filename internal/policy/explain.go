package policy

import "slices"

// Rule names what decides a [Verdict].
type Rule string

// The rules. Only RuleSelector allows.
const (
	RuleSelector     Rule = "selector"
	RuleNotGranted   Rule = "not_granted"
	RuleDeny         Rule = "deny"
	RuleGuarded      Rule = "guarded"
	RuleGroupMember  Rule = "group_member"
	RuleGroupUnknown Rule = "group_unknown"
	RuleUnwritable   Rule = "unwritable"
	RuleScope        Rule = "scope"
	RuleTerm         Rule = "term"
)

// Verdict says whether a token may read, control or set an entity, and what decides.
type Verdict struct {
	Allowed bool
	Rule    Rule
	By      BoundKind
	// Value is the scope, the member of a group, or the selector that decides.
	// Only the token's own selectors are told.
	Value string
	// Indirect is true when the rule holds because of another entity of the same device.
	Indirect bool
}

// Explain judges an entity that has a state. action is [Read], [Control] or [Set].
func (s Standing) Explain(h *House, action List, id string) Verdict {
	need, scope := Need{string(action), id}, DevicesWrite
	if action == Read {
		scope = DevicesRead
	}
	if s.Check(h, need) != nil {
		for _, b := range s.Bounds {
			if r := b.check(h, need); r != nil {
				return b.refusing(h, action, h.entity(id), r)
			}
		}
		return Verdict{Rule: RuleNotGranted, By: ByToken}
	}
	if i := slices.IndexFunc(s.Bounds, func(b Bound) bool { return !b.Scopes.Has(scope) }); i >= 0 {
		return Verdict{Rule: RuleScope, By: s.Bounds[i].Kind, Value: scope.String()}
	}
	return Verdict{Allowed: true, Rule: RuleSelector, By: ByToken, Value: s.Bounds[0].granting(h, action, h.entity(id))}
}

func (b Bound) refusing(h *House, action List, e *Entity, r *Refusal) Verdict {
	v := Verdict{Rule: RuleNotGranted, By: b.Kind}
	switch {
	case !b.Access.all(func(r *rules) bool { return !r.denies(h, e) }):
		v.Rule, v.Value = RuleDeny, b.first(func(r *rules) []selector { return r.deny }, func(s selector) bool { return s.excludes(h, e) })
		v.Indirect = b.Access.all(func(r *rules) bool { return !mayMatch(r.deny, h, e) })
	case r.Code == CodeNotGranted:
	case action == Set:
		v.Rule = RuleUnwritable
	case r.Code == CodeGuarded:
		v.Rule, v.Value = RuleGuarded, b.first(func(r *rules) []selector { return r.control }, func(s selector) bool { return s.matches(h, e) })
		v.Indirect = h.behindGuarded(e)
	case r.Code == CodeGroup && r.Missing.Value != "":
		v.Rule, v.Value = RuleGroupMember, r.Missing.Value
		v.Indirect = slices.Contains(e.Wraps, v.Value)
	case r.Code == CodeGroup:
		v.Rule = RuleGroupUnknown
	}
	return v
}

func (b Bound) granting(h *House, action List, e *Entity) string {
	lists := func(r *rules) []selector {
		return map[List][]selector{Read: r.visible, Control: r.control, Set: r.set}[action]
	}
	mustName := action == Control && h.Guarded(e.ID)
	return b.first(lists, func(s selector) bool { return s.matches(h, e) && (!mustName || s.names(h, e)) })
}

// first returns the text of the token's first own selector that fits, if any does.
func (b Bound) first(list func(*rules) []selector, fits func(selector) bool) string {
	if b.Kind != ByToken {
		return ""
	}
	selectors := list(b.Access.bounds[0][0])
	if i := slices.IndexFunc(selectors, fits); i >= 0 {
		return selectors[i].String()
	}
	return ""
}

// Withholds returns the rule that keeps a from controlling an entity although its
// control lists match it: a guard, or a group's members. Otherwise it is empty.
func (a *Access) Withholds(h *House, id string) Rule {
	e := h.entity(id)
	if !e.Group && len(e.Wraps) == 0 && !h.Guarded(id) {
		return ""
	}
	switch r := a.CheckControl(h, id); {
	case r == nil:
	case r.Code == CodeGuarded:
		return RuleGuarded
	case r.Code == CodeGroup && r.Missing.Value != "":
		return RuleGroupMember
	case r.Code == CodeGroup:
		return RuleGroupUnknown
	}
	return ""
}
