package home

import (
	"fmt"

	"latchkey/internal/policy"
)

// InvalidFields lists all that is wrong with a request. Nothing has been changed.
type InvalidFields struct {
	Faults []policy.Fault
	// Unknown are the fields that do not exist.
	Unknown []policy.Fault
}

func (e *InvalidFields) Error() string {
	return fmt.Sprintf("the request has %d invalid fields", len(e.Faults)+len(e.Unknown))
}

func invalidField(field, reason string) error {
	return &InvalidFields{Faults: []policy.Fault{{Field: field, Reason: reason}}}
}

// invalidFields returns nil for no faults.
func invalidFields(faults []policy.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return &InvalidFields{Faults: faults}
}

// Missing says that nothing of a kind, such as "area", has the id, or that what has it is hidden.
type Missing struct{ Kind string }

func (e *Missing) Error() string { return "No " + e.Kind + " has this id." }

// Conflict says why a sound request cannot be carried out as things stand.
type Conflict struct{ Code, Message string }

func (e *Conflict) Error() string { return e.Message }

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

// Error does not unwrap, so that nothing takes it for its cause and says that nothing was done.
func (e *Unfinished) Error() string { return e.Cause.Error() + " " + e.Left }

// Outcome is what came of one id among many. Err is nil when it was done.
type Outcome struct {
	ID  string
	Err error
}

// errOffline refuses a call that Core would skip, and report as a success.
func errOffline() error {
	return &Conflict{CodeOffline, "Home Assistant has it as unavailable, so nothing was sent."}
}
