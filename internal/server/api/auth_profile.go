package api

import "latchkey/internal/identity/enroll"

// Profile is the caller's own account.
type Profile struct {
	User
	PendingEmail *string `json:"pending_email" doc:"The address that it gets when the link that was mailed there is opened"`
}

// ProfileChange changes the caller's own account. An absent field is kept, and null clears it.
type ProfileChange struct {
	DisplayName     optional[string] `json:"display_name,omitzero"`
	Email           optional[string] `json:"email,omitzero" doc:"With a mail server, a new one waits for its link"`
	CurrentPassword string           `json:"current_password,omitempty" doc:"Required to change the email of an account that has a password"`
}

func showProfile(p enroll.Profile) Profile { return Profile{showUser(p.User), orNull(p.PendingEmail)} }

func (h *handlers) getProfile(r request, _ *struct{}) (*tagged[Profile], error) {
	return tagging(showProfile)(h.Enroll.Profile(r.ctx, r.caller))
}

func (h *handlers) changeProfile(r request, in *struct{ Body ProfileChange }) (*tagged[Profile], error) {
	change := enroll.ProfileChange{Password: in.Body.CurrentPassword}
	if in.Body.DisplayName.given {
		change.DisplayName = &in.Body.DisplayName.value
	}
	if in.Body.Email.given {
		change.Email = &in.Body.Email.value
	}
	changed, err := h.Enroll.ChangeProfile(r.ctx, r.caller, change)
	return tagging(showProfile)(changed, atCurrentPassword(err))
}
