package consent

import (
	"net/http"
	"net/netip"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

const resourceMetadata, serverMetadata = "/.well-known/oauth-protected-resource", "/.well-known/oauth-authorization-server"

func TestTheIssuerIsThePublicURLOrElseTheRequests(t *testing.T) {
	forwarded := []string{"X-Forwarded-Host", "proxied.example", "X-Forwarded-Proto", "https"}
	trustProxy := func(cfg *config.Config) { cfg.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")} }
	for issuer, adjust := range map[string][]func(*config.Config){
		"":                        nil,
		"https://proxied.example": {trustProxy},
		"https://keys.example":    {trustProxy, func(cfg *config.Config) { cfg.PublicURL = "https://keys.example" }},
	} {
		h := start(t, adjust...)
		if issuer == "" {
			issuer = h.URL
		}
		for _, suffix := range []string{"", "/mcp"} {
			resource := h.want(http.StatusOK, h.send(h.anyone(), "GET "+resourceMetadata+suffix, nil, forwarded...))
			h.same("the resource", []any{resource["resource"], resource["authorization_servers"]}, []any{issuer + suffix, []any{issuer}})
			server := h.want(http.StatusOK, h.send(h.anyone(), "GET "+serverMetadata+suffix, nil, forwarded...))
			h.same("the server", []any{server["issuer"], server["revocation_endpoint"], server["authorization_response_iss_parameter_supported"]},
				[]any{issuer, issuer + "/auth/revoke", true})
		}
		offer := `resource_metadata="` + issuer + resourceMetadata + `/mcp"`
		for secret, want := range map[string]string{
			"":      "Bearer " + offer,
			"wrong": `Bearer error="invalid_token", ` + offer,
			h.Issue(t, token.Spec{Scopes: policy.AuditRead}).Wire: `Bearer error="insufficient_scope", scope="devices:read", ` + offer,
		} {
			h.same("the challenge", h.send(haclient.New(h.URL, secret), "POST /mcp", nil, forwarded...).Header.Get("WWW-Authenticate"), want)
		}
		answer := h.want(http.StatusOK, h.send(h.owner.Client, "POST "+h.follow(h.webApp().authorizeURL())+"/deny", nil, forwarded...))
		h.same("iss", h.queryOf(answer["redirect_to"].(string)).Get("iss"), issuer)
	}
}

func TestOtherSitesMayCallAllButThePersonsRoutes(t *testing.T) {
	h := start(t)
	const allowOrigin = "Access-Control-Allow-Origin"
	origin := []string{"Origin", "https://agent.example"}
	for path, method := range map[string]string{
		resourceMetadata: "GET", resourceMetadata + "/mcp": "GET", serverMetadata: "GET", serverMetadata + "/mcp": "GET",
		"/auth/register": "POST", "/auth/token": "POST", "/auth/revoke": "POST",
	} {
		asked := h.send(h.anyone(), "OPTIONS "+path, nil, origin...)
		h.same(path, []any{asked.Status, asked.Header.Get(allowOrigin), asked.Header.Get("Access-Control-Allow-Methods")}, []any{204, "*", method})
		h.same(path, h.send(h.anyone(), method+" "+path, nil, origin...).Header.Get(allowOrigin), "*")
	}
	authorize := h.webApp().authorizeURL()
	for _, request := range []string{"GET " + authorize, "GET " + h.follow(authorize), "OPTIONS " + h.follow(authorize) + "/approve"} {
		h.same(request, h.send(h.owner.Client, request, nil, origin...).Header.Get(allowOrigin), "")
	}
	h.same("what is not offered", outcome(h.send(h.anyone(), "GET /.well-known/openid-configuration", nil)), "404 invalid_request")
}

func TestWithTheSettingOffAppsCanOnlyGiveUpTheirKeys(t *testing.T) {
	h := start(t)
	web := h.webApp()
	k, request := web.signsIn(), h.follow(web.authorizeURL())
	h = h.restart(func(cfg *config.Config) { cfg.OAuthServer = false })
	web.house = h
	for _, route := range []string{
		"GET " + resourceMetadata, "GET " + serverMetadata, "POST /auth/register", "GET " + web.authorizeURL(), "GET " + request, "POST " + request + "/deny",
	} {
		h.same(route, h.send(h.owner.Client, route, nil).Status, http.StatusNotFound)
	}
	h.same("approving", h.send(h.owner.Client, "POST "+request+"/approve", kitchenKey).Status, http.StatusNotFound)
	h.same("a refresh", web.refresh(k.Refresh).Status, http.StatusNotFound)
	h.same("the challenge", h.send(h.anyone(), "POST /mcp", nil).Header.Get("WWW-Authenticate"), "Bearer")
	h.same("a live secret", h.opens(k.Access), http.StatusOK)
	h.revoke(k.Refresh)
	h.same("that secret once given up", h.opens(k.Access), http.StatusUnauthorized)
}
