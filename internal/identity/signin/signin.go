// Package signin turns a password, a Home Assistant token or the setup token into
// a session, and bounds how fast anyone can guess at them.
//
// Its limits apply to these attempts alone. The gate never asks them, so they
// cannot stop a token or a session that already works.
package signin

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/store/follow"
)

// ErrPasswordsOff is the error for a password while the settings allow none.
var ErrPasswordsOff = problem.New(problem.Forbidden, "passwords_off", "Sign-in with a password is off. The setting local_accounts turns it on.")

// ErrUnverified is the error for the right password of a registered account that must first prove its address.
var ErrUnverified = problem.New(problem.Forbidden, "email_not_verified",
	"Verify your email address first. The link of a password reset does that too.")

// Options are what a [Service] works with. All are required.
type Options struct {
	Accounts *account.Store
	Sessions *session.Store
	Audit    *audit.Log
	// IdentifyHAToken asks Core whose token this is, and returns their account. Its
	// error for a token that Core refuses is [ErrBadHAToken].
	IdentifyHAToken func(ctx context.Context, token string) (userID string, err error)
	// Passwords turns on sign-in with a password, and the first-run setup.
	Passwords bool
	// RequireVerification keeps out the registered accounts whose address is not verified.
	RequireVerification bool
	DataDir             string
	Now                 func() time.Time
	Logger              *slog.Logger
	// Changed is raised when the accounts may have changed.
	Changed *follow.Signal
}

// Service signs people in. It is safe for concurrent use.
type Service struct {
	opts      Options
	addresses *addressLimits
	core      *coreLimit
	// setup is the setup token, and nil once setup is closed. Only a new start opens it again.
	setup atomic.Pointer[string]
}

// Open offers the setup token if the first account is still to be made. With
// passwords off, it ends the sessions that began with one.
func Open(ctx context.Context, opts Options) (*Service, error) {
	s := &Service{opts: opts, addresses: newAddressLimits(opts.Now), core: newCoreLimit(opts.Now)}
	if !opts.Passwords {
		if err := opts.Sessions.EndMethod(ctx, session.MethodPassword); err != nil {
			return nil, fmt.Errorf("end the sessions that began with a password: %w", err)
		}
	}
	return s, s.offerSetup()
}

// Passwords reports whether sign-in with a password is on.
func (s *Service) Passwords() bool { return s.opts.Passwords }

// Charge counts a request to a sign-in route against its address. Call it once
// for each, before the method that judges it. Its error is [problem.Limited].
func (s *Service) Charge(by policy.Caller) error {
	err := s.addresses.charge(by.Address)
	s.auditFailure(by, actionLogin, account.User{}, err)
	return err
}

// Password signs in by username or email. Its error is [problem.Limited],
// [ErrPasswordsOff], [ErrUnverified], [account.ErrBusy] or one of [account.Attempt.Settle].
func (s *Service) Password(ctx context.Context, by policy.Caller, name, password string, origin session.Origin) (proofs session.Proofs, err error) {
	var target account.User
	defer func() { s.auditFailure(by, actionLogin, target, err) }()
	if !s.opts.Passwords {
		return proofs, ErrPasswordsOff
	}
	// Five slips lock both the account and the address. The account's lock is the more useful to hear of.
	attempt, err := s.opts.Accounts.Attempt(ctx, name)
	if attempt != nil {
		target = attempt.User
	}
	if err != nil {
		return proofs, err
	}
	if err := s.addresses.check(by.Address, attempt.Target()); err != nil {
		return proofs, err
	}
	right, err := attempt.Try(ctx, password)
	if err != nil {
		return proofs, err
	}
	if err := s.addresses.settle(by.Address, attempt.Target(), right); err != nil {
		return proofs, err
	}
	origin.Method = session.MethodPassword
	err = attempt.Settle(ctx, by, func(tx *sql.Tx, u account.User) (err error) {
		if s.opts.RequireVerification && u.OnlyClaimsEmail() {
			return ErrUnverified
		}
		proofs, err = s.opts.Sessions.BeginTx(tx, u.As(by), origin)
		return err
	})
	return proofs, err
}

// Refresh is [session.Store.Refresh]. Only a failure is charged to the address.
func (s *Service) Refresh(ctx context.Context, by policy.Caller, token, csrf string) (session.Proofs, error) {
	proofs, err := s.opts.Sessions.Refresh(ctx, by, token, csrf)
	if code, _ := describe(err); code == "" {
		return proofs, err // It worked, the disk failed, or a reuse is already on record.
	}
	if limited := s.addresses.charge(by.Address); limited != nil {
		err = limited
	}
	s.auditFailure(by, actionRefresh, account.User{}, err)
	return proofs, err
}
