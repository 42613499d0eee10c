package server

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"latchkey/internal/identity/session"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// The codes of an [Unauthenticated].
const (
	CodeMissingCredential = "missing_credential"
	CodeInvalidToken      = "invalid_token"
	CodeRevoked           = "revoked"
	CodeExpired           = "expired"
	CodeRotated           = "rotated"
	CodeSessionEnded      = "session_ended"
	CodeNoAccount         = "no_account"
	CodeNoTenant          = "no_tenant"
	CodeUnknownHAUser     = "unknown_ha_user"
)

// The codes of the gate's own refusals.
const (
	CodeOtherOrigin = "other_origin"
	CodeCSRF        = "csrf_failed"
	CodeUnknownHost = "unknown_host"
	CodeNeedsPerson = "needs_person"
)

func errNoCredential() error {
	return &Unauthenticated{CodeMissingCredential, "This needs a token, sent as Authorization: Bearer <token>."}
}

// Unauthenticated is the error (401) for a credential that is missing or does
// not work. It tells more than that only to someone who knew the secret.
type Unauthenticated struct{ Code, Message string }

func (e *Unauthenticated) Error() string { return e.Message }

// RateLimited is the error (429) for a caller that has used up its rate limit, or holds too much at once.
type RateLimited struct {
	RetryAfter time.Duration
	// Full states the limit on what may be held at once, when that is the cause.
	Full string
}

func (e *RateLimited) Error() string {
	if e.Full != "" {
		return e.Full
	}
	return fmt.Sprintf("The rate limit has been reached. Try again in %d s.", wholeSeconds(e.RetryAfter))
}

// Unavailable is the error (503) for a request that cannot be judged yet.
type Unavailable struct {
	Message    string
	RetryAfter time.Duration
}

func (e *Unavailable) Error() string { return e.Message }

func wholeSeconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }

// gateError turns the error of a token or a session into that of the gate.
func gateError(err error) error {
	switch {
	case err == nil:
	case errors.Is(err, session.ErrExpired):
		return &Unauthenticated{CodeExpired, "The sign-in has expired."}
	case errors.Is(err, session.ErrEnded):
		return &Unauthenticated{CodeSessionEnded, "The session has ended. Sign in again."}
	case errors.Is(err, token.ErrSuspended):
		return &Unauthenticated{CodeNoAccount, "The token's owner is disabled or gone."}
	case errors.Is(err, token.ErrNoTenant):
		return &Unauthenticated{CodeNoTenant, "The token's tenant is gone, or its owner is no longer in it."}
	case errors.Is(err, token.ErrUnknown), errors.Is(err, session.ErrInvalid):
		return &Unauthenticated{CodeInvalidToken, "The token is not valid."}
	case errors.Is(err, token.ErrRevoked):
		return &Unauthenticated{CodeRevoked, "The token has been revoked."}
	case errors.Is(err, token.ErrExpired):
		return &Unauthenticated{CodeExpired, "The token has expired."}
	case errors.Is(err, token.ErrRotated):
		return &Unauthenticated{CodeRotated, "The token has been rotated. Use its new secret."}
	case errors.Is(err, policy.ErrZoneUnknown):
		return &Unavailable{"This key has a schedule, and Home Assistant has not told its time zone yet.", 5 * time.Second}
	}
	return err
}

// SetErrorHeaders adds the headers that go with one of this package's errors.
// A door's renderError finds that done.
func SetErrorHeaders(header http.Header, err error) {
	if limited, ok := errors.AsType[*RateLimited](err); ok {
		header.Set("Retry-After", strconv.Itoa(wholeSeconds(limited.RetryAfter)))
	}
	if unavailable, ok := errors.AsType[*Unavailable](err); ok {
		header.Set("Retry-After", strconv.Itoa(wholeSeconds(unavailable.RetryAfter)))
	}
	if failed, ok := errors.AsType[*Unauthenticated](err); ok {
		challenge := `Bearer error="invalid_token"`
		if failed.Code == CodeMissingCredential {
			challenge = "Bearer"
		}
		header.Set("WWW-Authenticate", challenge)
	}
}

// StatusError is an error that is told by its status alone.
type StatusError struct {
	Code    int
	Message string
}

func (e *StatusError) Error() string { return e.Message }

// Status returns the error for an HTTP status, in that status's usual words.
func Status(code int) error { return &StatusError{code, http.StatusText(code)} }

func errTooLarge() error {
	return &StatusError{Code: http.StatusRequestEntityTooLarge, Message: fmt.Sprintf("A request body may be %d MiB.", MaxBodyBytes>>20)}
}

// RenderPlainError answers with {"message"}, for routes whose protocol has no errors of its own.
func RenderPlainError(w http.ResponseWriter, r *http.Request, err error) {
	status, message := http.StatusInternalServerError, ""
	if known, ok := errors.AsType[*StatusError](err); ok {
		status = known.Code
	} else if failed, ok := errors.AsType[*Unauthenticated](err); ok {
		status, message = http.StatusUnauthorized, failed.Message
	} else if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		status, message = http.StatusForbidden, refusal.Message
	} else if limited, ok := errors.AsType[*RateLimited](err); ok {
		status, message = http.StatusTooManyRequests, limited.Error()
	} else if unavailable, ok := errors.AsType[*Unavailable](err); ok {
		status, message = http.StatusServiceUnavailable, unavailable.Message
	}
	_ = SendJSON(w, r, status, map[string]string{"message": cmp.Or(message, http.StatusText(status))})
}
