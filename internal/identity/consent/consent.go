// Package consent lets an app ask for a key, and a person decide what it opens.
// It is the authorization-code flow of OAuth 2.1, and Home Assistant's variant
// of it, without their HTTP.
//
// A request is kept nowhere: it travels with the browser, and is checked afresh
// at each step. An approval waits in memory for its code. Only when that is
// redeemed is there a token, and a refresh token that is good for as long as the
// token is. Nothing is ever fetched from an app.
package consent

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/ration"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

// Options are what a [Service] works with. All are required.
type Options struct {
	DB     *store.DB
	Tokens *token.Store
	Audit  *audit.Log
	Now    func() time.Time
	// Sure is the time by which a client that was never used may be deleted.
	Sure func() time.Time
}

// Service is the authorization server. It is safe for concurrent use.
type Service struct {
	opts          Options
	approvals     approvals
	registrations *ration.ByAddress
}

// New returns a service. It has no task to run: what expires is cleared when something new arrives.
func New(opts Options) *Service {
	return &Service{opts: opts, registrations: ration.New(registrationInterval, registrationBurst)}
}

// Approve returns the URL that takes a code to the app. The code gives a token
// with spec, made by the person by. The errors are those of [token.Store.Create], and [ErrBusy].
func (s *Service) Approve(ctx context.Context, by policy.Caller, r Request, spec token.Spec) (string, error) {
	if by.Source != policy.SourceSession && by.Source != policy.SourceIngress {
		return "", policy.NotGranted("Only a person can approve an app.")
	}
	if err := s.opts.Tokens.Vet(ctx, by, spec); err != nil {
		return "", err
	}
	code, err := s.approvals.add(&approval{request: r, by: by, spec: spec, at: s.opts.Now()})
	if err != nil {
		return "", err
	}
	if err := s.record(ctx, by, "consent.approve", r, fmt.Sprintf("Approved %q for the app at %s.", spec.Name, r.ReturnsTo())); err != nil {
		return "", err
	}
	return r.answer(url.Values{"code": {code}}), nil
}

// Deny returns the URL that tells the app so.
func (s *Service) Deny(ctx context.Context, by policy.Caller, r Request) (string, error) {
	if err := s.record(ctx, by, "consent.deny", r, fmt.Sprintf("Denied the app at %s.", r.ReturnsTo())); err != nil {
		return "", err
	}
	return r.answer(url.Values{"error": {AccessDenied}}), nil
}

func (s *Service) record(ctx context.Context, by policy.Caller, action string, r Request, what string) error {
	_, err := s.opts.Audit.Begin(ctx, audit.EntryFor(by, action, r.Client.ID, what))
	return err
}
