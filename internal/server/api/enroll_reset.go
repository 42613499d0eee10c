package api

import (
	"cmp"
	"time"

	"latchkey/internal/identity/account"
)

// ResetRequest asks for a reset link.
type ResetRequest struct {
	Email string `json:"email"`
}

// ResetRequested depends on the settings alone.
type ResetRequested struct {
	Message string `json:"message"`
}

// Reset sets a password.
type Reset struct {
	LinkToken
	NewPassword string `json:"new_password" doc:"10 to 256 characters"`
}

// ResetLink lets whoever has it set one user's password, once.
type ResetLink struct {
	Token     string    `json:"token" doc:"It is shown only now"`
	Link      *string   `json:"link" doc:"The token in a link. Null when public_url is not set"`
	ExpiresAt time.Time `json:"expires_at"`
}

// ResetTarget is the account whose password a link sets.
type ResetTarget struct {
	Name  string `json:"name"`
	Login string `json:"login" doc:"What it signs in with: its username, or else its email"`
}

func (h *handlers) previewReset(r request, in *struct{ Body LinkToken }) (*reply[ResetTarget], error) {
	show := func(u account.User) ResetTarget { return ResetTarget{u.Name(), cmp.Or(u.Username, u.Email)} }
	return showing(show)(h.Enroll.ResetTarget(r.caller, in.Body.Token))
}

func (h *handlers) requestReset(r request, in *struct{ Body ResetRequest }) (*reply[ResetRequested], error) {
	message := "If this address has an account with a password, a link is on its way. It lasts an hour."
	if !h.Enroll.SendsMail() {
		message = "Latchkey has no mail server. Ask an admin for a reset link."
	}
	return &reply[ResetRequested]{ResetRequested{message}}, h.Enroll.RequestReset(r.caller, in.Body.Email)
}

func (h *handlers) confirmReset(r request, in *struct{ Body Reset }) (*struct{}, error) {
	return &struct{}{}, h.Enroll.Reset(r.ctx, r.caller, in.Body.Token, in.Body.NewPassword)
}

func (h *handlers) createResetLink(r request, in *UserPath) (*reply[ResetLink], error) {
	made, err := h.Enroll.ResetLink(r.ctx, r.caller, in.User)
	return &reply[ResetLink]{ResetLink{string(made.Secret), orNull(made.URL), made.ExpiresAt}}, err
}
