package api

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/store"
)

const maxDetails = 200

// Error is the body of every error.
type Error struct {
	Code      string     `json:"error_code" doc:"A stable code, such as VALIDATION_FAILED"`
	Message   string     `json:"message"`
	Details   []Detail   `json:"details" nullable:"false"`
	Reason    string     `json:"reason,omitempty" doc:"With UNAUTHORIZED, what is wrong with the credential, such as expired or revoked"`
	NotBefore *time.Time `json:"not_before,omitempty" doc:"With NOT_YET_VALID, when the token starts to work"`

	status     int
	retryAfter time.Duration
}

// Detail is what is wrong with one field.
type Detail struct {
	Field  string `json:"field" doc:"Such as grant.control[1]"`
	Reason string `json:"reason"`
	Code   string `json:"code"`
}

func (e *Error) Error() string { return e.Message }

// GetStatus implements [huma.StatusError].
func (e *Error) GetStatus() int { return e.status }

func newError(status int, code, message string, details ...Detail) *Error {
	if len(details) > maxDetails {
		message += fmt.Sprintf(" The first %d of %d faults are listed.", maxDetails, len(details))
	}
	return &Error{Code: code, Message: message, Details: append([]Detail{}, details[:min(len(details), maxDetails)]...), status: status}
}

// retryIn makes the reply say when to try again.
func (e *Error) retryIn(wait time.Duration) *Error {
	e.retryAfter = wait
	return e
}

// fixedReply is the reply for an error that is one value.
type fixedReply struct {
	err           error
	status        int
	code, message string
}

// replyFor returns nil for an error that is not listed.
func replyFor(err error, replies []fixedReply) *Error {
	for _, known := range replies {
		if errors.Is(err, known.err) {
			return newError(known.status, known.code, known.message)
		}
	}
	return nil
}

func malformed(message string) *Error { return newError(http.StatusBadRequest, "BAD_REQUEST", message) }

func invalid(details []Detail) *Error {
	return newError(http.StatusUnprocessableEntity, "VALIDATION_FAILED", "The request has invalid fields.", details...)
}

func detailsOf(faults []policy.Fault, code string) []Detail {
	return each(faults, func(fault policy.Fault) Detail { return Detail{fault.Field, fault.Reason, code} })
}

func (h *handlers) renderError(w http.ResponseWriter, r *http.Request, err error) {
	failure := h.failure(w, r, err)
	_ = server.SendJSON(w, r, failure.status, failure)
}

// failure is the one place where an error becomes a reply, with its headers.
func (h *handlers) failure(w http.ResponseWriter, r *http.Request, err error) *Error {
	if errors.Is(err, homeerr.ErrUnavailable) {
		err = &server.Unavailable{Message: "This needs Home Assistant, which is not connected.", RetryAfter: 5 * time.Second}
	}
	header, failure := w.Header(), h.explain(r, err)
	if failure.retryAfter > 0 {
		server.SetErrorHeaders(header, &server.RateLimited{RetryAfter: failure.retryAfter})
	}
	if failure.status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", "Bearer")
	}
	server.SetErrorHeaders(header, err) // The gate's errors have headers of their own.
	return failure
}

// explain logs a cause that the client is not told.
func (h *handlers) explain(r *http.Request, err error) *Error {
	if known := knownFailure(err); known != nil {
		return known
	}
	for _, explain := range []func(error) *Error{explainTenant, explainConsent, explainAuth, explainEnrollment, explainHomeError, explainProviders} {
		if known := explain(err); known != nil {
			return known
		}
	}
	if r.Context().Err() == nil {
		h.Logger.Error("a request failed", "route", r.Pattern, "error", err)
	}
	if errors.Is(err, store.ErrUnwritable) {
		return newError(http.StatusInsufficientStorage, "STORAGE_FAILED", "Nothing was changed: Latchkey cannot write to its disk.")
	}
	return newError(http.StatusInternalServerError, "INTERNAL_ERROR", "Something went wrong. Latchkey's log has the cause.")
}

func knownFailure(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[*token.Invalid](err); ok {
		return invalid(detailsOf(e.Faults, "INVALID"))
	}
	if e, ok := errors.AsType[*token.Exceeds](err); ok {
		return newError(http.StatusForbidden, "FORBIDDEN", e.Error(), detailsOf(e.Faults, "EXCEEDS_MAKER")...)
	}
	if e, ok := errors.AsType[*policy.Refusal](err); ok {
		return refused(e)
	}
	if e, ok := errors.AsType[*server.Unauthenticated](err); ok {
		failed := newError(http.StatusUnauthorized, "UNAUTHORIZED", e.Message)
		failed.Reason = e.Code
		return failed
	}
	if e, ok := errors.AsType[*server.RateLimited](err); ok {
		return newError(http.StatusTooManyRequests, "RATE_LIMITED", e.Error())
	}
	if e, ok := errors.AsType[*server.Unavailable](err); ok {
		return newError(http.StatusServiceUnavailable, "UNAVAILABLE", e.Message)
	}
	if e, ok := errors.AsType[*server.StatusError](err); ok {
		switch e.Code {
		case http.StatusNotFound:
			return newError(e.Code, "NOT_FOUND", "There is no such route.")
		case http.StatusMethodNotAllowed:
			return newError(e.Code, "METHOD_NOT_ALLOWED", "This route does not take this method.")
		case http.StatusRequestEntityTooLarge:
			return newError(e.Code, "TOO_LARGE", e.Message)
		}
	}
	if e, ok := errors.AsType[*policy.Invalid](err); ok {
		return newError(http.StatusUnprocessableEntity, "VALIDATION_FAILED", e.Message)
	}
	switch {
	case errors.Is(err, homeerr.ErrUnrecorded):
		return newError(http.StatusInsufficientStorage, "STORAGE_FAILED", "Nothing was done: Latchkey cannot write its audit log.")
	case errors.Is(err, token.ErrNotFound):
		return newError(http.StatusNotFound, "NOT_FOUND", "No token has this key id.")
	case errors.Is(err, token.ErrRevoked):
		return newError(http.StatusConflict, "TOKEN_REVOKED", "This token has been revoked, and can no longer be changed.")
	}
	return nil
}

// refused shows only the codes that cannot tell a hidden entity from a missing one.
func refused(refusal *policy.Refusal) *Error {
	shown := []string{
		policy.CodeMissingScope, policy.CodeNotYetValid, policy.CodeOffSchedule, policy.CodeWrongNetwork, token.CodeTooMany, tenant.CodeTooMany,
		server.CodeOtherOrigin, server.CodeCSRF, server.CodeUnknownHost,
	}
	if slices.Contains(shown, refusal.Code) {
		e := newError(http.StatusForbidden, strings.ToUpper(refusal.Code), refusal.Message)
		e.NotBefore = timeOrNull(refusal.NotBefore)
		return e
	}
	return newError(http.StatusForbidden, "FORBIDDEN", refusal.Message)
}
