package api

import (
	"net/http"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// RegisterInsight adds the operations that tell what tokens can do and have done.
func RegisterInsight(r *Router) {
	handle(r, "GET /api-tokens/presets", server.Needs(policy.TokensWrite).OrPerson(), "list-presets", http.StatusOK, listPresets)
}
