package api

import (
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/session"
)

// SetupStatus is what a sign-in page needs to know.
type SetupStatus struct {
	SetupRequired bool             `json:"setup_required" doc:"Whether the first account is still to be made"`
	AuthStrategy  string           `json:"auth_strategy" enum:"local,ha-ingress,none"`
	Methods       []session.Method `json:"methods" nullable:"false" doc:"The ways of signing in that are on, such as password and ha_token"`
	Registration  enroll.Mode      `json:"registration" enum:"off,invitation,open" doc:"Who may make their own account"`
	PasswordReset bool             `json:"password_reset" doc:"Whether a forgotten password can be reset by mail"`
	Mail          bool             `json:"mail" doc:"Whether Latchkey sends mail"`
}

// Setup asks for the first account.
type Setup struct {
	Token       string `json:"token" doc:"From Latchkey's log, or the file setup.token"`
	Username    string `json:"username"`
	Password    string `json:"password" doc:"10 to 256 characters"`
	Email       string `json:"email,omitempty"`
	DisplayName string `json:"display_name,omitempty"`
	RememberMe  bool   `json:"remember_me,omitempty"`
}

func (h *handlers) setupStatus(request, *struct{}) (*reply[SetupStatus], error) {
	methods := []session.Method{session.MethodHAToken}
	if h.SignIn.Passwords() {
		methods = []session.Method{session.MethodPassword, session.MethodHAToken}
	}
	return &reply[SetupStatus]{SetupStatus{
		SetupRequired: h.SignIn.SetupOpen(), AuthStrategy: h.Strategy, Methods: methods,
		Registration: h.Enroll.Mode(), PasswordReset: h.Enroll.ResetsByMail(), Mail: h.Enroll.SendsMail(),
	}}, nil
}

func (h *handlers) completeSetup(r request, in *struct{ Body Setup }) (*reply[SignedIn], error) {
	body := in.Body
	profile := account.Profile{Username: body.Username, Email: body.Email, DisplayName: body.DisplayName}
	proofs, err := h.SignIn.CompleteSetup(r.ctx, r.caller, body.Token, profile, body.Password, originOf(r, body.RememberMe))
	return h.welcome(r, proofs, err)
}
