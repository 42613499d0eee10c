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
	ErrOff            = errors.New("registration is turned off")
	ErrNeedInvitation = errors.New("registration needs an invitation to a part of the home")
	ErrFull           = errors.New("no more accounts can be registered")
	ErrBadLink        = errors.New("the link is unknown, used or expired")
	ErrNoMail         = errors.New("no mail server is set up")
	ErrNoAddress      = errors.New("the account has no address that needs verifying")
	// ErrNotSent wraps the failure of a mail server.
	ErrNotSent = errors.New("the mail was not sent")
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
