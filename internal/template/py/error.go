package py

import (
	"fmt"
	"slices"
)

// Kind says why a template has no result.
type Kind int

const (
	// Raised is an exception that Core raises too.
	Raised Kind = iota
	// Malformed is a template that Core does not compile either.
	Malformed
	// Inexact is something that Core may answer, but we cannot answer exactly.
	Inexact
	// Exceeded is a bound that was reached, or a context that ended.
	Exceeded
	// Internal is a fault of the engine.
	Internal
)

// Classes of exception.
const (
	AttributeError    = "AttributeError"
	IndexError        = "IndexError"
	KeyError          = "KeyError"
	OverflowError     = "OverflowError"
	TypeError         = "TypeError"
	UndefinedError    = "UndefinedError"
	ValueError        = "ValueError"
	ZeroDivisionError = "ZeroDivisionError"
)

// Error is every failure of a template.
type Error struct {
	Kind Kind
	// Class is Python's name for an error that is Raised or Malformed.
	Class string
	// Name is the function or feature that is Inexact.
	Name    string
	Message string
	cause   error
}

func (e *Error) Error() string {
	if e.Class == "" {
		return e.Message
	}
	return e.Class + ": " + e.Message
}

// Unwrap gives the context's error, if that ended the run.
func (e *Error) Unwrap() error { return e.cause }

// Errorf makes a Python exception.
func Errorf(class, format string, args ...any) *Error {
	return &Error{Class: class, Message: fmt.Sprintf(format, args...)}
}

// Unsupported makes the error for what cannot be evaluated exactly.
func Unsupported(name, why string) *Error {
	return &Error{Kind: Inexact, Name: name, Message: "Latchkey cannot evaluate " + name + ": " + why}
}

// NotImplemented is Unsupported for what Python has and we have left out.
func NotImplemented(name string) *Error { return Unsupported(name, "it is not implemented") }

// Limit makes the error for a bound. What follows "the template".
func Limit(what string) *Error { return &Error{Kind: Exceeded, Message: "the template " + what} }

// Catch runs f and returns what it raised. Any other panic is an Internal error.
func Catch(f func()) (err *Error) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case *Error:
			err = raised
		default:
			err = &Error{Kind: Internal, Message: fmt.Sprint("the template engine failed: ", raised)}
		}
	}()
	f()
	return nil
}

// Try is Python's try and except. It reports whether f ran to its end.
func (r *Run) Try(f func(), classes ...string) bool {
	depth := r.depth
	err := Catch(f)
	if err == nil {
		return true
	}
	if err.Kind != Raised || !slices.Contains(classes, err.Class) {
		panic(err)
	}
	const costOfUnwinding = 40
	r.depth = depth
	r.Step(costOfUnwinding)
	return false
}
