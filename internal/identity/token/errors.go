package token

import (
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Why a secret does not work, and why a token cannot be changed.
var (
	ErrUnknown   = problem.New(problem.Unauthenticated, "invalid_token", "The token is not valid.")
	ErrRevoked   = problem.New(problem.Unauthenticated, "revoked", "The token has been revoked.").Because("the token has been revoked")
	ErrExpired   = problem.New(problem.Unauthenticated, "expired", "The token has expired.")
	ErrSuspended = problem.New(problem.Unauthenticated, "no_account", "The token's owner is disabled or gone.")
	ErrNoTenant  = problem.New(problem.Unauthenticated, "no_tenant", "The token's tenant is gone, or its owner is no longer in it.")
	ErrRotated   = problem.New(problem.Unauthenticated, "rotated", "The token has been rotated. Use its new secret.")

	// ErrNotFound is also the answer for a token that the caller may not see.
	ErrNotFound = problem.New(problem.NotFound, "no_such_token", "No token has this key id.").Because("no token has this key id")

	// errFrozen is [ErrRevoked] for the token that is to be changed, and not the caller's own.
	errFrozen = problem.New(problem.Conflict, "token_revoked", "This token has been revoked, and can no longer be changed.").Wrapping(ErrRevoked)
)

// Invalid is the error for fields that no caller could ask for.
type Invalid struct{ Faults []policy.Fault }

func (e *Invalid) Error() string { return policy.JoinFaults(e.Faults) }

// Problem implements [problem.Teller].
func (e *Invalid) Problem() *problem.Error { return policy.InvalidFields(e.Faults) }

// Exceeds is the error for fields that ask for more than the token's maker holds.
type Exceeds struct{ Faults []policy.Fault }

func (e *Exceeds) Error() string {
	return "A token cannot hold more than its maker (" + policy.JoinFaults(e.Faults) + ")."
}

// Problem implements [problem.Teller].
func (e *Exceeds) Problem() *problem.Error {
	return problem.New(problem.Forbidden, policy.CodeForbidden, e.Error(), policy.Details(e.Faults, problem.FieldExceeds)...)
}

// GrantFaults names faults that were found in a grant as fields of a token.
func GrantFaults(faults []policy.Fault) []policy.Fault {
	named := make([]policy.Fault, len(faults))
	for i, fault := range faults {
		named[i] = policy.Fault{Field: "grant." + fault.Field, Reason: fault.Reason}
	}
	return named
}
