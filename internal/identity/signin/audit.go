package signin

import (
	"errors"
	"fmt"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

const (
	actionLogin   = "auth.login"
	actionRefresh = "auth.refresh"
	actionSetup   = "setup.complete"
)

// auditFailure records err if it is a refusal. The row names the account that was
// tried, and never what was typed, which may be a password.
func (s *Service) auditFailure(by policy.Caller, action string, target account.User, err error) {
	code, reason := describe(err)
	if code == "" {
		return
	}
	if target.ID != "" {
		reason += fmt.Sprintf(" The account is that of %q.", target.Name())
	}
	entry := audit.EntryFor(by, action, target.ID, reason)
	entry.Code = code
	s.opts.Audit.Refuse(entry)
}

// describe returns no code for an error that is not a refusal. Its sentences hold
// no time left, so that repeats fold into one row.
func describe(err error) (code, reason string) {
	if p := problem.Of(err); p.Kind == problem.Limited {
		return p.Code, p.Error()
	}
	if problem.Is(err, problem.Locked) {
		return "account_locked", "There have been too many wrong passwords."
	}
	for _, known := range []struct {
		err          error
		code, reason string
	}{
		{account.ErrWrongPassword, "invalid_credentials", "The name or the password is wrong."},
		{account.ErrDisabled, "account_disabled", "The account is disabled."},
		{ErrUnverified, "email_not_verified", "The account's address is not verified."},
		{ErrPasswordsOff, "passwords_off", "Sign-in with a password is turned off."},
		{ErrBadHAToken, "invalid_ha_token", "The Home Assistant token is not valid."},
		{ErrBadSetupToken, "invalid_setup_token", "The setup token is wrong."},
		{ErrSetupDone, "setup_done", "The first account has already been made."},
		{session.ErrInvalid, "invalid_token", "The refresh token is missing or not valid."},
		{session.ErrExpired, "expired", "The refresh token has expired."},
		{session.ErrEnded, "session_ended", "The session has ended."},
		{session.ErrCSRF, "csrf_failed", "The X-CSRF-Token header is missing or wrong."},
	} {
		if errors.Is(err, known.err) {
			return known.code, known.reason
		}
	}
	return "", ""
}
