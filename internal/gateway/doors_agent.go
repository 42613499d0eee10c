package gateway

import (
	"latchkey/internal/home"
	"latchkey/internal/server/api"
)

func (g *Gateway) openAgentDoors(_ *api.Router, _ *home.Home) error { return nil }
