// Package enroll lets people in without an admin's hand: it registers accounts,
// verifies addresses, resets passwords, and mails invitations.
//
// Its callers are mostly strangers. Where mail is set up, an answer never depends
// on whether an address has an account; only the mail to that address does. Such
// mail is sent after the answer, and is rationed.
package enroll

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/mail"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/store"
)

// Mode says who may register.
type Mode string

// The modes.
const (
	Off          Mode = "off"
	ByInvitation Mode = "invitation"
	Open         Mode = "open"
)

// Why a request is refused.
var (
	ErrOff            = problem.New(problem.Forbidden, "registration_off", "Registration is off. Ask an admin for an account.")
	ErrNeedInvitation = problem.New(problem.Forbidden, "invitation_required", "Registration needs an invitation to a part of the home.")
	ErrFull           = problem.New(problem.Forbidden, "registration_full", "No more accounts can be registered. Ask an admin for one.")
	ErrBadLink        = problem.New(problem.Malformed, "invalid_link",
		"This link is not valid. It may have been used, or have expired. Ask for a new one.")
	ErrNoMail    = problem.New(problem.Conflict, "mail_off", "Latchkey has no mail server. An admin can mark your address as verified.")
	ErrNoAddress = problem.New(problem.Conflict, "nothing_to_verify", "Your account has no address, or it is verified already.")
	// ErrNotSent wraps the failure of a mail server.
	ErrNotSent = problem.New(problem.Upstream, "mail_failed", "The mail server did not take the mail. Latchkey's log and audit log have the cause.").
			Because("the mail was not sent")
)

// Options are what a [Service] works with. All but Mail and PublicURL are required.
type Options struct {
	DB       *store.DB
	Accounts *account.Store
	Tenants  *tenant.Store
	Tokens   *token.Store
	Audit    *audit.Log
	Mail     *mail.Server

	// PublicURL is what every link is built on. Mail needs it.
	PublicURL string
	Mode      Mode
	// Passwords says whether accounts may sign in with a password. If not, none can be registered or reset.
	Passwords bool
	// RequireVerification makes an account only once its address is proved. It needs Mail.
	RequireVerification bool

	Now    func() time.Time
	Logger *slog.Logger
	// Sure is the time by which a link that has run out may be deleted. Default: Now.
	Sure func() time.Time
}

// Service is safe for concurrent use.
type Service struct {
	opts    Options
	rations *rations
	errands chan func(context.Context)
}

// New returns a service. Mail to strangers waits for [Service.Run].
func New(opts Options) *Service {
	if !opts.Passwords {
		opts.Mode = Off
	}
	if opts.Sure == nil {
		opts.Sure = opts.Now
	}
	return &Service{opts: opts, rations: newRations(opts.Now), errands: make(chan func(context.Context), maxErrands)}
}

// Mode returns who may register.
func (s *Service) Mode() Mode { return s.opts.Mode }

// SendsMail reports whether a mail server is set up.
func (s *Service) SendsMail() bool { return s.opts.Mail != nil }

// ResetsByMail reports whether a forgotten password can be reset without an admin.
func (s *Service) ResetsByMail() bool { return s.SendsMail() && s.opts.Passwords }

// auditRefusal records err if it is a matter of rights, and not of bad input or the disk.
func (s *Service) auditRefusal(by policy.Caller, action, subject string, err error) {
	entry := audit.EntryFor(by, action, subject, "")
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		entry = entry.Refusing(refusal)
	} else if entry.Code, entry.Reason = describe(err); entry.Code == "" {
		return
	}
	s.opts.Audit.Refuse(entry)
}
