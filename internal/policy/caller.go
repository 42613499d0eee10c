package policy

import (
	"fmt"
	"net/netip"
)

// Source is the kind of proof that a caller gave.
type Source string

// The sources of a caller.
const (
	SourceToken     Source = "token"
	SourceSession   Source = "session"
	SourceIngress   Source = "ingress"
	SourceNetwork   Source = "network"
	SourceAnonymous Source = "anonymous"
	// SourceCLI is whoever can run commands on the data directory.
	SourceCLI Source = "cli"
)

// Caller is who is asking, and what they hold at this moment.
type Caller struct {
	Source Source
	// ID is a token's key id or a user's id. Name is for people.
	ID, Name string
	// UserID is the person who is calling, or who owns the token, if there is one.
	UserID string
	// Role is empty for a token. SessionID is empty unless the source is a session.
	Role      Role
	SessionID string
	Address   netip.Addr
	// Tenant is set when the caller is confined to one, by its token or by the route.
	Tenant TenantID
	// Door names the protocol in use, for the audit log.
	Door   string
	Scopes Scopes
	// Access is never nil. It is the same pointer for as long as it is unchanged.
	Access *Access
	// Pass, if set, tells without I/O what the caller holds later on. Whoever
	// narrows Access must narrow this too. It is no func, so that callers can be compared.
	Pass interface{ AccessNow() *Access }
	// ReportAdmin tells clients that they are administrators. It grants nothing.
	ReportAdmin bool
}

// IsPerson reports whether the caller is a user in person, and not their token.
func (c Caller) IsPerson() bool { return c.Source == SourceSession || c.Source == SourceIngress }

// Need returns a *Refusal unless the caller holds the scopes.
func (c Caller) Need(scopes Scopes) error {
	if c.Scopes.Has(scopes) {
		return nil
	}
	missing := (scopes &^ c.Scopes).String()
	return &Refusal{
		Code:    CodeMissingScope,
		Message: fmt.Sprintf("This needs the scope %s.", missing),
		Missing: Need{"scopes", missing},
	}
}
