//go:build !quick

package gate

var consentRoutes = map[string][]string{
	nothing: {
		"GET /.well-known/oauth-protected-resource", "OPTIONS /.well-known/oauth-protected-resource",
		"GET /.well-known/oauth-protected-resource/mcp", "OPTIONS /.well-known/oauth-protected-resource/mcp",
		"GET /.well-known/oauth-authorization-server", "OPTIONS /.well-known/oauth-authorization-server",
		"GET /.well-known/oauth-authorization-server/mcp", "OPTIONS /.well-known/oauth-authorization-server/mcp",
		"POST /auth/register", "OPTIONS /auth/register", "GET /auth/authorize",
		"POST /auth/token", "OPTIONS /auth/token", "POST /auth/revoke", "OPTIONS /auth/revoke",
	},
	person: {"GET /api/v1/consent/:request", "POST /api/v1/consent/:request/approve", "POST /api/v1/consent/:request/deny"},
}
