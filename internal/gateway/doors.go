package gateway

import (
	"io/fs"

	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/api"
	"latchkey/internal/server/haapi"
	"latchkey/internal/server/mcp"
	"latchkey/internal/server/metrics"
	"latchkey/internal/server/oauth"
	"latchkey/internal/server/panel"
	"latchkey/web"
)

// openDoors makes the gate, and hangs each door behind it.
func (g *Gateway) openDoors(h house, s services, endpoints []policy.Endpoint) error {
	g.server = server.New(g.gateOptions(h.users))
	issuer, consentOff := g.server.RootURL(g.cfg.PublicURL), !g.cfg.OAuthServer

	haapi.Register(g.server, haapi.Parts{
		Reader: h.Reader, Calls: h.Calls, Feed: h.Feed, Followers: h.Followers, Renderer: h.Renderer,
	}, endpoints, g.logger)
	g.openAPI = api.Register(g.server, api.Options{
		Accounts: g.Accounts, Sessions: g.Sessions, Tenants: g.Tenants, Tokens: g.Tokens, Audit: g.Audit,
		SignIn: s.signIn, Enroll: s.enroll, Providers: s.providers, Consent: s.consent,
		Reader: h.Reader, Calls: h.Calls, Feed: h.Feed, Manager: h.Manager, Surveyor: h.Surveyor, Webhooks: h.Webhooks,
		Strategy: g.cfg.AuthStrategy, ConsentOff: consentOff, Issuer: issuer,
		Stored: g.changed.Next, Rearranged: h.rearranged.Next,
		Zone: g.Directory.Location, Warnings: g.Warnings, Faults: g.faults, AcceptClock: g.AcceptClock,
		Address: g.addressFor, Logger: g.logger, Version: Version(),
	})
	mcp.Register(g.server, h.Reader, h.Calls, g.logger, Version(), oauth.MCPChallenge(issuer, consentOff))
	oauth.Register(g.server, oauth.Options{Consent: s.consent, Issuer: issuer, Off: consentOff, Logger: g.logger})
	metrics.Register(g.server, metrics.Options{Feed: h.Feed, Tokens: g.Tokens, Audit: g.Audit, Version: Version()})

	build, err := fs.Sub(web.Dist, "dist")
	if err != nil {
		return err
	}
	return panel.Register(g.server, build, g.demo)
}
