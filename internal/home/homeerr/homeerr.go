// Package homeerr has the errors that the parts of home return, beside policy's
// *Refusal, *Invalid and ErrNoSuchService.
package homeerr

import (
	"errors"
	"fmt"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
)

var (
	// ErrUnavailable says that Core is away.
	ErrUnavailable = hass.ErrUnavailable
	// ErrTooLarge says that a request or its reply is more than Core's link carries.
	ErrTooLarge = hass.ErrTooLarge
	// ErrNotFound is the answer for an entity that is missing, and for one that is hidden.
	ErrNotFound = errors.New("entity not found")
	// ErrNoResponse and ErrResponseNeeded say that a call asked for a response wrongly, or wrongly did not.
	ErrNoResponse     = errors.New("the service gives no response")
	ErrResponseNeeded = errors.New("the service has to be asked for its response")
	// ErrUnrecorded says that a change was not made because it could not be put on record.
	ErrUnrecorded = errors.New("the audit log cannot be written")
	// ErrNotReadOnly says that an action was to be read only, and is not.
	ErrNotReadOnly = errors.New("the action is not one that only answers")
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

// NewCoreStatus returns a *CoreStatus.
func NewCoreStatus(status int, message string) error { return &CoreStatus{status, message} }

// InvalidFields lists all that is wrong with a request. Nothing has been changed.
type InvalidFields struct {
	Faults []policy.Fault
	// Unknown are the fields that do not exist.
	Unknown []policy.Fault
}

func (e *InvalidFields) Error() string {
	return fmt.Sprintf("the request has %d invalid fields", len(e.Faults)+len(e.Unknown))
}

// InvalidField blames one field.
func InvalidField(field, reason string) error {
	return &InvalidFields{Faults: []policy.Fault{{Field: field, Reason: reason}}}
}

// Faulty returns nil for no faults.
func Faulty(faults []policy.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return &InvalidFields{Faults: faults}
}

// Missing says that nothing of a kind, such as "area", has the id, or that what has it is hidden.
type Missing struct{ Kind string }

func (e *Missing) Error() string { return "No " + e.Kind + " has this id." }

// NewMissing returns a *Missing.
func NewMissing(kind string) error { return &Missing{kind} }

// Conflict says why a sound request cannot be carried out as things stand.
type Conflict struct{ Code, Message string }

func (e *Conflict) Error() string { return e.Message }

// NewConflict returns a *Conflict.
func NewConflict(code, message string) error { return &Conflict{code, message} }

// The codes of a [Conflict].
const (
	CodeExists       = "already_exists"
	CodeOffline      = "device_unavailable"
	CodeNotSupported = "not_supported"
	CodeNotLoaded    = "not_loaded"
	CodeWrongState   = "wrong_state"
	CodeTooMany      = "too_many"
)

// Unfinished is the error of a change that failed part way, and left something changed.
type Unfinished struct {
	// Left says what that is, in a sentence.
	Left  string
	Cause error
}

// NewUnfinished returns an *Unfinished.
func NewUnfinished(left string, cause error) error { return &Unfinished{left, cause} }

// Error does not unwrap, so that nothing takes it for its cause and says that nothing was done.
func (e *Unfinished) Error() string { return e.Cause.Error() + " " + e.Left }

// Offline refuses a call that Core would skip, and report as a success.
func Offline() error {
	return &Conflict{CodeOffline, "Home Assistant has it as unavailable, so nothing was sent."}
}
