package server

import (
	"net/http"

	"latchkey/internal/policy"
)

// Guard says what a route needs. The zero value is no guard, and cannot be registered.
type Guard struct {
	kind       guardKind
	scopes     policy.Scopes
	orPerson   bool
	queryToken bool
	inTenant   bool
	orPublic   bool
	rationed   bool
	stream     bool
	// list must hold the path's parameter param, if the handler is to go on.
	list  policy.List
	param string
}

type guardKind int

const (
	guardUnguarded guardKind = iota + 1
	guardSameOrigin
	guardOptional
	guardPublic
	guardSignedIn
	guardPerson
)

var (
	// Unguarded ignores any credential: the caller is always anonymous. It is for
	// /health, and for a socket that authenticates itself with [Server.Admit].
	Unguarded = Guard{kind: guardUnguarded}
	// SameOrigin is [Unguarded], but refuses another site's page. It is for routes that set cookies.
	SameOrigin = Guard{kind: guardSameOrigin}
	// Optional takes a caller whose credential does not work for anonymous.
	Optional = Guard{kind: guardOptional}
	// Public needs no credential, and refuses a bad one.
	Public = Guard{kind: guardPublic}
	// SignedIn needs a good credential, with any scopes.
	SignedIn = Guard{kind: guardSignedIn}
	// Person needs a user's session or ingress. A token or a trusted network is nobody in particular.
	Person = Guard{kind: guardPerson}
)

// Needs is [SignedIn] with all of the scopes.
func Needs(scopes policy.Scopes) Guard { return Guard{kind: guardSignedIn, scopes: scopes} }

// OrPerson lets a person in without the scopes, for a route that then keeps them to what is their own.
func (g Guard) OrPerson() Guard {
	g.orPerson = true
	return g
}

// OrPublic admits a caller with no credential, holding the public grant, where there is one.
func (g Guard) OrPublic() Guard {
	g.orPublic = true
	return g
}

// Rationed limits how often an address may call without a credential.
func (g Guard) Rationed() Guard {
	g.rationed = true
	return g
}

// Stream marks a route whose reply does not end, so that it counts among the caller's
// [Connections] and not its [Requests]. If it is [Unguarded], it must call
// [Server.AwaitAuth], and then [Pass.Claim] once it knows its caller.
func (g Guard) Stream() Guard {
	g.stream = true
	return g
}

// WithQueryToken also takes the credential from ?token=, for clients that cannot send a header.
func (g Guard) WithQueryToken() Guard {
	g.queryToken = true
	return g
}

// Naming says that the handler goes on to need a parameter of the path in a list of
// the grant. It checks nothing: a refusal for the scope can then tell of both.
func (g Guard) Naming(list policy.List, param string) Guard {
	g.list, g.param = list, param
	return g
}

// Scopes returns the scopes that the guard needs.
func (g Guard) Scopes() policy.Scopes { return g.scopes }

// NeedsCredential reports whether the guard refuses an anonymous caller.
func (g Guard) NeedsCredential() bool { return g.kind >= guardSignedIn }

// admitRequest is admit with what [Guard.Naming] adds.
func (g Guard) admitRequest(caller policy.Caller, r *http.Request) error {
	if g.list != "" && !caller.Scopes.Has(g.scopes) {
		return caller.NeedFor(g.scopes, g.list, PathValue(r, g.param))
	}
	return g.admit(caller)
}

func (g Guard) admit(caller policy.Caller) error {
	switch {
	case g.kind == guardPerson && !caller.IsPerson():
		return &policy.Refusal{Code: policy.CodeNeedsPerson, Message: "This is for a person who has signed in, not for a token or a trusted network."}
	case g.orPerson && caller.IsPerson():
		return nil
	default:
		return caller.Need(g.scopes)
	}
}
