package enroll

import (
	"cmp"
	"context"
	"database/sql"
	"errors"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/link"
	"latchkey/internal/identity/mail"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
)

// maxRegistered bounds the memory that strangers can take, since all accounts are held there.
const maxRegistered = 1000

// Application asks for an account.
type Application struct {
	Email, Password, DisplayName string
	// Invitation, if given, is accepted along with it.
	Invitation link.Secret
}

// Outcome is all that an applicant is told.
type Outcome struct {
	// Mailed says that a mail tells the rest. Otherwise the account has been made.
	Mailed bool
	// MustVerify says that nothing is made until the mail's link is opened.
	MustVerify bool
	// HadAccount says that nothing was made: the applicant's own account has accepted the invitation.
	HadAccount bool
}

// registration is an application that is in order.
type registration struct {
	email, displayName string
	password           account.PasswordHash
	invitationID       string
}

// Register makes a guest's account with an empty personal tenant, now or when its
// address is proved. Its error is [ErrOff], [ErrNeedInvitation], [ErrFull], a
// one that [tenant.Refused] knows, [problem.Limited], or one of [account.Store.Create]. It has
// [account.CodeTaken] only without mail, or for one who has proved the address.
func (s *Service) Register(ctx context.Context, by policy.Caller, a Application) (_ Outcome, err error) {
	inv, err := s.invitationOf(by, a)
	if errors.Is(err, tenant.ErrNoInvitation) {
		return Outcome{}, err // That is on record already.
	}
	defer func() { s.auditRefusal(by, actionRegister, "", err) }()
	if err != nil {
		return Outcome{}, err
	}
	r, err := s.check(ctx, a, inv)
	if err != nil {
		return Outcome{}, err
	}
	if joined, err := s.joinAsClaimant(ctx, by, a, inv); joined || err != nil {
		return Outcome{HadAccount: joined}, err
	}
	if !s.SendsMail() || inv.Mailed {
		return Outcome{}, s.opts.Tenants.Write(ctx, func(tx *sql.Tx) error {
			_, err := s.admit(tx, by, r, inv.Mailed)
			return err
		})
	}

	if err := s.rations.spend(toAddress(actionRegister, r.email), toAnyone(actionRegister)); err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Mailed: true, MustVerify: s.opts.RequireVerification || inv.Email != ""}
	var message mail.Message
	err = s.opts.Tenants.Write(ctx, func(tx *sql.Tx) (err error) {
		message, err = s.apply(tx, by, r, outcome.MustVerify)
		return err
	})
	if err != nil {
		return Outcome{}, err
	}
	s.later(func(ctx context.Context) { _ = s.send(ctx, by, message) })
	return outcome, nil
}

// joinAsClaimant accepts a mailed invitation for the unverified account that has its address, if the applicant
// gives that account's password. Registering would take the address from their own account. There is one guess: a
// wrong one registers.
func (s *Service) joinAsClaimant(ctx context.Context, by policy.Caller, a Application, inv tenant.Invitation) (joined bool, err error) {
	if !inv.Mailed {
		return false, nil
	}
	attempt, err := s.opts.Accounts.Attempt(ctx, inv.Email)
	if attempt == nil {
		return false, err
	}
	u := attempt.User
	if !u.OnlyClaimsEmail() || !u.Working() {
		return false, nil
	}
	if right, err := attempt.Try(ctx, a.Password); !right {
		return false, err
	}
	return true, s.opts.Tenants.Write(ctx, func(tx *sql.Tx) error { return s.opts.Tenants.AcceptTx(tx, u.As(by), inv.ID) })
}

// Admits reports whether someone who has no account can register with an invitation.
// Anyone can make an empty tenant, so an invitation to one is no ticket by itself.
func (s *Service) Admits(inv tenant.Invitation) bool {
	return s.opts.Mode == Open || s.opts.Mode == ByInvitation && inv.Tenant.Sanctioned()
}

// invitationOf returns the zero value for an application that has none, and needs none.
func (s *Service) invitationOf(by policy.Caller, a Application) (inv tenant.Invitation, err error) {
	if s.opts.Mode != Open && s.opts.Mode != ByInvitation {
		return inv, ErrOff
	}
	if a.Invitation != "" {
		inv, err = s.opts.Tenants.Preview(by, a.Invitation)
	}
	if err == nil && s.opts.Mode == ByInvitation && (inv.Tenant == nil || !inv.Tenant.Sanctioned()) {
		err = ErrNeedInvitation
	}
	return inv, err
}

// check hashes the password whatever is to come of it, so that every answer takes that long.
func (s *Service) check(ctx context.Context, a Application, inv tenant.Invitation) (r registration, err error) {
	r = registration{displayName: a.DisplayName, invitationID: inv.ID}
	r.email, _ = account.ParseEmail(a.Email)
	// A profile without an address would be faulted for its lack of a username.
	faults := account.Profile{Email: cmp.Or(r.email, "none"), DisplayName: a.DisplayName, GivenRole: policy.RoleGuest}.Faults()
	if faults = append(faults, account.PasswordFaults("password", a.Password)...); len(faults) > 0 {
		return r, account.Invalid(faults...)
	}
	if inv.Email != "" && inv.Email != r.email {
		return r, tenant.ErrOtherAddress
	}
	r.password, err = s.opts.Accounts.HashPassword(ctx, a.Password)
	return r, err
}

// apply deals with an address that has not been proved, and returns the mail for
// it. Each way through writes to the disk.
func (s *Service) apply(tx *sql.Tx, by policy.Caller, r registration, mustVerify bool) (mail.Message, error) {
	if err := s.checkRoom(tx); err != nil {
		return mail.Message{}, err
	}
	holder, err := s.opts.Accounts.ByEmailTx(tx, r.email)
	free := errors.Is(err, account.ErrNotFound)
	switch {
	case err != nil && !free:
		return mail.Message{}, err
	case !free && !holder.OnlyClaimsEmail():
		entry := audit.EntryFor(by, actionRegister, holder.ID, reasonTaken)
		entry.Outcome, entry.Code = audit.Refused, codeTaken
		return s.takenMail(r.email), s.opts.Audit.RecordTx(tx, entry)
	case !free || mustVerify:
		secret, err := s.postpone(tx, by, r)
		return s.registrationMail(r.email, secret, !free), err
	}
	u, err := s.admit(tx, by, r, false)
	if err != nil {
		return mail.Message{}, err
	}
	secret, _, err := s.issue(tx, verifying(), accountLink{userID: u.ID, mailed: true})
	return s.verificationMail(r.email, secret), err
}

// admit makes the account and its personal tenant, and accepts its invitation.
func (s *Service) admit(tx *sql.Tx, by policy.Caller, r registration, proved bool) (account.User, error) {
	if err := s.checkRoom(tx); err != nil {
		return account.User{}, err
	}
	u, err := s.opts.Accounts.RegisterTx(tx, by, account.Profile{Email: r.email, EmailVerified: proved, DisplayName: r.displayName}, r.password)
	if err == nil {
		err = s.opts.Tenants.CreatePersonalTx(tx, u.As(by), u)
	}
	if err == nil && r.invitationID != "" {
		err = s.opts.Tenants.AcceptTx(tx, u.As(by), r.invitationID)
	}
	return u, err
}

func (s *Service) checkRoom(tx *sql.Tx) error {
	count, err := s.opts.Accounts.CountRegisteredTx(tx)
	if err == nil && count >= maxRegistered {
		return ErrFull
	}
	return err
}
