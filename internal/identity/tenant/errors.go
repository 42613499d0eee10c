package tenant

import (
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
)

// Error is one of the values below. Code is for the audit log, and Message for the caller.
type Error struct{ Code, Message string }

func (e *Error) Error() string { return e.Message }

// Why something cannot be done to a tenant, a member or an invitation.
var (
	// ErrNotFound is also the answer for a tenant that is not the caller's.
	ErrNotFound  = &Error{"no_such_tenant", "You have no tenant with this slug."}
	ErrSlugTaken = &Error{"slug_taken", "Another tenant has this slug."}

	ErrNoMember  = &Error{"no_such_member", "This tenant has no such member."}
	ErrLastAdmin = &Error{"last_admin", "This is the tenant's last admin. Make another one first."}
	ErrProvided  = &Error{"provided_role", "An identity provider gives this member a higher role. Change it there."}

	ErrNoInvitation  = &Error{"no_such_invitation", "This invitation is not valid. It may have been used or withdrawn, or be over 7 days old."}
	ErrOtherAddress  = &Error{"other_address", "This invitation is for another email address."}
	ErrUnverified    = &Error{"email_not_verified", "This invitation needs a verified email address. Verify yours, or ask for an invitation that names none."}
	ErrAlreadyMember = &Error{"already_member", "You are already a member, with this role or a higher one. The invitation has not been used."}
)

// CodeTooMany is the code of a refusal to make another tenant or invitation.
const CodeTooMany = "too_many"

func invalidField(field, reason string) error {
	return &account.Invalid{Faults: []policy.Fault{{Field: field, Reason: reason}}}
}
