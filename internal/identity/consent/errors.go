package consent

import (
	"errors"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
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
var ErrBusy = errors.New("too many approvals are waiting for their apps")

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

// Limited is the error for a registration that must wait.
type Limited struct{ RetryAfter time.Duration }

func (e *Limited) Error() string { return "This address has registered too many apps." }

// auditRefusal records err if it is an *Error. The subject must not be of the client's choosing, or repeats would not fold.
func (s *Service) auditRefusal(from policy.Caller, action, subject string, err error) {
	if refused, ok := errors.AsType[*Error](err); ok {
		entry := audit.EntryFor(from, action, subject, refused.cause)
		entry.Code = refused.Code
		s.opts.Audit.Refuse(entry)
	}
}
