//go:build !quick

package gate

// routeTables say what each route needs: a scope, or one of the constants in
// matrix_test.go. They are written out, so that they can disagree with the code.
var routeTables = []map[string][]string{haRoutes, accountRoutes, homeRoutes, agentRoutes, sharingRoutes, providerRoutes, consentRoutes, panelRoutes, insightRoutes}

var haRoutes = map[string][]string{
	nothing:    {"GET /health", "HEAD /health", "GET /api/websocket"},
	credential: {"GET /api/"},
	"devices:read": {
		"GET /api/config", "GET /api/components", "GET /api/core/state", "GET /api/states", "GET /api/states/:id",
		"GET /api/services", "GET /api/events", "POST /api/template", "GET /api/stream",
		"GET /api/history/period", "GET /api/history/period/:start", "GET /api/logbook", "GET /api/logbook/:start",
		"GET /api/calendars", "GET /api/calendars/:id", "GET /api/camera_proxy/:id", "GET /api/camera_proxy_stream/:id",
		"GET /api/image_proxy/:id", "GET /api/image_proxy_stream/:id", "GET /api/media_player_proxy/:id", "GET /api/prometheus",
	},
	"devices:write": {"POST /api/states/:id", "DELETE /api/states/:id", "POST /api/services/:domain/:service", "POST /api/events/:type"},
}

var accountRoutes = map[string][]string{
	nothing:   {"GET /api/v1/setup/status"},
	ownOrigin: {"POST /api/v1/setup/complete", "POST /api/v1/auth/login", "POST /api/v1/auth/refresh"},
	optional:  {"GET /api/v1/auth/whoami"},
	person: {
		"POST /api/v1/auth/logout", "POST /api/v1/auth/logout-all", "GET /api/v1/auth/sessions", "DELETE /api/v1/auth/sessions/:id",
		"PUT /api/v1/auth/change-password", "GET /api/v1/auth/profile", "PATCH /api/v1/auth/profile",
	},
	ownTokens: {
		"POST /api/v1/api-tokens", "POST /api/v1/api-tokens/temp", "GET /api/v1/api-tokens", "GET /api/v1/api-tokens/:key_id",
		"PATCH /api/v1/api-tokens/:key_id", "DELETE /api/v1/api-tokens/:key_id", "POST /api/v1/api-tokens/:key_id/rotate",
	},
	"users:write": {
		"GET /api/v1/auth/users", "POST /api/v1/auth/users",
		"GET /api/v1/auth/users/:user", "PUT /api/v1/auth/users/:user", "DELETE /api/v1/auth/users/:user",
	},
	"audit:read": {"GET /api/v1/audit", "GET /api/v1/audit/reads"},
}
