package policy

import (
	"fmt"
	"time"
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
}

// Need is the one entry that would have allowed what was refused.
type Need struct {
	// Kind is a list of the grant, or "scopes".
	Kind, Value string
}

func (r *Refusal) Error() string { return r.Message }

// Reason is the fullest account of the refusal.
func (r *Refusal) Reason() string {
	if r.Cause != "" {
		return r.Cause
	}
	return r.Message
}

// Invalid is the error for input that is malformed, whoever sends it.
type Invalid struct{ Message string }

func (e *Invalid) Error() string { return e.Message }

// Invalidf returns an *Invalid with a formatted message.
func Invalidf(format string, args ...any) error {
	return &Invalid{fmt.Sprintf(format, args...)}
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
