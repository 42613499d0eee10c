package server

import "latchkey/internal/policy"

// Guard says what a route needs. The zero value is no guard, and cannot be registered.
type Guard struct {
	kind   guardKind
	scopes policy.Scopes
}

type guardKind int

const (
	guardUnguarded guardKind = iota + 1
	guardPublic
	guardSignedIn
)

var (
	// Unguarded ignores any credential: the caller is always anonymous. It is for
	// /health, and for a socket that authenticates itself with [Server.Admit].
	Unguarded = Guard{kind: guardUnguarded}
	// Public needs no credential, and refuses a bad one.
	Public = Guard{kind: guardPublic}
	// SignedIn needs a good credential, with any scopes.
	SignedIn = Guard{kind: guardSignedIn}
)

// Needs is [SignedIn] with all of the scopes.
func Needs(scopes policy.Scopes) Guard { return Guard{guardSignedIn, scopes} }

// Scopes returns the scopes that the guard needs.
func (g Guard) Scopes() policy.Scopes { return g.scopes }

// NeedsCredential reports whether the guard refuses an anonymous caller.
func (g Guard) NeedsCredential() bool { return g.kind == guardSignedIn }
