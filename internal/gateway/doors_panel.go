package gateway

import (
	"io/fs"

	"latchkey/internal/server/panel"
	"latchkey/web"
)

// AsDemo lets a link sign its visitor in to the panel.
func AsDemo() Option { return func(d *Data) { d.demo = true } }

func (g *Gateway) openPanel() error {
	build, err := fs.Sub(web.Dist, "dist")
	if err != nil {
		return err
	}
	return panel.Register(g.server, build, g.demo)
}
