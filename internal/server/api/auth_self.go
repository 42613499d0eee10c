package api

import (
	"errors"

	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Whoami says how the caller was recognised.
type Whoami struct {
	Authenticated bool          `json:"authenticated"`
	Source        policy.Source `json:"source" doc:"Such as token, session, ingress, network or anonymous"`
	User          *Identity     `json:"user" doc:"Null for an anonymous caller"`
	Tenants       []Membership  `json:"tenants" nullable:"false" doc:"Those of which the person is a member, or the one that confines the token"`
	TimeZone      string        `json:"time_zone,omitempty" example:"Europe/Amsterdam" doc:"The home's, once it is known. A token finds it at /api-tokens/self"`
}

// PasswordChange asks for a new password.
type PasswordChange struct {
	CurrentPassword string `json:"current_password"`
	NewPassword     string `json:"new_password" doc:"10 to 256 characters"`
}

func (h *handlers) whoami(r request, _ *struct{}) (*reply[Whoami], error) {
	caller := r.caller
	if caller.Source == policy.SourceAnonymous {
		return &reply[Whoami]{Whoami{Source: caller.Source, Tenants: []Membership{}}}, nil
	}
	identity := Identity{ID: caller.ID, Name: caller.Name}
	// A token tells nothing of its owner.
	if u, err := h.Accounts.Find(caller.UserID); err == nil && caller.Source != policy.SourceToken {
		identity = showUser(u).Identity
	}
	identity.Role, identity.Scopes = orNull(caller.Role), caller.Scopes.Names()
	who := Whoami{Authenticated: true, Source: caller.Source, User: &identity, Tenants: membershipsOf(h.Tenants, caller)}
	if caller.Source != policy.SourceToken {
		who.TimeZone = h.zoneName()
	}
	return &reply[Whoami]{who}, nil
}

func (h *handlers) changePassword(r request, in *struct{ Body PasswordChange }) (*struct{}, error) {
	return &struct{}{}, atCurrentPassword(h.Accounts.ChangePassword(r.ctx, r.caller, in.Body.CurrentPassword, in.Body.NewPassword))
}

// atCurrentPassword makes a wrong password the fault of its field. A 401 would tell the client that its session is over.
func atCurrentPassword(err error) error {
	if errors.Is(err, account.ErrWrongPassword) {
		return problem.New(problem.Forbidden, "wrong_password", "The current password is wrong.",
			problem.Detail{Field: "current_password", Reason: "this is not the current password", Code: problem.FieldInvalid})
	}
	return err
}
