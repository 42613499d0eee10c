package gateway

import (
	"context"

	"latchkey/internal/home"
)

func (g *Gateway) openSharing(_ context.Context, _ *home.Home) error { return nil }
