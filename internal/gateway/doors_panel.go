package gateway

import (
	"io/fs"

	"latchkey/internal/server/panel"
	"latchkey/web"
)

func (g *Gateway) openPanel() error {
	build, err := fs.Sub(web.Dist, "dist")
	if err != nil {
		return err
	}
	return panel.Register(g.server, build)
}
