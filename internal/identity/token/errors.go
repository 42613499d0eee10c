package token

import (
	"errors"

	"latchkey/internal/policy"
)

// Why a secret does not work, and why a token cannot be changed.
var (
	ErrUnknown   = errors.New("the token is not known")
	ErrRevoked   = errors.New("the token has been revoked")
	ErrExpired   = errors.New("the token has expired")
	ErrSuspended = errors.New("the token's owner is disabled or gone")
	ErrNoTenant  = errors.New("the token's tenant is gone, or its owner is not in it")
	ErrRotated   = errors.New("the token's secret has been replaced")

	// ErrNotFound is also the answer for a token that the caller may not see.
	ErrNotFound = errors.New("no token has this key id")
)

// Invalid is the error for fields that no caller could ask for.
type Invalid struct{ Faults []policy.Fault }

func (e *Invalid) Error() string { return policy.JoinFaults(e.Faults) }

// Exceeds is the error for fields that ask for more than the token's maker holds.
type Exceeds struct{ Faults []policy.Fault }

func (e *Exceeds) Error() string {
	return "A token cannot hold more than its maker (" + policy.JoinFaults(e.Faults) + ")."
}

// GrantFaults names faults that were found in a grant as fields of a token.
func GrantFaults(faults []policy.Fault) []policy.Fault {
	named := make([]policy.Fault, len(faults))
	for i, fault := range faults {
		named[i] = policy.Fault{Field: "grant." + fault.Field, Reason: fault.Reason}
	}
	return named
}
