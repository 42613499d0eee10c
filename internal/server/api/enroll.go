package api

import (
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/link"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

func (h authHandlers) offerEnrollment(r *Router) {
	s := section{router: r}
	r.explainers = append(r.explainers, explainEnrollment)

	offer(s, "POST /auth/register", server.SameOrigin, "register", http.StatusCreated, charged(h, h.register), "Make your own account",
		"It is a guest's, and sees nothing until it joins a tenant. With a mail server the answer is 202, whether or not the address has an account.").amend(describeMailedReply)
	offer(s, "POST /auth/verify-email", server.SameOrigin, "verify-email", http.StatusOK, charged(h, h.verifyEmail), "Prove an address by its link", "")
	offer(s, "POST /auth/verify-email/request", server.Person, "request-verification", http.StatusNoContent, h.requestVerification,
		"Have a link mailed that proves your address", "")

	offer(s, "POST /auth/password-reset/request", server.SameOrigin, "request-password-reset", http.StatusAccepted, charged(h, h.requestReset),
		"Have a reset link mailed", "The answer is the same, and as quick, whether or not the address has an account.")
	offer(s, "POST /auth/password-reset/confirm", server.SameOrigin, "reset-password", http.StatusNoContent, charged(h, h.confirmReset),
		"Set a password by a reset link", "A link works once, within an hour. All of the account's sessions end.")
	offer(s, "POST /auth/users/{user}/reset-link", server.Needs(policy.UsersWrite), "create-reset-link", http.StatusCreated, h.createResetLink,
		"Get a reset link to pass on", controlsAll+"It replaces the one that was got before.")
}

// explainEnrollment gives the replies for the errors of registration, links and mail.
func explainEnrollment(err error) *Error {
	return replyFor(err, []fixedReply{
		{enroll.ErrOff, http.StatusForbidden, "REGISTRATION_OFF", "Registration is off. Ask an admin for an account."},
		{enroll.ErrNeedInvitation, http.StatusForbidden, "INVITATION_REQUIRED", "Registration needs an invitation to a part of the home."},
		{enroll.ErrFull, http.StatusForbidden, "REGISTRATION_FULL", "No more accounts can be registered. Ask an admin for one."},
		{enroll.ErrBadLink, http.StatusBadRequest, "INVALID_LINK", "This link is not valid. It may have been used, or have expired. Ask for a new one."},
		{enroll.ErrNoMail, http.StatusConflict, "MAIL_OFF", "Latchkey has no mail server. An admin can mark your address as verified."},
		{enroll.ErrNoAddress, http.StatusConflict, "NOTHING_TO_VERIFY", "Your account has no address, or it is verified already."},
		{enroll.ErrNotSent, http.StatusBadGateway, "MAIL_FAILED", "The mail server did not take the mail. Latchkey's log and audit log have the cause."},
	})
}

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
}

type registerOutput struct {
	Status int
	Body   Registered
}

func describeMailedReply(op *huma.Operation, _ huma.Registry) {
	accepted := *op.Responses["201"]
	accepted.Description, op.Responses["202"] = "A mail tells the rest", &accepted
}

func (h authHandlers) register(r request, in *struct{ Body Registration }) (*registerOutput, error) {
	outcome, err := h.Enroll.Register(r.ctx, r.caller, enroll.Application(in.Body))
	switch {
	case err != nil:
		return nil, err
	case outcome.MustVerify:
		return &registerOutput{http.StatusAccepted, Registered{true, true, "Check your mail, and open its link before you sign in."}}, nil
	case outcome.Mailed:
		return &registerOutput{http.StatusAccepted, Registered{true, false, "Check your mail. If this address is new here, you can sign in already."}}, nil
	}
	return &registerOutput{http.StatusCreated, Registered{Message: "Your account is ready. Sign in."}}, nil
}

// Verified names the address that has been proved.
type Verified struct {
	Email string `json:"email"`
}

func (h authHandlers) verifyEmail(r request, in *struct{ Body LinkToken }) (*reply[Verified], error) {
	email, err := h.Enroll.Verify(r.ctx, r.caller, in.Body.Token)
	return &reply[Verified]{Verified{email}}, err
}

func (h authHandlers) requestVerification(r request, _ *struct{}) (*struct{}, error) {
	return &struct{}{}, h.Enroll.RequestVerification(r.ctx, r.caller)
}
