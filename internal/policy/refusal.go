package policy

import (
	"fmt"
	"time"

	"latchkey/internal/problem"
)

// Stable codes that say why something was refused.
const (
	CodeMissingScope   = "missing_scope"
	CodeNotGranted     = "not_granted"
	CodeNoSuchEntity   = "no_such_entity"
	CodeDenied         = "denied"
	CodeGuarded        = "guarded"
	CodeGroup          = "group"
	CodeNeedsWholeHome = "needs_whole_home"
	CodeEmptyTarget    = "empty_target"
	CodeUnsupported    = "unsupported"
	CodeTemplateSyntax = "template_syntax"
	CodeTooMany        = "too_many"
	CodeTooManyTokens  = "too_many_tokens"
	CodeOtherOrigin    = "other_origin"
	CodeCSRF           = "csrf_failed"
	CodeUnknownHost    = "unknown_host"
	CodeNeedsPerson    = "needs_person"

	// CodeForbidden is what a client is told in place of a code that could reveal something.
	CodeForbidden = "forbidden"
)

// Refusal is the error for something that a caller may not do. Only Message
// may be shown to that caller: the rest can tell hidden from missing, and is
// for the audit log.
type Refusal struct {
	Message string
	// NotBefore is when a key that is too early starts to work. Message tells that too.
	NotBefore time.Time

	Code string
	// Cause is the true reason, where Message has to withhold it.
	Cause    string
	Entities []string
	Missing  Need
	// Asked is all that the request needs, where that is more than Missing.
	Asked Asked
}

// Need is one entry that a refused request lacked.
type Need struct {
	// Kind is a list of the grant, or "scopes".
	Kind  string `json:"kind"`
	Value string `json:"value"`
}

func (r *Refusal) Error() string { return r.Message }

// Reason is the fullest account of the refusal.
func (r *Refusal) Reason() string {
	if r.Cause != "" {
		return r.Cause
	}
	return r.Message
}

// Problem implements [problem.Teller]. It gives only the codes that cannot tell a hidden entity from a missing one.
func (r *Refusal) Problem() *problem.Error {
	told := &problem.Error{Kind: problem.Forbidden, Code: CodeForbidden, Message: r.Message}
	switch r.Code {
	case CodeMissingScope, CodeNotYetValid, CodeOffSchedule, CodeWrongNetwork, CodeTooMany, CodeTooManyTokens, CodeOtherOrigin, CodeCSRF, CodeUnknownHost:
		told.Code, told.NotBefore = r.Code, r.NotBefore
	}
	return told
}

// Invalidf returns the error for input that is malformed, whoever sends it.
func Invalidf(format string, args ...any) error {
	return problem.New(problem.Invalid, "invalid", fmt.Sprintf(format, args...))
}

// InvalidFields returns the error for fields that nobody could ask for.
func InvalidFields(faults []Fault) *problem.Error {
	return problem.Fields(Details(faults, problem.FieldInvalid)...).Because(JoinFaults(faults))
}

// Details gives each fault a code.
func Details(faults []Fault, code string) []problem.Detail {
	details := make([]problem.Detail, len(faults))
	for i, fault := range faults {
		details[i] = problem.Detail{Field: fault.Field, Reason: fault.Reason, Code: code}
	}
	return details
}

// NotGranted returns a refusal that names no entity and no missing entry.
func NotGranted(message string) *Refusal {
	return &Refusal{Code: CodeNotGranted, Message: message}
}

func refuse(code, format string, args ...any) *Refusal {
	return &Refusal{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (r *Refusal) about(id string) *Refusal {
	r.Entities = []string{id}
	return r
}

func (r *Refusal) needing(list List, value string) *Refusal {
	r.Missing = Need{string(list), value}
	return r
}

// conceal moves the message to the cause, and says the same of hidden and missing entities.
func (r *Refusal) conceal() *Refusal {
	r.Cause, r.Message = r.Reason(), "The request names an entity that does not exist or is outside this key's grant."
	return r
}
