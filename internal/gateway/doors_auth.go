package gateway

import (
	"context"

	"latchkey/internal/home"
	"latchkey/internal/server/api"
)

func (g *Gateway) openAuth(_ context.Context, _ *api.Router, _ *home.Home) error { return nil }
