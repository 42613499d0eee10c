package gate

var insightRoutes = map[string][]string{
	ownTokens: {"GET /api/v1/api-tokens/presets"},
}
