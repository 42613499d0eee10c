package api

import (
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/link"
)

// Registration asks for one's own account.
type Registration struct {
	Email       string      `json:"email"`
	Password    string      `json:"password" doc:"10 to 256 characters"`
	DisplayName string      `json:"display_name,omitempty"`
	Invitation  link.Secret `json:"invitation,omitempty" doc:"The token of an invitation to accept along with it"`
}

// Registered says what the applicant has to do next.
type Registered struct {
	MailSent             bool   `json:"mail_sent" doc:"Whether a mail is on its way to the address"`
	VerificationRequired bool   `json:"verification_required" doc:"Whether sign-in has to wait until that mail's link is opened"`
	Message              string `json:"message"`
	HadAccount           bool   `json:"had_account" doc:"True when an account with this address and password accepted a mailed invitation, and none was made"`
}

type registerOutput struct {
	Status int
	Body   Registered
}

func describeMailedReply(op *huma.Operation, _ huma.Registry) {
	accepted := *op.Responses["201"]
	accepted.Description, op.Responses["202"] = "A mail tells the rest", &accepted
}

func (h *handlers) register(r request, in *struct{ Body Registration }) (*registerOutput, error) {
	outcome, err := h.Enroll.Register(r.ctx, r.caller, enroll.Application(in.Body))
	switch {
	case err != nil:
		return nil, err
	case outcome.HadAccount:
		return &registerOutput{http.StatusCreated, Registered{HadAccount: true, Message: "You had an account already, and it has joined. Sign in."}}, nil
	case outcome.MustVerify:
		return &registerOutput{http.StatusAccepted, Registered{MailSent: true, VerificationRequired: true, Message: "Check your mail, and open its link before you sign in."}}, nil
	case outcome.Mailed:
		return &registerOutput{http.StatusAccepted, Registered{MailSent: true, Message: "Check your mail. If this address is new here, you can sign in already."}}, nil
	}
	return &registerOutput{http.StatusCreated, Registered{Message: "Your account is ready. Sign in."}}, nil
}

// Verified names the address that has been proved.
type Verified struct {
	Email string `json:"email"`
}

func (h *handlers) verifyEmail(r request, in *struct{ Body LinkToken }) (*reply[Verified], error) {
	email, err := h.Enroll.Verify(r.ctx, r.caller, in.Body.Token)
	return &reply[Verified]{Verified{email}}, err
}

func (h *handlers) requestVerification(r request, _ *struct{}) (*struct{}, error) {
	return &struct{}{}, h.Enroll.RequestVerification(r.ctx, r.caller)
}
