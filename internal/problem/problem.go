// Package problem is the one error that a client may be told.
//
// The package that knows what went wrong says so with an [Error], and nothing
// translates it on the way out. A door gets it back with [Of], and renders it in
// its protocol's shape. Any other error is Latchkey's own fault, and is only logged.
package problem

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Kind is what a door needs to know of an error whose code it has no words for.
type Kind int

// The kinds.
const (
	Internal        Kind = iota // a fault of Latchkey's own
	Malformed                   // the request cannot be read
	Invalid                     // it can, and nobody could ask for that
	Unauthenticated             // its credential is missing or does not work
	SignInFailed                // what it offers in return for a credential does not
	Forbidden                   // this caller may not
	NotFound                    // missing, or hidden from this caller
	WrongMethod                 // the route is there, for other methods
	Conflict                    // not as things stand
	Stale                       // the client's copy is not the latest
	TooLarge                    // the request, or its reply
	Locked                      // the account, for a while
	Limited                     // too often, or too much at once
	Upstream                    // Core, a mail server or an identity provider has failed
	Unavailable                 // not now
	Storage                     // the disk does not take a write
)

// Error says what went wrong. A client may be shown all of it but Cause.
// It is not changed once it is made, so one value can serve [errors.Is].
type Error struct {
	Kind Kind
	// Code is in snake_case, and stays the same in every release.
	Code string
	// Message is one or more sentences.
	Message string
	Details []Detail
	// RetryAfter is how long to wait, and NotBefore when a key starts to work, where that is known.
	RetryAfter time.Duration
	NotBefore  time.Time

	// Cause is for the log and the command line.
	Cause error
}

// Detail is what is wrong with one field.
type Detail struct{ Field, Reason, Code string }

// The codes of a [Detail].
const (
	FieldInvalid  = "INVALID"
	FieldRequired = "REQUIRED"
	FieldUnknown  = "UNKNOWN_FIELD"
	FieldTaken    = "TAKEN"
	FieldExceeds  = "EXCEEDS_MAKER"
)

// New returns an error with no cause.
func New(kind Kind, code, message string, details ...Detail) *Error {
	return &Error{Kind: kind, Code: code, Message: message, Details: details}
}

// Fields returns the error for fields that nobody could ask for.
func Fields(details ...Detail) *Error {
	return New(Invalid, "invalid_fields", "The request has invalid fields.", details...)
}

// Wait returns an error whose message goes on to say when to try again. Its
// cause is why alone, which stays the same, so that repeats fold in the audit log.
func Wait(kind Kind, code, why string, wait time.Duration) *Error {
	amount, unit := wait.Seconds(), "s"
	if wait > time.Minute {
		amount, unit = wait.Minutes(), "minutes"
	}
	return New(kind, code, fmt.Sprintf("%s Try again in %.0f %s.", why, math.Ceil(amount), unit)).RetryIn(wait).Because(why)
}

// Wrapping returns a copy with a cause.
func (e *Error) Wrapping(cause error) *Error {
	with := *e
	with.Cause = cause
	return &with
}

// Because returns a copy whose cause is in words, such as those for an operator.
func (e *Error) Because(cause string) *Error { return e.Wrapping(errors.New(cause)) }

// RetryIn returns a copy that says when to try again.
func (e *Error) RetryIn(wait time.Duration) *Error {
	with := *e
	with.RetryAfter = wait
	return &with
}

// Error gives the cause if there is one, so it is not for a client.
func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Cause.Error()
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// Problem implements [Teller].
func (e *Error) Problem() *Error { return e }

// A Teller is an error that holds more than an [Error] does, such as what the
// audit log needs of a refusal, and knows what a client may be told of it.
type Teller interface {
	error
	Problem() *Error
}

// Of returns the outermost problem in err, or else an [Internal] one that has err as its cause.
func Of(err error) *Error {
	if teller, ok := errors.AsType[Teller](err); ok {
		return teller.Problem()
	}
	return &Error{Code: "internal_error", Message: InternalMessage, Cause: err}
}

// InternalMessage is all that a client learns of a fault of Latchkey's own.
const InternalMessage = "Something went wrong. Latchkey's log has the cause."

// Is reports whether err is a problem of that kind.
func Is(err error, kind Kind) bool { return err != nil && Of(err).Kind == kind }

// HasCode reports whether err is a problem with that code.
func HasCode(err error, code string) bool { return err != nil && Of(err).Code == code }
