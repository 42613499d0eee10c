package tenant

import (
	"slices"

	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Why something cannot be done to a tenant, a member or an invitation.
var (
	// ErrNotFound is also the answer for a tenant that is not the caller's.
	ErrNotFound  = problem.New(problem.NotFound, "no_such_tenant", "You have no tenant with this slug.")
	ErrSlugTaken = problem.New(problem.Conflict, "slug_taken", "Another tenant has this slug.",
		problem.Detail{Field: "slug", Reason: "another tenant has this slug", Code: problem.FieldTaken})

	ErrNoMember  = problem.New(problem.NotFound, "no_such_member", "This tenant has no such member.")
	ErrLastAdmin = problem.New(problem.Conflict, "last_admin", "This is the tenant's last admin. Make another one first.")
	ErrProvided  = problem.New(problem.Conflict, "provided_role", "An identity provider gives this member a higher role. Change it there.")

	ErrNoInvitation = problem.New(problem.NotFound, "no_such_invitation",
		"This invitation is not valid. It may have been used or withdrawn, or be over 7 days old.")
	ErrOtherAddress  = problem.New(problem.Forbidden, "other_address", "This invitation is for another email address.")
	ErrAlreadyMember = problem.New(problem.Conflict, "already_member",
		"You are already a member, with this role or a higher one. The invitation has not been used.")
)

// Refused returns which of the errors above err is. The audit log records those.
func Refused(err error) (*problem.Error, bool) {
	p := problem.Of(err)
	return p, slices.Contains([]*problem.Error{
		ErrNotFound, ErrSlugTaken, ErrNoMember, ErrLastAdmin, ErrProvided, ErrNoInvitation, ErrOtherAddress, ErrAlreadyMember,
	}, p)
}

func invalidField(field, reason string) error {
	return account.Invalid(policy.Fault{Field: field, Reason: reason})
}
