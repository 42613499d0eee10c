package gateway

import (
	"context"

	"latchkey/internal/home"
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/webhook"
	"latchkey/internal/store/follow"
)

// house is the way to the home, for each of its jobs.
type house struct {
	*home.Home
	users      *haUsers
	rearranged *follow.Signal
}

func (g *Gateway) openHouse(ctx context.Context) (house, error) {
	listed, err := webhook.Open(ctx, g.db, g.Audit)
	if err != nil {
		return house{}, err
	}
	rearranged := new(follow.Signal)
	h := home.New(home.Options{
		Mirror: g.mirror, Audit: g.Audit, Groups: automationgroup.New(g.db, g.Audit), Webhooks: listed, Logger: g.logger,
		Rearranged: rearranged,
		// Only the Supervisor has Core's socket at an address of its own.
		ViaSupervisor: g.cfg.HASocketURL != "", Direct: g.cfg.HADirect,
	})
	users := &haUsers{house: h.Users, accounts: g.Accounts, logger: g.logger}
	g.tasks = append(g.tasks, h.Webhooks.Run, users.follow)
	return house{h, users, rearranged}, nil
}
