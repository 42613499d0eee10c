package gateway

import (
	"context"
	"errors"

	"latchkey/internal/config"
	"latchkey/internal/home"
	"latchkey/internal/identity/signin"
	"latchkey/internal/server/api"
)

// openAuth adds sign-in, sessions, users and the first run to the API.
func (g *Gateway) openAuth(ctx context.Context) error {
	service, err := signin.Open(ctx, signin.Options{
		Accounts: g.Accounts, Sessions: g.Sessions, Audit: g.Audit, DataDir: g.cfg.DataDir, Now: g.now, Logger: g.logger,
		Passwords:           g.cfg.AuthStrategy != config.StrategyIngress || g.cfg.LocalAccounts,
		RequireVerification: g.cfg.RequireEmailVerification,
		IdentifyHAToken:     g.haUsers.accountOfToken,
	})
	if err != nil {
		return err
	}
	g.signIn, g.tasks = service, append(g.tasks, service.Run)
	if err := g.openEnrollment(service.Passwords()); err != nil {
		return err
	}
	api.RegisterAuth(g.router, api.AuthOptions{
		Accounts: g.Accounts, Sessions: g.Sessions, SignIn: service, Tenants: g.Tenants, Enroll: g.enroll, Strategy: g.cfg.AuthStrategy,
	})
	return nil
}

// accountOfToken links the account through sync, so that a role that Core has just changed is not put back.
func (u *haUsers) accountOfToken(ctx context.Context, token string) (userID string, err error) {
	user, err := u.house.IdentifyHAToken(ctx, token)
	if err == nil {
		userID, err = u.sync(ctx, user.ID)
	}
	if errors.Is(err, home.ErrBadHAToken) || err == nil && userID == "" {
		return "", signin.ErrBadHAToken
	}
	return userID, err
}
