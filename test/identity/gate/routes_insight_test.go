//go:build !quick

package gate

var insightRoutes = map[string][]string{
	ownOrigin:  {"POST /api/v1/client-errors"},
	credential: {"GET /api/v1/api-tokens/self", "GET /api/v1/address", "GET /api/v1/changes/stream"},
	ownTokens: {
		"GET /api/v1/api-tokens/presets", "GET /api/v1/api-tokens/usage", "GET /api/v1/api-tokens/refusals",
		"POST /api/v1/api-tokens/:key_id/allow", "GET /api/v1/api-tokens/:key_id/check",
		"POST /api/v1/api-tokens/:key_id/refusals/:refusal/allow", "DELETE /api/v1/api-tokens/:key_id/refusals/:refusal",
	},
	"devices:read": {"GET /api/v1/grants/places", "POST /api/v1/grants/preview"},
	"audit:read":   {"GET /api/v1/audit/counts", "GET /api/v1/audit/stream", "GET /metrics"},
	"users:write":  {"GET /api/v1/status", "POST /api/v1/clock/accept"},
}
