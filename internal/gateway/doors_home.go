package gateway

import (
	"context"

	"latchkey/internal/home"
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/webhook"
	"latchkey/internal/server/api"
)

func (g *Gateway) openHomeAPI(ctx context.Context, house *home.Home) error {
	listed, err := webhook.Open(ctx, g.db, g.Audit)
	if err != nil {
		return err
	}
	// Only the Supervisor has Core's socket at an address of its own.
	webhooks := home.NewWebhooks(house, listed, g.cfg.HASocketURL != "")
	g.tasks = append(g.tasks, webhooks.Run)
	api.RegisterHome(g.router, home.NewManager(house, automationgroup.New(g.db, g.Audit)), webhooks)
	return nil
}
