package gateway

import (
	"github.com/labstack/echo/v4"

	"latchkey/internal/consent"
	"latchkey/internal/home"
	"latchkey/internal/server"
	"latchkey/internal/server/api"
	"latchkey/internal/server/oauth"
)

// openConsent lets apps ask for a key, and people answer them.
func (g *Gateway) openConsent(house *home.Home) {
	service := consent.New(consent.Options{DB: g.db, Tokens: g.Tokens, Audit: g.Audit, Now: g.now})
	off := !g.cfg.OAuthServer
	oauth.Register(g.server, oauth.Options{Consent: service, Issuer: g.issuer, Off: off, Logger: g.logger})
	api.RegisterConsent(g.router, api.ConsentOptions{Consent: service, Tokens: g.Tokens, Home: house, Issuer: g.issuer, Off: off})
}

// issuer is the URL by which apps know this server.
func (g *Gateway) issuer(c echo.Context) string {
	if g.cfg.PublicURL != "" {
		return g.cfg.PublicURL
	}
	return g.server.Origin(c) + server.IngressPath(c)
}

// mcpChallenge tells an agent where to sign in, if it can.
func (g *Gateway) mcpChallenge(c echo.Context) string {
	if !g.cfg.OAuthServer {
		return ""
	}
	return oauth.MCPChallenge(g.issuer(c))
}
