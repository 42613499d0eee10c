//go:build !quick

package gate

var agentRoutes = map[string][]string{
	nothing:        {"GET /api/v1/openapi.json", "GET /api/v1/docs", "GET /api/v1/docs/*"},
	ownTokens:      {"GET /api/v1/api-tokens/swagger-config"},
	"devices:read": {"GET /api/v1/events", "GET /api/v1/events/stream", "POST /mcp", "GET /mcp", "DELETE /mcp"},
}
