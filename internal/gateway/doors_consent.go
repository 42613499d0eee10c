package gateway

import (
	"latchkey/internal/home"
	"latchkey/internal/identity/consent"
	"latchkey/internal/server/api"
	"latchkey/internal/server/oauth"
)

// openConsent lets apps ask for a key, and people answer them.
func (g *Gateway) openConsent(house *home.Home) {
	service := consent.New(consent.Options{DB: g.db, Tokens: g.Tokens, Audit: g.Audit, Now: g.now})
	issuer, off := g.server.RootURL(g.cfg.PublicURL), !g.cfg.OAuthServer
	oauth.Register(g.server, oauth.Options{Consent: service, Issuer: issuer, Off: off, Logger: g.logger})
	api.RegisterConsent(g.router, api.ConsentOptions{Consent: service, Tokens: g.Tokens, Home: house, Issuer: issuer, Off: off})
}
