package gateway

import (
	"latchkey/internal/home"
	"latchkey/internal/server/api"
)

func (g *Gateway) openInsight(*home.Home) error {
	api.RegisterInsight(g.router)
	return nil
}
