package gateway

import (
	"context"

	"latchkey/internal/home"
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/webhook"
)

// house is the way to the home, for each of its jobs.
type house struct {
	home     *home.Home
	manager  *home.Manager
	webhooks *home.Webhooks
	users    *haUsers
}

func (g *Gateway) openHouse(ctx context.Context) (house, error) {
	listed, err := webhook.Open(ctx, g.db, g.Audit)
	if err != nil {
		return house{}, err
	}
	h := home.New(g.mirror, g.Audit, g.logger)
	h.ReachCoreBy(g.cfg.HADirect)
	// Only the Supervisor has Core's socket at an address of its own.
	webhooks := home.NewWebhooks(h, listed, g.cfg.HASocketURL != "")
	users := &haUsers{house: h, accounts: g.Accounts, logger: g.logger}
	g.tasks = append(g.tasks, webhooks.Run, users.follow)
	return house{h, home.NewManager(h, automationgroup.New(g.db, g.Audit)), webhooks, users}, nil
}
