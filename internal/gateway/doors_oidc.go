package gateway

import (
	"context"

	"latchkey/internal/home"
)

func (g *Gateway) openProviders(_ context.Context, _ *home.Home) error { return nil }
