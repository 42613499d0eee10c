package gateway

import (
	"context"
	"errors"

	"latchkey/internal/account"
	"latchkey/internal/config"
	"latchkey/internal/home"
	"latchkey/internal/server/api"
	"latchkey/internal/signin"
)

// openAuth adds sign-in, sessions, users and the first run to the API.
func (g *Gateway) openAuth(ctx context.Context, router *api.Router, house *home.Home) error {
	service, err := signin.Open(ctx, signin.Options{
		Accounts: g.Accounts, Sessions: g.Sessions, Audit: g.Audit, DataDir: g.cfg.DataDir, Now: g.now, Logger: g.logger,
		Passwords: g.cfg.AuthStrategy != config.StrategyIngress || g.cfg.LocalAccounts,
		IdentifyHAToken: func(ctx context.Context, token string) (account.HAUser, error) {
			user, err := house.IdentifyHAToken(ctx, token)
			if errors.Is(err, home.ErrBadHAToken) {
				err = signin.ErrBadHAToken
			}
			return account.HAUser(user), err
		},
	})
	if err != nil {
		return err
	}
	g.tasks = append(g.tasks, service.Run)
	api.RegisterAuth(router, api.AuthOptions{Accounts: g.Accounts, Sessions: g.Sessions, SignIn: service, Strategy: g.cfg.AuthStrategy})
	return nil
}
