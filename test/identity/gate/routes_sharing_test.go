//go:build !quick

package gate

var sharingRoutes = map[string][]string{
	ownOrigin: {
		"POST /api/v1/auth/register", "POST /api/v1/auth/verify-email",
		"POST /api/v1/auth/password-reset/request", "POST /api/v1/auth/password-reset/preview", "POST /api/v1/auth/password-reset/confirm",
	},
	optional: {"POST /api/v1/tenants/invitations/preview"},
	person:   {"POST /api/v1/auth/verify-email/request", "POST /api/v1/tenants/:slug/leave", "POST /api/v1/tenants/invitations/accept"},
	ownTenants: {
		"POST /api/v1/tenants", "PATCH /api/v1/tenants/:slug", "DELETE /api/v1/tenants/:slug",
		"GET /api/v1/tenants/:slug/members", "GET /api/v1/tenants/:slug/members/:user",
		"PUT /api/v1/tenants/:slug/members/:user", "DELETE /api/v1/tenants/:slug/members/:user",
		"GET /api/v1/tenants/:slug/invitations", "POST /api/v1/tenants/:slug/invitations", "DELETE /api/v1/tenants/:slug/invitations/:id",
	},
	"users:write": {"POST /api/v1/auth/users/:user/reset-link"},
	credential: {
		"GET /api/v1/tenants", "GET /api/v1/tenants/:slug",

		// These ask for a scope only once the tenant is the caller's, which test/identity/sharing tries.
		"GET /api/v1/tenants/:slug/audit",
		"GET /api/v1/t/:slug/devices", "GET /api/v1/t/:slug/devices/:id", "GET /api/v1/t/:slug/devices/:id/history",
		"PATCH /api/v1/t/:slug/devices/:id/state", "PATCH /api/v1/t/:slug/devices",
		"DELETE /api/v1/t/:slug/devices/:id", "DELETE /api/v1/t/:slug/devices",
		"GET /api/v1/t/:slug/areas", "POST /api/v1/t/:slug/areas", "GET /api/v1/t/:slug/areas/:id/devices", "PUT /api/v1/t/:slug/areas/:id/devices",
		"GET /api/v1/t/:slug/scenes", "POST /api/v1/t/:slug/scenes", "POST /api/v1/t/:slug/scenes/:id/activate",
		"GET /api/v1/t/:slug/events", "GET /api/v1/t/:slug/events/stream",
	},
}
