package token

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"latchkey/internal/policy"
)

// Limits on the tokens that tokens make.
const (
	maxDepth  = 4      // makers above a token
	maxFamily = 20_000 // working tokens that descend from one with no maker
)

// CodeTooMany is the code of a refusal to make a token beyond those limits.
const CodeTooMany = "too_many_tokens"

// authority is a caller's standing over tokens.
type authority struct {
	// self is nil on the command line, where whoever can write the database may do anything.
	self *state
	now  time.Time
}

// authorityOf looks at the caller's token afresh: it may have changed since the
// request began.
func (s *Store) authorityOf(by policy.Caller) (authority, error) {
	a := authority{now: asStored(s.opts.Now())}
	if by.Source == policy.SourceCLI {
		return a, nil
	}
	if by.Source == policy.SourceToken {
		a.self = s.find(by.ID)
	}
	if a.self == nil || a.self.ended(a.now) != nil {
		return a, forbidden("Only a working token can manage tokens.")
	}
	by.Scopes = a.self.scopes
	return a, by.Need(policy.TokensWrite)
}

func forbidden(message string) error {
	return &policy.Refusal{Code: policy.CodeNotGranted, Message: message}
}

// sees also decides who may revoke. A grant names entities, so only a caller
// that reads them all may see the tokens of others.
func (a authority) sees(t *state) bool {
	return a.self == nil || t.key == a.self.key || t.descendsFrom(a.self.KeyID) || a.self.access.get().ReadsAll()
}

// commands reports whether the caller may give t this spec, or have t's secret.
func (a authority) commands(t *state, spec Spec) bool {
	return a.self == nil || t.descendsFrom(a.self.KeyID) || a.holdsAll(spec)
}

// holdsAll reports whether the caller can already do all that spec allows. Only
// a whole-home grant can be sure to hold another's selectors in every future home.
func (a authority) holdsAll(spec Spec) bool {
	access := a.self.access.get()
	if !access.ControlsAll() || !a.self.scopes.Has(spec.HeldScopes()) || len(access.Lacks(spec.Grant)) > 0 {
		return false
	}
	for link := range a.self.chain {
		held := link.Grant.Set
		setsAll := slices.Contains(held, policy.WholeHome) || slices.Contains(held, "*")
		unheld := func(selector string) bool { return !setsAll && !slices.Contains(held, selector) }
		if slices.ContainsFunc(spec.Grant.Set, unheld) || !link.Terms.Covers(&spec.Terms, a.now) {
			return false
		}
	}
	return true
}

// carried is what a spec takes over unchanged, and so does not ask for anew. A
// maker may have been narrowed since it was given.
type carried struct {
	scopes    policy.Scopes
	grant     policy.Grant
	expiresAt time.Time
}

// bound gives spec its maker's expiry if it has none, and returns an *Exceeds if
// it asks for more than the maker holds.
func bound(spec *Spec, had carried, maker *state) error {
	if maker == nil {
		return nil
	}
	var faults []policy.Fault
	if missing := spec.HeldScopes() &^ had.scopes &^ maker.scopes; missing != 0 {
		faults = append(faults, policy.Fault{Field: "scopes", Reason: "the maker does not hold " + missing.String()})
	}
	if !reflect.DeepEqual(spec.Grant, had.grant) {
		for _, fault := range GrantFaults(maker.access.get().Lacks(spec.Grant)) {
			faults = append(faults, policy.Fault{Field: fault.Field, Reason: "the maker does not hold this"})
		}
	}
	switch end, wanted := maker.endOfLife(), spec.Terms.ExpiresAt; {
	case wanted.IsZero():
		spec.Terms.ExpiresAt = end
	case !end.IsZero() && wanted.After(end) && !wanted.Equal(had.expiresAt):
		faults = append(faults, policy.Fault{Field: "expires_at", Reason: "the maker expires at " + end.Format(time.RFC3339)})
	}
	if faults != nil {
		return &Exceeds{faults}
	}
	// An inherited expiry can fall before not_before.
	if faults = spec.Terms.Faults(); faults != nil {
		return &Exceeds{faults}
	}
	return nil
}

// checkRoom returns a refusal when maker may make no more tokens.
func (s *Store) checkRoom(maker *state, now time.Time) error {
	if maker == nil {
		return nil
	}
	makers := slices.Collect(maker.chain)
	if len(makers) > maxDepth {
		message := fmt.Sprintf("This token cannot make tokens: a chain of makers may be %d long.", maxDepth)
		return &policy.Refusal{Code: CodeTooMany, Message: message}
	}
	if len(s.all()) <= maxFamily {
		return nil
	}
	descendants := s.family(makers[len(makers)-1])[1:]
	if len(slices.DeleteFunc(descendants, func(t *state) bool { return t.ended(now) != nil })) >= maxFamily {
		message := fmt.Sprintf("At most %d working tokens may descend from one token. Revoke some first.", maxFamily)
		return &policy.Refusal{Code: CodeTooMany, Message: message}
	}
	return nil
}
