package token

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"latchkey/internal/policy"
)

// Limits on how many tokens there can be.
const (
	maxDepth  = 4      // makers above a token
	maxFamily = 20_000 // working tokens that descend from one with no maker
	maxOwned  = 200    // working tokens of a person who is not an admin
)

// CodeTooMany is the code of a refusal to make a token beyond those limits.
const CodeTooMany = policy.CodeTooManyTokens

// limit is the most that a token may be given.
type limit struct {
	scopes policy.Scopes
	access *policy.Access
	end    time.Time
}

// authority is a caller's standing over tokens.
type authority struct {
	limit
	// self is the calling token, and nil for any other caller.
	self *state
	// owner is the user who is calling, or who owns the calling token.
	owner string
	// administers reports whether a person who is calling is an admin of a tenant. It is nil for other callers.
	administers func(policy.TenantID) bool
	now         time.Time
}

// authorityOf looks at the caller afresh: it may have changed since the request began.
func (s *Store) authorityOf(by policy.Caller) (authority, error) {
	a := authority{now: asStored(s.opts.Now())}
	switch by.Source {
	case policy.SourceToken:
		if a.self = s.find(by.ID); a.self == nil || a.self.ended(a.now) != nil {
			return a, policy.NotGranted("Only a working token can manage tokens.")
		}
		a.limit, a.owner = a.self.limit(), a.self.Owner
	case policy.SourceSession, policy.SourceIngress:
		// Everyone may manage their own tokens, with no scope.
		holding, ok := s.opts.Holding(by.UserID)
		if !ok {
			return a, policy.NotGranted("This account is disabled or gone.")
		}
		a.limit, a.owner = limit{scopes: holding.Scopes, access: holding.Access}, by.UserID
		a.administers = func(id policy.TenantID) bool {
			return s.opts.Tenants != nil && s.opts.Tenants.Administers(id, by.UserID)
		}
		return a, nil
	case policy.SourceCLI:
		// Whoever can write the database may do anything.
		a.limit = limit{scopes: policy.AllScopes, access: policy.Everything()}
	case policy.SourceNetwork:
		// Such a caller is nobody in particular, so it has no tokens of its own.
		a.limit = limit{scopes: by.Scopes, access: by.Access}
	default:
		return a, policy.NotGranted("Sign in to manage tokens.")
	}
	by.Scopes = a.scopes
	return a, by.Need(policy.TokensWrite)
}

func (s *state) limit() limit {
	scopes, access, _ := s.held()
	return limit{scopes, access, s.endOfLife()}
}

// limitOver returns what bounds a token that exists: its maker, its owner and its tenant.
func (s *Store) limitOver(t *state) limit {
	most := limit{scopes: policy.AllScopes, access: policy.Everything()}
	if t.maker != nil {
		most = t.maker.limit()
	}
	holding, err := s.holding(t.Owner, t.TenantID)
	if err != nil {
		return limit{access: policy.Compile(policy.Grant{}), end: most.end}
	}
	return most.within(holding)
}

func (l limit) within(holding policy.Holding) limit {
	return limit{l.scopes & holding.Scopes, l.access.Within(holding.Access), l.end}
}

// sees also decides who may revoke. A grant names entities, so only a caller
// that reads them all may see the tokens of others.
func (a authority) sees(t *state) bool {
	if a.self == nil {
		return a.commands(t, t.Spec) || t.TenantID != "" && a.administers != nil && a.administers(t.TenantID)
	}
	return t.key == a.self.key || t.descendsFrom(a.self.KeyID) || a.access.ReadsAll() && a.reaches(t)
}

// reaches reports whether t is inside the tenant that confines the calling token, if one does.
func (a authority) reaches(t *state) bool {
	return a.self.TenantID == "" || a.self.TenantID == t.TenantID
}

// commands reports whether the caller may give t this spec, or have t's secret.
func (a authority) commands(t *state, spec Spec) bool {
	if a.self == nil {
		return a.scopes.Has(policy.TokensWrite) || t.Owner == a.owner
	}
	return t.descendsFrom(a.self.KeyID) || a.reaches(t) && a.holdsAll(spec)
}

// holdsAll reports whether the caller can already do all that spec allows. Only
// a whole-home grant can be sure to hold another's selectors in every future home.
func (a authority) holdsAll(spec Spec) bool {
	if !a.access.ControlsAll() || !a.scopes.Has(spec.HeldScopes()) || len(a.access.Lacks(spec.Grant)) > 0 {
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
func bound(spec *Spec, had carried, maker limit) error {
	var faults []policy.Fault
	if missing := spec.HeldScopes() &^ had.scopes &^ maker.scopes; missing != 0 {
		faults = append(faults, policy.Fault{Field: "scopes", Reason: "the maker does not hold " + missing.String()})
	}
	if !reflect.DeepEqual(spec.Grant, had.grant) {
		for _, fault := range GrantFaults(maker.access.Lacks(spec.asked())) {
			faults = append(faults, policy.Fault{Field: fault.Field, Reason: "the maker does not hold this"})
		}
	}
	switch end, wanted := maker.end, spec.Terms.ExpiresAt; {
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

// checkRoom returns a refusal when the caller may make no more tokens.
func (s *Store) checkRoom(a authority) error {
	var makers []*state
	if a.self != nil {
		makers = slices.Collect(a.self.chain)
	}
	if len(makers) > maxDepth {
		message := fmt.Sprintf("This token cannot make tokens: a chain of makers may be %d long.", maxDepth)
		return &policy.Refusal{Code: CodeTooMany, Message: message}
	}
	working := func(tokens []*state) int {
		return len(slices.DeleteFunc(tokens, func(t *state) bool { return t.ended(a.now) != nil }))
	}
	if !a.scopes.Has(policy.TokensWrite) && working(s.ownedBy(a.owner)) >= maxOwned {
		message := fmt.Sprintf("You may have %d working tokens. Revoke some first.", maxOwned)
		return &policy.Refusal{Code: CodeTooMany, Message: message}
	}
	if len(makers) > 0 && len(s.all()) > maxFamily && working(s.family(makers[len(makers)-1])[1:]) >= maxFamily {
		message := fmt.Sprintf("At most %d working tokens may descend from one token. Revoke some first.", maxFamily)
		return &policy.Refusal{Code: CodeTooMany, Message: message}
	}
	return nil
}
