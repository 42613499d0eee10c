// Package oauth is the door at which apps ask for a key: OAuth 2.1 as the Model
// Context Protocol uses it, on the paths and in the shapes of Home Assistant's
// own /auth. It translates, and consent decides.
//
// No route here looks at a cookie or any other credential of the gate's, so any
// site's page may call them.
package oauth

import (
	"log/slog"
	"net/http"

	"latchkey/internal/identity/consent"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The paths that the metadata names.
const (
	authorizePath = "/auth/authorize"
	tokenPath     = "/auth/token" //nolint:gosec // It is a path, not a credential.
	revokePath    = "/auth/revoke"
	registerPath  = "/auth/register"
	resourcePath  = "/.well-known/oauth-protected-resource"
	serverPath    = "/.well-known/oauth-authorization-server"
	mcpPath       = "/mcp"
)

// maxBodyBytes is far more than any form or registration needs.
const maxBodyBytes = 32 << 10

// Options configure the door.
type Options struct {
	Consent *consent.Service
	// Issuer returns the server's URL for a request, with no final slash.
	Issuer func(*http.Request) string
	// Off leaves only revocation.
	Off    bool
	Logger *slog.Logger
}

type door struct{ Options }

// Register adds the routes to the server.
func Register(s *server.Server, opts Options) {
	d := door{opts}
	routes := s.Door("oauth", d.renderError)
	routes.Fallback("/auth")
	routes.Fallback("/.well-known")
	forAnyOrigin := func(method, path string, h server.Handler) {
		routes.Handle(method, path, server.Unguarded, allowingAnyOrigin(h))
		routes.Handle(http.MethodOptions, path, server.Unguarded, allowingAnyOrigin(preflight(method)))
	}
	for _, suffix := range []string{"", mcpPath} {
		forAnyOrigin(http.MethodGet, resourcePath+suffix, d.unlessOff(d.describeResource(suffix)))
		forAnyOrigin(http.MethodGet, serverPath+suffix, d.unlessOff(d.describeServer))
	}
	forAnyOrigin(http.MethodPost, registerPath, d.unlessOff(d.register))
	forAnyOrigin(http.MethodPost, tokenPath, d.token)
	forAnyOrigin(http.MethodPost, revokePath, d.revoke)
	routes.Handle(http.MethodGet, authorizePath, server.Unguarded, d.unlessOff(d.authorize))
}

func (d door) unlessOff(h server.Handler) server.Handler {
	if d.Off {
		return func(http.ResponseWriter, *http.Request, policy.Caller) error { return consent.ErrOff }
	}
	return h
}

func allowingAnyOrigin(h server.Handler) server.Handler {
	return func(w http.ResponseWriter, r *http.Request, from policy.Caller) error {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
		return h(w, r, from)
	}
}

func preflight(method string) server.Handler {
	return func(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
		header := w.Header()
		header.Set("Access-Control-Allow-Methods", method)
		header.Set("Access-Control-Allow-Headers", "Authorization, *") // The star does not cover that one.
		header.Set("Access-Control-Max-Age", "7200")
		return server.SendStatus(w, http.StatusNoContent)
	}
}
