//go:build !quick

package gate

var homeRoutes = map[string][]string{
	nothing:        {"POST /api/v1/webhooks/:path"},
	"devices:read": {"GET /api/v1/devices", "GET /api/v1/devices/:id", "GET /api/v1/devices/:id/history"},
	"devices:write": {
		"PATCH /api/v1/devices/:id/state", "PATCH /api/v1/devices", "DELETE /api/v1/devices/:id", "DELETE /api/v1/devices",
	},
	"areas:read":   {"GET /api/v1/areas", "GET /api/v1/areas/:id/devices"},
	"areas:write":  {"POST /api/v1/areas", "PUT /api/v1/areas/:id/devices"},
	"scenes:read":  {"GET /api/v1/scenes"},
	"scenes:write": {"POST /api/v1/scenes", "POST /api/v1/scenes/:id/activate"},
	"automations:read": {
		"GET /api/v1/automations", "GET /api/v1/automations/export", "GET /api/v1/automations/:id", "GET /api/v1/automations/:id/history",
		"POST /api/v1/automations/:id/test", "GET /api/v1/automations/groups", "GET /api/v1/automations/groups/:id",
	},
	"automations:write": {
		"POST /api/v1/automations", "PATCH /api/v1/automations", "POST /api/v1/automations/import",
		"PUT /api/v1/automations/:id", "PATCH /api/v1/automations/:id", "DELETE /api/v1/automations/:id", "POST /api/v1/automations/:id/clone",
		"POST /api/v1/automations/groups", "PUT /api/v1/automations/groups/:id", "PATCH /api/v1/automations/groups/:id",
		"DELETE /api/v1/automations/groups/:id", "POST /api/v1/automations/groups/:id/enable", "POST /api/v1/automations/groups/:id/disable",
	},
	"plugins:read": {"GET /api/v1/plugins", "GET /api/v1/plugins/:id", "GET /api/v1/plugins/:id/config"},
	"plugins:write": {
		"PATCH /api/v1/plugins/:id", "DELETE /api/v1/plugins/:id", "PUT /api/v1/plugins/:id/config",
		"POST /api/v1/plugins/:id/start", "POST /api/v1/plugins/:id/stop", "POST /api/v1/plugins/:id/restart",
	},
	"users:write": {"GET /api/v1/webhook-ids", "POST /api/v1/webhook-ids", "DELETE /api/v1/webhook-ids/:id"},
}
