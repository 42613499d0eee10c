package policy

import (
	"slices"
	"strings"
)

// BoundKind says who sets a bound on a token.
type BoundKind string

// What bounds a token.
const (
	ByToken  BoundKind = "token"
	ByMaker  BoundKind = "maker"
	ByOwner  BoundKind = "owner"
	ByTenant BoundKind = "tenant"
)

// Bound is one of the holdings that must all allow what a token does.
type Bound struct {
	Kind   BoundKind
	Scopes Scopes
	Access *Access
}

// Standing is what a token holds, and the bounds that make it so, its own first.
type Standing struct {
	Scopes Scopes
	Access *Access
	Bounds []Bound
}

// NeedScopes is the kind of a [Need] that names scopes.
const NeedScopes = "scopes"

// IsEntity reports whether n is for a list of entities.
func (n Need) IsEntity() bool { return slices.Contains([]List{Read, Control, Set}, List(n.Kind)) }

// IsSelector reports whether n is for a place, a glob or the whole home, and not for one entity.
func (n Need) IsSelector() bool { return n.IsEntity() && !IsEntityID(n.Value) }

// IsEntry reports whether n is one exact entry that a grant could list.
func (n Need) IsEntry() bool {
	return n.IsEntity() && IsEntityID(n.Value) || slices.Contains(namedLists, List(n.Kind))
}

// Scopes reads the value of a need of the kind [NeedScopes].
func (n Need) Scopes() (Scopes, error) { return ParseScopes(strings.Split(n.Value, ",")) }

// Has reports whether g lists an entry, which must not be a scope.
func (g Grant) Has(n Need) bool { return slices.Contains(*g.list(List(n.Kind)), n.Value) }

// With returns g with one more entry, which must not be a scope.
func (g Grant) With(n Need) Grant {
	if list := g.list(List(n.Kind)); !g.Has(n) {
		*list = append(slices.Clone(*list), n.Value)
	}
	return g
}

// Check returns nil when the token holds what a request once lacked, and else why it does not.
func (s Standing) Check(h *House, n Need) *Refusal {
	return Bound{Scopes: s.Scopes, Access: s.Access}.check(h, n)
}

func (b Bound) check(h *House, n Need) *Refusal {
	if n.IsSelector() {
		return b.Access.checkSelector(h, n)
	}
	switch List(n.Kind) {
	case Read:
		return b.Access.CheckRead(h, n.Value)
	case Control:
		return b.Access.CheckControl(h, n.Value)
	case Set:
		return b.Access.CheckSet(h, n.Value, nil)
	case NeedScopes:
		if scopes, err := n.Scopes(); err == nil && b.Scopes.Has(scopes) {
			return nil
		}
		return &Refusal{Code: CodeMissingScope, Message: "This needs the scope " + n.Value + ".", Missing: n}
	default:
		return b.Access.CheckNamed(List(n.Kind), n.Value)
	}
}
