//go:build !quick

package gate

var providerRoutes = map[string][]string{
	nothing: {
		"GET /api/v1/auth/oauth/providers", "GET /api/v1/auth/oauth/:slug",
		"GET /api/v1/auth/oauth/:slug/callback", "POST /api/v1/auth/oauth/:slug/callback",
	},
	person: {
		"POST /api/v1/auth/oauth/logout", "GET /api/v1/auth/identities", "POST /api/v1/auth/identities", "DELETE /api/v1/auth/identities/:id",
	},
	"users:write": {
		"GET /api/v1/auth/providers", "POST /api/v1/auth/providers", "GET /api/v1/auth/providers/:slug",
		"PATCH /api/v1/auth/providers/:slug", "DELETE /api/v1/auth/providers/:slug", "POST /api/v1/auth/providers/:slug/test",
		"GET /api/v1/auth/users/:user/identities", "DELETE /api/v1/auth/users/:user/identities/:id",
	},
}
