// Package homeerr has the errors that the parts of home return, beside policy's
// refusals, invalid input and ErrNoSuchService.
package homeerr

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

var (
	// ErrUnavailable says that Core is away.
	ErrUnavailable = hass.ErrUnavailable
	// ErrTooLarge says that a request or its reply is more than Core's link carries.
	ErrTooLarge = hass.ErrTooLarge
	// ErrNotFound is the answer for an entity that is missing, and for one that is hidden.
	ErrNotFound = problem.New(problem.NotFound, "no_such_device", "No device has this id.").Because("entity not found")
	// ErrNoResponse and ErrResponseNeeded say that a call asked for a response wrongly, or wrongly did not.
	ErrNoResponse = problem.New(problem.Invalid, "no_response", "This service gives no response, so call it without return_response.").
			Because("the service gives no response")
	ErrResponseNeeded = problem.New(problem.Invalid, "response_needed", "This service only gives a response, so call it with return_response.").
				Because("the service has to be asked for its response")
	// ErrUnrecorded says that a change was not made because it could not be put on record.
	ErrUnrecorded = problem.New(problem.Storage, "unrecorded", "Nothing was done: Latchkey cannot write its audit log.").
			Because("the audit log cannot be written")
	// ErrNotReadOnly says that an action was to be read only, and is not.
	ErrNotReadOnly = problem.New(problem.Invalid, "not_read_only", "The action is not one that only answers.")
	// ErrBadHAToken says that Core does not accept a user's token.
	ErrBadHAToken = errors.New("the token is not one that Home Assistant accepts")
)

// CoreError is Core's refusal of a command, without what the caller may not know.
type CoreError = hass.Error

// CoreStatus is Core's refusal of a REST request. Message is empty where Core gave none.
type CoreStatus struct {
	Status  int
	Message string
}

func (e *CoreStatus) Error() string { return "Home Assistant refused the request: " + e.Message }

// Problem implements [problem.Teller], for a door that does not speak Core's protocol.
func (e *CoreStatus) Problem() *problem.Error {
	return hass.Refused(cmp.Or(e.Message, http.StatusText(e.Status)), e.Status == http.StatusBadRequest)
}

// NewCoreStatus returns a *CoreStatus.
func NewCoreStatus(status int, message string) error { return &CoreStatus{status, message} }

// InvalidFields lists all that is wrong with a request, and the fields that do not exist. Nothing has been changed.
func InvalidFields(faults, unknown []policy.Fault) error {
	details := slices.Concat(policy.Details(unknown, problem.FieldUnknown), policy.Details(faults, problem.FieldInvalid))
	return problem.Fields(details...).Because(fmt.Sprintf("the request has %d invalid fields", len(details)))
}

// InvalidField blames one field.
func InvalidField(field, reason string) error {
	return InvalidFields([]policy.Fault{{Field: field, Reason: reason}}, nil)
}

// Faulty returns nil for no faults.
func Faulty(faults []policy.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return InvalidFields(faults, nil)
}

const codeMissing = "missing"

// NewMissing says that nothing of a kind, such as "area", has the id, or that what has it is hidden.
func NewMissing(kind string) error {
	return problem.New(problem.NotFound, codeMissing, "No "+kind+" has this id.")
}

// IsMissing reports whether err is one of [NewMissing].
func IsMissing(err error) bool { return problem.HasCode(err, codeMissing) }

// NewConflict says why a sound request cannot be carried out as things stand.
func NewConflict(code, message string) error { return problem.New(problem.Conflict, code, message) }

// The codes of [NewConflict].
const (
	CodeExists       = "already_exists"
	CodeOffline      = "device_unavailable"
	CodeNotSupported = "not_supported"
	CodeNotLoaded    = "not_loaded"
	CodeWrongState   = "wrong_state"
	CodeTooMany      = "too_many"
)

// NewUnfinished is the error of a change that failed part way. left says in a sentence what stays changed.
// It does not wrap its cause, so that nothing takes it for that and says that nothing was done.
func NewUnfinished(left string, cause error) error {
	why := problem.Of(cause)
	if why.Kind == problem.Internal || why.Kind == problem.Unavailable {
		why = &problem.Error{Message: "Home Assistant stopped answering."}
	}
	return problem.New(problem.Upstream, "partly_done", why.Message+" "+left, why.Details...).Because(cause.Error() + " " + left)
}

// Offline refuses a call that Core would skip, and report as a success.
func Offline() error {
	return NewConflict(CodeOffline, "Home Assistant has it as unavailable, so nothing was sent.")
}
