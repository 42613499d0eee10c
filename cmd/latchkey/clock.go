package main

import (
	"context"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
)

type clockAcceptCommand struct{ config.Flags }

func (c *clockAcceptCommand) Run(ctx context.Context) error {
	return withData(ctx, c.Flags, func(data *gateway.Data, _ string) error {
		if err := data.AcceptClock(ctx, gateway.Operator()); err != nil {
			return err
		}
		say("Latchkey takes the time to be %s. A key that expires later than that works, even if it had expired.",
			data.Tokens.Now().In(homeZone(data)).Format(time.RFC3339))
		return nil
	})
}
