package api

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/server"
)

// explainAuth gives the replies for the errors of accounts, sessions and sign-in.
func explainAuth(err error) *Error {
	if e, ok := errors.AsType[*account.Invalid](err); ok {
		return invalid(detailsOf(e.Faults, "INVALID"))
	}
	if e, ok := errors.AsType[*account.Taken](err); ok {
		return newError(http.StatusConflict, "CONFLICT", "Another user has this "+e.Field+".", Detail{e.Field, e.Error(), "TAKEN"})
	}
	if e, ok := errors.AsType[*account.Locked](err); ok {
		return newError(http.StatusLocked, "ACCOUNT_LOCKED", "This account is locked after too many wrong passwords."+tryAgainIn(e.Left)).retryIn(e.Left)
	}
	if e, ok := errors.AsType[*signin.Limited](err); ok {
		return newError(http.StatusTooManyRequests, "RATE_LIMITED", e.Why+tryAgainIn(e.RetryAfter)).retryIn(e.RetryAfter)
	}
	known := replyFor(err, []fixedReply{
		{account.ErrWrongPassword, http.StatusUnauthorized, "INVALID_CREDENTIALS", "The name or the password is wrong."},
		{account.ErrDisabled, http.StatusForbidden, "ACCOUNT_DISABLED", "This account is disabled."},
		{account.ErrNotFound, http.StatusNotFound, "NOT_FOUND", "No user has this id or username."},
		{account.ErrLastAdmin, http.StatusConflict, "LAST_ADMIN", "This is the last admin. Make another one first."},
		{account.ErrHAAdmin, http.StatusConflict, "HA_ADMINISTRATOR", "An administrator of Home Assistant is always an admin. Change that in Home Assistant."},
		{account.ErrNoPassword, http.StatusConflict, "NO_PASSWORD", "This account does not sign in with a password."},
		{account.ErrBusy, http.StatusServiceUnavailable, "UNAVAILABLE", "Too many passwords are being checked. Try again in a moment."},
		{signin.ErrBadHAToken, http.StatusUnauthorized, "INVALID_CREDENTIALS", "The Home Assistant token is not valid."},
		{signin.ErrCoreSlow, http.StatusServiceUnavailable, "UNAVAILABLE", "Home Assistant did not answer in time."},
		{signin.ErrPasswordsOff, http.StatusForbidden, "PASSWORDS_OFF", "Sign-in with a password is off. The setting local_accounts turns it on."},
		{signin.ErrUnverified, http.StatusForbidden, "EMAIL_NOT_VERIFIED", "Verify your email address first. The link of a password reset does that too."},
		{signin.ErrBadSetupToken, http.StatusUnauthorized, "INVALID_CREDENTIALS", "The setup token is wrong. The file setup.token and the log have the present one."},
		{signin.ErrSetupDone, http.StatusConflict, "SETUP_DONE", "The first account has already been made."},
		{session.ErrInvalid, http.StatusUnauthorized, "UNAUTHORIZED", "The refresh cookie is missing or not valid. Sign in again."},
		{session.ErrExpired, http.StatusUnauthorized, "UNAUTHORIZED", "The session has expired. Sign in again."},
		{session.ErrEnded, http.StatusUnauthorized, "UNAUTHORIZED", "The session has ended. Sign in again."},
		{session.ErrReused, http.StatusUnauthorized, "UNAUTHORIZED", "The refresh cookie was used twice, so the session has been ended. Sign in again."},
		{session.ErrCSRF, http.StatusForbidden, strings.ToUpper(server.CodeCSRF), "Send the value of the cookie lk_csrf in the header X-CSRF-Token."},
		{session.ErrNotFound, http.StatusNotFound, "NOT_FOUND", "You have no session with this id."},
	})
	if known != nil && known.status == http.StatusServiceUnavailable {
		return known.retryIn(5 * time.Second)
	}
	return known
}

func tryAgainIn(wait time.Duration) string {
	if wait > time.Minute {
		return fmt.Sprintf(" Try again in %.0f minutes.", math.Ceil(wait.Minutes()))
	}
	return fmt.Sprintf(" Try again in %.0f s.", math.Ceil(wait.Seconds()))
}
