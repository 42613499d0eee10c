package gateway

import (
	"context"
	"fmt"

	"latchkey/internal/config"
	"latchkey/internal/identity/consent"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/oidc"
	"latchkey/internal/identity/signin"
)

// services are the ways in which someone gets a session, an account or a key.
type services struct {
	signIn    *signin.Service
	enroll    *enroll.Service
	providers *oidc.Service
	consent   *consent.Service
}

func (g *Gateway) openServices(ctx context.Context, users *haUsers) (s services, err error) {
	cfg := g.cfg
	s.signIn, err = signin.Open(ctx, signin.Options{
		Accounts: g.Accounts, Sessions: g.Sessions, Audit: g.Audit, DataDir: cfg.DataDir, Changed: g.changed, Now: g.now, Logger: g.logger,
		Passwords:           cfg.AuthStrategy != config.StrategyIngress || cfg.LocalAccounts,
		RequireVerification: cfg.RequireEmailVerification,
		IdentifyHAToken:     users.accountOfToken,
	})
	if err != nil {
		return s, err
	}

	mailer, err := mailServer(cfg)
	if err != nil {
		return s, err
	}
	s.enroll = enroll.New(enroll.Options{
		DB: g.db, Accounts: g.Accounts, Tenants: g.Tenants, Tokens: g.Tokens, Audit: g.Audit, Mail: mailer,
		PublicURL: cfg.PublicURL, Mode: enroll.Mode(cfg.Registration), Passwords: s.signIn.Passwords(),
		RequireVerification: cfg.RequireEmailVerification, Now: g.now, Sure: g.clock.Sure, Logger: g.logger,
	})

	roots, err := config.RootCAs(cfg.OIDCCAFile)
	if err != nil {
		return s, fmt.Errorf("oidc_ca_file: %w", err)
	}
	s.providers, err = oidc.Open(ctx, oidc.Options{
		DB: g.db, Audit: g.Audit, Accounts: g.Accounts, Sessions: g.Sessions, Tenants: g.Tenants, Tokens: g.Tokens, SignIn: s.signIn,
		DataDir: cfg.DataDir, PublicURL: cfg.PublicURL, Configured: configuredProvider(cfg), RootCAs: roots, Now: g.now, Logger: g.logger,
	})
	if err != nil {
		return s, err
	}

	s.consent = consent.New(consent.Options{DB: g.db, Tokens: g.Tokens, Audit: g.Audit, Now: g.now, Sure: g.clock.Sure})
	g.tasks = append(g.tasks, s.signIn.Run, s.enroll.Run)
	return s, nil
}
