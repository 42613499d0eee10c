package account

import (
	"errors"
	"fmt"
	"time"

	"latchkey/internal/policy"
)

// Why an account cannot be changed or used.
var (
	ErrNotFound  = errors.New("no user has this id or username")
	ErrLastAdmin = errors.New("the last admin cannot be removed, disabled or given another role")
	ErrHAAdmin   = errors.New("an administrator of Home Assistant stays an admin for as long as Home Assistant says so")

	// ErrWrongPassword is also the answer for a name that no user has.
	ErrWrongPassword = errors.New("the name or the password is wrong")
	ErrNoPassword    = errors.New("this account does not sign in with a password")
	ErrDisabled      = errors.New("this account is disabled")
	ErrBusy          = errors.New("too many passwords are waiting to be checked")
)

// Invalid is the error for fields that nobody could ask for.
type Invalid struct{ Faults []policy.Fault }

func (e *Invalid) Error() string { return policy.JoinFaults(e.Faults) }

// InvalidIfAny returns an *Invalid, or nil when there are no faults.
func InvalidIfAny(faults []policy.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return &Invalid{faults}
}

// Taken is the error for a username or email that another account has.
type Taken struct{ Field string }

func (e *Taken) Error() string { return "another user has this " + e.Field }

// Locked is the error for an account, real or not, that has had too many wrong passwords.
type Locked struct{ Left time.Duration }

func (e *Locked) Error() string {
	return fmt.Sprintf("the account is locked for another %s", e.Left.Round(time.Second))
}
