package enroll

import (
	"errors"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/signin"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/problem"
)

// The actions of audit rows.
const (
	actionRegister      = "auth.register"
	actionVerify        = "auth.verify_email"
	actionResetRequest  = "auth.reset_request"
	actionReset         = "auth.reset"
	actionResetLink     = "user.reset_link"
	actionChangeProfile = "user.update"
	actionMail          = "mail.send"
)

// describe returns no code for an error that is not a refusal.
func describe(err error) (code, reason string) {
	if p := problem.Of(err); p.Kind == problem.Limited {
		return p.Code, p.Error()
	}
	if refused, ok := tenant.Refused(err); ok {
		return refused.Code, refused.Message
	}
	if problem.HasCode(err, account.CodeTaken) {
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
