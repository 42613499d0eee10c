// Package oidc signs people in through identity providers: any OpenID Connect
// issuer, and Google, Apple and GitHub by preset.
//
// A person is an issuer and a subject. The first sign-in makes an account, and each
// one sets its role and tenants from the provider's claims. An identity that someone
// links to an account they already have never changes that account's role.
//
// No provider is asked anything until a person sets out for it, and a sign-in in
// progress lives in a sealed cookie and not on the server.
package oidc

import (
	"context"
	"crypto/x509"
	"database/sql"
	"fmt"
	"log/slog"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/seal"
)

// Options are what a [Service] works with.
type Options struct {
	DB       *store.DB
	Audit    *audit.Log
	Accounts *account.Store
	Sessions *session.Store
	Tenants  *tenant.Store
	Tokens   *token.Store
	SignIn   *signin.Service
	DataDir  string
	// PublicURL is the origin at which browsers reach the published port, if it is known.
	PublicURL string
	// Configured is the provider from the settings, or nil.
	Configured *Provider
	// RootCAs, unless nil, replace the system's.
	RootCAs *x509.CertPool
	Now     func() time.Time
	Logger  *slog.Logger
}

// Service keeps the providers and identities, and runs sign-ins. It is safe for concurrent use.
type Service struct {
	opts    Options
	issuers *issuers
	// tripKey and spent begin together, so a restart cannot make a used state work again.
	tripKey *seal.Key
	spent   spentStates
}

// Open checks the provider from the settings, and ends the sessions of one that has been taken out of them.
func Open(ctx context.Context, opts Options) (*Service, error) {
	s := &Service{opts: opts, issuers: newIssuers(opts.RootCAs, opts.Now), tripKey: seal.NewKey()}
	if opts.Configured != nil {
		p := *opts.Configured
		p.Slug, p.Kind, p.FromSettings = SettingsSlug, KindOIDC, true
		s.complete(&p)
		if faults := p.faults(""); faults != nil {
			return nil, fmt.Errorf("the oidc_ settings: %w", account.Invalid(faults...))
		}
		s.opts.Configured = &p
	}
	return s, s.write(ctx, func(tx *sql.Tx) error {
		opts.DB.UseReserve(tx, store.All)
		if err := s.noteConfiguredGroups(tx); err != nil {
			return err
		}
		return s.endStraySessions(ctx, tx, policy.Caller{}, "")
	})
}

// write commits change, and has the accounts, sessions and tenants in memory before it returns.
func (s *Service) write(ctx context.Context, change func(*sql.Tx) error) error {
	return s.opts.Tenants.Write(ctx, change)
}

// endStraySessions ends those of every provider that is gone or turned off, and of one more.
func (s *Service) endStraySessions(ctx context.Context, tx *sql.Tx, by policy.Caller, also string) error {
	providers, err := s.all(context.WithoutCancel(ctx), tx)
	if err != nil {
		return err
	}
	var kept []string
	for _, p := range providers {
		if !p.Disabled && p.Slug != also {
			kept = append(kept, p.Slug)
		}
	}
	ended, err := s.opts.Sessions.KeepProvidersTx(tx, kept)
	if err != nil || ended == 0 {
		return err
	}
	what := fmt.Sprintf("An identity provider is gone or turned off. Sessions ended: %d.", ended)
	return s.opts.Audit.RecordTx(tx, audit.EntryFor(by, "session.end", string(session.MethodProvider), what))
}
