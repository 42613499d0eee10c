package api

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

const maxDetails = 200

// Error is the body of every error.
type Error struct {
	Code      string     `json:"error_code" doc:"A stable code, such as VALIDATION_FAILED"`
	Message   string     `json:"message"`
	Details   []Detail   `json:"details" nullable:"false"`
	Reason    string     `json:"reason,omitempty" doc:"With UNAUTHORIZED, what is wrong with the credential, such as expired or revoked"`
	NotBefore *time.Time `json:"not_before,omitempty" doc:"With NOT_YET_VALID or OFF_SCHEDULE, when the token starts to work"`

	status int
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

// Most kinds have one code here. The others show the problem's own, in capitals.
var kindCodes = map[problem.Kind]string{
	problem.Internal:        "INTERNAL_ERROR",
	problem.Invalid:         "VALIDATION_FAILED",
	problem.Unauthenticated: "UNAUTHORIZED",
	problem.NotFound:        "NOT_FOUND",
	problem.WrongMethod:     "METHOD_NOT_ALLOWED",
	problem.TooLarge:        "TOO_LARGE",
	problem.Limited:         "RATE_LIMITED",
	problem.Unavailable:     "UNAVAILABLE",
	problem.Storage:         "STORAGE_FAILED",
}

// ownWords are for the codes that this API tells in its own way.
var ownWords = map[string]struct{ code, message string }{
	account.CodeTaken:            {code: "CONFLICT"},
	tenant.ErrSlugTaken.Code:     {code: "CONFLICT"},
	policy.ErrNoSuchService.Code: {code: "NOT_SUPPORTED"},
	server.ErrNoRoute.Code:       {message: "There is no such route."},
	server.ErrWrongMethod.Code:   {message: "This route does not take this method."},
	server.ErrPanicked.Code:      {message: problem.InternalMessage},
}

// bodyOf is the one place where a problem takes this API's shape.
func bodyOf(p *problem.Error) *Error {
	own := ownWords[p.Code]
	body := &Error{
		Code: cmp.Or(own.code, kindCodes[p.Kind], strings.ToUpper(p.Code)), Message: cmp.Or(own.message, p.Message),
		Details: showDetails(p.Details[:min(len(p.Details), maxDetails)]), NotBefore: timeOrNull(p.NotBefore), status: server.StatusOf(p.Kind),
	}
	if len(p.Details) > maxDetails {
		body.Message += fmt.Sprintf(" The first %d of %d faults are listed.", maxDetails, len(p.Details))
	}
	if p.Kind == problem.Unauthenticated {
		body.Reason = p.Code
	}
	return body
}

// failure sets an error's headers, logs what the client is not told, and returns the body.
func (h *handlers) failure(w http.ResponseWriter, r *http.Request, err error) *Error {
	p := server.Explain(r.Context(), h.Logger, err, "route", r.Pattern)
	server.SetErrorHeaders(w.Header(), p)
	return bodyOf(p)
}

func (h *handlers) renderError(w http.ResponseWriter, r *http.Request, err error) {
	failure := h.failure(w, r, err)
	_ = server.SendJSON(w, r, failure.status, failure)
}

func showDetails(details []problem.Detail) []Detail {
	return each(details, func(d problem.Detail) Detail { return Detail(d) })
}

func malformed(message string) *problem.Error {
	return problem.New(problem.Malformed, "bad_request", message)
}

func invalid(details []Detail) *problem.Error {
	return problem.Fields(each(details, func(d Detail) problem.Detail { return problem.Detail(d) })...)
}
