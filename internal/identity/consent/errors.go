package consent

import (
	"errors"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// The error codes of OAuth.
const (
	AccessDenied            = "access_denied"
	InvalidClient           = "invalid_client"
	InvalidClientMetadata   = "invalid_client_metadata"
	InvalidGrant            = "invalid_grant"
	InvalidRedirectURI      = "invalid_redirect_uri"
	InvalidRequest          = "invalid_request"
	InvalidTarget           = "invalid_target"
	UnsupportedGrantType    = "unsupported_grant_type"
	UnsupportedResponseType = "unsupported_response_type"
)

// ErrBusy is the error for an approval while too many others wait for their apps.
var ErrBusy = problem.New(problem.Unavailable, "approvals_busy", "Too many approvals are waiting for their apps. Try again in a few minutes.")

// ErrOff is the error for all but a revocation while apps may not ask.
var ErrOff = problem.New(problem.NotFound, "oauth_off", "Apps cannot ask for a key here: the setting oauth_server is off.")

// Error is a refusal in OAuth's terms.
type Error struct {
	Code string
	// Description is for the app. It is empty where Home Assistant gives none.
	Description string
	// Return is a URL that tells the app of the error, if its redirect URI has been verified.
	Return string
	// cause is for the audit log.
	cause string
}

func (e *Error) Error() string { return e.Code + ": " + e.Description }

// Problem implements [problem.Teller], for a door that does not speak OAuth.
func (e *Error) Problem() *problem.Error {
	return problem.New(problem.Malformed, "consent_invalid", e.Description)
}

func refusal(code, description string) *Error {
	return &Error{Code: code, Description: description, cause: description}
}

// orAsCore returns e for a registered client, and for any other the words that Home Assistant has for the case.
func (e *Error) orAsCore(clientID, code, description string) *Error {
	if isRegisteredID(clientID) {
		return e
	}
	return &Error{Code: code, Description: description, cause: e.cause}
}

// auditRefusal records err if it is an *Error. The subject must not be of the client's choosing, or repeats would not fold.
func (s *Service) auditRefusal(from policy.Caller, action, subject string, err error) {
	if refused, ok := errors.AsType[*Error](err); ok {
		entry := audit.EntryFor(from, action, subject, refused.cause)
		entry.Code = refused.Code
		s.opts.Audit.Refuse(entry)
	}
}
