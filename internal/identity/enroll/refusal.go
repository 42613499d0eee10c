package enroll

import (
	"errors"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/signin"
	"latchkey/internal/identity/tenant"
)

// The actions of audit rows.
const (
	actionRegister     = "auth.register"
	actionVerify       = "auth.verify_email"
	actionResetRequest = "auth.reset_request"
	actionReset        = "auth.reset"
	actionResetLink    = "user.reset_link"
	actionMail         = "mail.send"
)

// describe returns no code for an error that is not a refusal.
func describe(err error) (code, reason string) {
	if limited, ok := errors.AsType[*signin.Limited](err); ok {
		return "rate_limited", limited.Why
	}
	if refused, ok := errors.AsType[*tenant.Error](err); ok {
		return refused.Code, refused.Message
	}
	if _, ok := errors.AsType[*account.Taken](err); ok {
		return codeTaken, reasonTaken
	}
	switch {
	case errors.Is(err, ErrOff):
		return "registration_off", "Registration is turned off."
	case errors.Is(err, ErrNeedInvitation):
		return "needs_invitation", "Registration needs an invitation to a tenant that a platform admin made or gave a grant."
	case errors.Is(err, ErrFull):
		return "registration_full", "No more accounts can be registered."
	case errors.Is(err, ErrBadLink):
		return "invalid_link", "The link is unknown, used or expired."
	case errors.Is(err, signin.ErrPasswordsOff):
		return "passwords_off", "Sign-in with a password is turned off."
	}
	return "", ""
}

const codeTaken, reasonTaken = "email_taken", "The address has an account already."
