package account

import (
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Why an account cannot be changed or used.
var (
	ErrNotFound  = problem.New(problem.NotFound, "no_such_user", "No user has this id or username.").Because("no user has this id or username")
	ErrLastAdmin = problem.New(problem.Conflict, "last_admin", "This is the last admin. Make another one first.").
			Because("the last admin cannot be removed, disabled or given another role")
	ErrHAAdmin = problem.New(problem.Conflict, "ha_administrator",
		"An administrator of Home Assistant is always an admin. Change that in Home Assistant.").
		Because("an administrator of Home Assistant stays an admin for as long as Home Assistant says so")

	// ErrWrongPassword is also the answer for a name that no user has.
	ErrWrongPassword = problem.New(problem.SignInFailed, "invalid_credentials", "The name or the password is wrong.").
				Because("the name or the password is wrong")
	ErrNoPassword = problem.New(problem.Conflict, "no_password", "This account does not sign in with a password.").
			Because("this account does not sign in with a password")
	ErrDisabled = problem.New(problem.Forbidden, "account_disabled", "This account is disabled.").Because("this account is disabled")
	ErrBusy     = problem.New(problem.Unavailable, "passwords_busy", "Too many passwords are being checked. Try again in a moment.").RetryIn(5 * time.Second).
			Because("too many passwords are waiting to be checked")
)

// Invalid returns the error for fields that nobody could ask for.
func Invalid(faults ...policy.Fault) error { return policy.InvalidFields(faults) }

// InvalidIfAny is [Invalid], or nil when there are no faults.
func InvalidIfAny(faults []policy.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return Invalid(faults...)
}

// CodeTaken is the code of the error for a username or email that another account has.
const CodeTaken = "taken"

func taken(field string) error {
	reason := "another user has this " + field
	detail := problem.Detail{Field: field, Reason: reason, Code: problem.FieldTaken}
	return problem.New(problem.Conflict, CodeTaken, "Another user has this "+field+".", detail).Because(reason)
}

// Locked returns the error for an account, real or not, that has had too many wrong passwords.
func Locked(left time.Duration) error {
	return problem.Wait(problem.Locked, "account_locked", "This account is locked after too many wrong passwords.", left)
}
