package gateway

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"latchkey/internal/home"
	"latchkey/internal/server/api"
	"latchkey/internal/server/mcp"
	"latchkey/internal/server/oauth"
)

func (g *Gateway) openAgentDoors(house *home.Home) {
	api.RegisterEvents(g.router, house)
	api.RegisterDocs(g.router, g.Tokens)
	mcp.Register(g.server, house, g.logger, Version(), oauth.MCPChallenge(g.server.RootURL(g.cfg.PublicURL), !g.cfg.OAuthServer))
}

// OpenAPI returns the description of /api/v1. It wires a gateway that it never
// runs, so it needs no Core and opens no port.
func OpenAPI(ctx context.Context) (document []byte, err error) {
	dir, err := os.MkdirTemp("", "latchkey-openapi-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	cfg, err := DefaultConfig(dir, "http://127.0.0.1", "unused")
	if err != nil {
		return nil, err
	}
	g, err := New(ctx, cfg, slog.New(slog.DiscardHandler))
	if err != nil {
		return nil, err
	}
	document, err = g.router.OpenAPI()
	return document, errors.Join(err, g.Close())
}
