package api

import (
	"net/http"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// routes lists all of /api/v1: the route, what it needs, the operation's id, its
// status on success, and its handler. What the OpenAPI document says besides is in [descriptions].
func (h *handlers) routes() []*operation {
	const ok, created, noContent = http.StatusOK, http.StatusCreated, http.StatusNoContent
	needs := server.Needs
	return []*operation{
		// The first run, signing in, and one's own account.
		typed("GET /setup/status", server.Unguarded, "get-setup-status", ok, h.setupStatus),
		typed("POST /setup/complete", server.SameOrigin, "complete-setup", created, charged(h, h.completeSetup)),
		typed("POST /auth/login", server.SameOrigin, "sign-in", ok, charged(h, h.login)),
		typed("POST /auth/refresh", server.SameOrigin, "refresh-session", ok, h.refresh),
		typed("GET /auth/whoami", server.Optional, "get-caller", ok, h.whoami),
		typed("POST /auth/logout", server.Person, "sign-out", noContent, h.logout),
		typed("POST /auth/logout-all", server.Person, "sign-out-everywhere", noContent, h.logoutAll),
		typed("GET /auth/sessions", server.Person, "list-sessions", ok, h.listSessions),
		typed("DELETE /auth/sessions/{id}", server.Person, "end-session", noContent, h.endSession),
		typed("PUT /auth/change-password", server.Person, "change-password", noContent, h.changePassword),
		typed("GET /auth/profile", server.Person, "get-profile", ok, h.getProfile),
		typed("PATCH /auth/profile", server.Person, "change-profile", ok, h.changeProfile),
		typed("POST /auth/register", server.SameOrigin, "register", created, charged(h, h.register)),
		typed("POST /auth/verify-email", server.SameOrigin, "verify-email", ok, charged(h, h.verifyEmail)),
		typed("POST /auth/verify-email/request", server.Person, "request-verification", noContent, h.requestVerification),
		typed("POST /auth/password-reset/request", server.SameOrigin, "request-password-reset", http.StatusAccepted, charged(h, h.requestReset)),
		typed("POST /auth/password-reset/preview", server.SameOrigin, "preview-password-reset", ok, charged(h, h.previewReset)),
		typed("POST /auth/password-reset/confirm", server.SameOrigin, "reset-password", noContent, charged(h, h.confirmReset)),

		// Signing in through an identity provider.
		typed("GET /auth/oauth/providers", server.Unguarded, "list-sign-in-providers", ok, h.listOfferedProviders),
		plain("GET /auth/oauth/{slug}", server.Unguarded, "start-provider-sign-in", http.StatusFound, h.startProviderSignIn),
		plain("GET /auth/oauth/{slug}/callback", server.Unguarded, "finish-provider-sign-in", http.StatusFound, h.finishProviderSignIn),
		plain("POST /auth/oauth/{slug}/callback", server.Unguarded, "relay-provider-form", http.StatusSeeOther, relayForm),
		typed("POST /auth/oauth/logout", server.Person, "sign-out-with-provider", ok, h.signOutWithProvider),
		typed("GET /auth/identities", server.Person, "list-own-identities", ok, h.listOwnIdentities),
		typed("POST /auth/identities", server.Person, "start-linking-identity", ok, h.startLink),
		typed("DELETE /auth/identities/{id}", server.Person, "unlink-own-identity", noContent, h.unlinkOwnIdentity),

		// Users and identity providers.
		typed("GET /auth/users", needs(policy.UsersWrite), "list-users", ok, h.listUsers),
		typed("POST /auth/users", needs(policy.UsersWrite), "create-user", created, h.createUser),
		typed("GET /auth/users/{user}", needs(policy.UsersWrite), "get-user", ok, h.getUser),
		typed("PUT /auth/users/{user}", needs(policy.UsersWrite), "change-user", ok, h.changeUser),
		typed("DELETE /auth/users/{user}", needs(policy.UsersWrite), "delete-user", noContent, h.deleteUser),
		typed("POST /auth/users/{user}/reset-link", needs(policy.UsersWrite), "create-reset-link", created, h.createResetLink),
		typed("GET /auth/users/{user}/identities", needs(policy.UsersWrite), "list-identities", ok, h.listIdentities),
		typed("DELETE /auth/users/{user}/identities/{id}", needs(policy.UsersWrite), "unlink-identity", noContent, h.unlinkIdentity),
		typed("GET /auth/providers", needs(policy.UsersWrite), "list-identity-providers", ok, h.listProviders),
		typed("POST /auth/providers", needs(policy.UsersWrite), "create-identity-provider", created, h.createProvider),
		typed("GET /auth/providers/{slug}", needs(policy.UsersWrite), "get-identity-provider", ok, h.getProvider),
		typed("PATCH /auth/providers/{slug}", needs(policy.UsersWrite), "change-identity-provider", ok, h.changeProvider),
		typed("DELETE /auth/providers/{slug}", needs(policy.UsersWrite), "delete-identity-provider", noContent, h.deleteProvider),
		typed("POST /auth/providers/{slug}/test", needs(policy.UsersWrite), "test-identity-provider", ok, h.testProvider),

		// Tenants.
		typed("GET /tenants", server.SignedIn, "list-tenants", ok, h.listTenants),
		typed("POST /tenants", needs(policy.UsersWrite).OrPerson(), "create-tenant", created, h.createTenant),
		typed("GET /tenants/{slug}", server.SignedIn, "get-tenant", ok, h.getTenant),
		typed("PATCH /tenants/{slug}", needs(policy.UsersWrite).OrPerson(), "change-tenant", ok, h.changeTenant),
		typed("DELETE /tenants/{slug}", needs(policy.UsersWrite).OrPerson(), "delete-tenant", noContent, h.deleteTenant),
		typed("GET /tenants/{slug}/members", needs(policy.UsersWrite).OrPerson(), "list-members", ok, h.listMembers),
		typed("GET /tenants/{slug}/members/{user}", needs(policy.UsersWrite).OrPerson(), "get-member", ok, h.getMember),
		typed("PUT /tenants/{slug}/members/{user}", needs(policy.UsersWrite).OrPerson(), "set-member", ok, h.setMember),
		typed("DELETE /tenants/{slug}/members/{user}", needs(policy.UsersWrite).OrPerson(), "remove-member", noContent, h.removeMember),
		typed("POST /tenants/{slug}/leave", server.Person, "leave-tenant", noContent, h.leaveTenant),
		typed("GET /tenants/{slug}/invitations", needs(policy.UsersWrite).OrPerson(), "list-invitations", ok, h.listInvitations),
		typed("POST /tenants/{slug}/invitations", needs(policy.UsersWrite).OrPerson(), "create-invitation", created, h.invite),
		typed("DELETE /tenants/{slug}/invitations/{id}", needs(policy.UsersWrite).OrPerson(), "withdraw-invitation", noContent, h.withdrawInvitation),
		typed("POST /tenants/invitations/preview", server.Optional.Rationed(), "preview-invitation", ok, h.previewInvitation),
		typed("POST /tenants/invitations/accept", server.Person, "accept-invitation", ok, h.acceptInvitation),

		// Tokens, and the apps that ask for one.
		typed("POST /api-tokens", needs(policy.TokensWrite).OrPerson(), "create-token", created, h.createToken),
		typed("POST /api-tokens/temp", needs(policy.TokensWrite).OrPerson(), "create-temporary-token", created, h.createTemporaryToken),
		typed("GET /api-tokens", needs(policy.TokensWrite).OrPerson(), "list-tokens", ok, h.listTokens).large(),
		typed("GET /api-tokens/{key_id}", needs(policy.TokensWrite).OrPerson(), "get-token", ok, h.getToken),
		typed("PATCH /api-tokens/{key_id}", needs(policy.TokensWrite).OrPerson(), "change-token", ok, h.changeToken),
		typed("DELETE /api-tokens/{key_id}", needs(policy.TokensWrite).OrPerson(), "revoke-token", noContent, h.revokeToken),
		typed("POST /api-tokens/{key_id}/rotate", needs(policy.TokensWrite).OrPerson(), "rotate-token", ok, h.rotateToken).once(),
		typed("GET /api-tokens/presets", needs(policy.TokensWrite).OrPerson(), "list-presets", ok, listPresets),
		typed("GET /api-tokens/self", server.SignedIn, "get-own-token", ok, h.getOwnToken),
		typed("GET /api-tokens/usage", needs(policy.TokensWrite).OrPerson(), "get-token-usage", ok, h.getUsage),
		typed("GET /api-tokens/refusals", needs(policy.TokensWrite).OrPerson(), "list-refusals", ok, h.listRefusals),
		typed("POST /api-tokens/{key_id}/allow", needs(policy.TokensWrite).OrPerson(), "allow-entry", ok, h.allowEntry),
		typed("POST /api-tokens/{key_id}/refusals/{refusal}/allow", needs(policy.TokensWrite).OrPerson(), "allow-refusal", ok, h.allowRefusal).once(),
		typed("DELETE /api-tokens/{key_id}/refusals/{refusal}", needs(policy.TokensWrite).OrPerson(), "dismiss-refusal", noContent, h.dismissRefusal),
		typed("GET /api-tokens/{key_id}/check", needs(policy.TokensWrite).OrPerson(), "check-token", ok, h.checkToken),
		typed("GET /api-tokens/swagger-config", needs(policy.TokensWrite).OrPerson(), "get-swagger-config", ok, h.swaggerConfig),
		typed("GET /grants/places", needs(policy.DevicesRead), "list-places", ok, h.listPlaces).large(),
		typed("POST /grants/preview", needs(policy.DevicesRead), "preview-grant", ok, h.previewGrant).large(),
		typed("GET /consent/{request}", server.Person, "get-consent-request", ok, h.getConsent),
		typed("POST /consent/{request}/approve", server.Person, "approve-consent-request", ok, h.approveConsent),
		typed("POST /consent/{request}/deny", server.Person, "deny-consent-request", ok, h.denyConsent),

		// The audit log, and how Latchkey fares.
		typed("GET /audit", needs(policy.AuditRead), "list-audit-rows", ok, h.listAudit),
		typed("GET /audit/reads", needs(policy.AuditRead), "list-read-counts", ok, h.listReads),
		typed("GET /audit/counts", needs(policy.AuditRead), "count-audit-rows", ok, h.countAudit),
		typed("GET /audit/stream", needs(policy.AuditRead).Stream(), "stream-audit-rows", ok, h.streamAudit),
		typed("GET /tenants/{slug}/audit", needs(policy.AuditRead).InTenant(), "list-tenant-audit-rows", ok, h.listAudit),
		typed("GET /status", needs(policy.UsersWrite), "get-status", ok, h.getStatus),
		typed("POST /clock/accept", needs(policy.UsersWrite), "accept-clock", noContent, h.acceptClock),
		typed("GET /changes/stream", server.SignedIn.WithQueryToken().Stream(), "stream-changes", ok, h.streamChanges),
		typed("GET /address", server.SignedIn, "get-address", ok, h.getAddress),
		typed("POST /client-errors", server.SameOrigin, "report-client-error", noContent, h.errorReports.take),

		// The home.
		typed("GET /devices", needs(policy.DevicesRead).OrPublic(), "list-devices", ok, h.listDevices).large().alsoInTenant(),
		typed("GET /devices/{id}", needs(policy.DevicesRead).OrPublic(), "get-device", ok, h.getDevice).alsoInTenant(),
		typed("GET /devices/{id}/history", needs(policy.DevicesRead).OrPublic(), "list-device-history", ok, h.listDeviceHistory).alsoInTenant(),
		typed("PATCH /devices/{id}/state", needs(policy.DevicesWrite).Naming(policy.Control, "id"), "set-device-state", ok, h.setDeviceState).alsoInTenant(),
		typed("PATCH /devices", needs(policy.DevicesWrite), "move-devices", ok, h.moveDevices).alsoInTenant(),
		typed("DELETE /devices/{id}", needs(policy.DevicesWrite), "delete-device", ok, h.deleteDevice).alsoInTenant(),
		typed("DELETE /devices", needs(policy.DevicesWrite), "delete-devices", ok, h.deleteDevices).alsoInTenant(),
		typed("GET /areas", needs(policy.AreasRead), "list-areas", ok, h.listAreas).large().alsoInTenant(),
		typed("POST /areas", needs(policy.AreasWrite), "create-area", created, h.createArea).alsoInTenant(),
		typed("GET /areas/{id}/devices", needs(policy.AreasRead), "get-area-devices", ok, h.getAreaDevices).large().alsoInTenant(),
		typed("PUT /areas/{id}/devices", needs(policy.AreasWrite), "set-area-devices", ok, h.setAreaDevices).alsoInTenant(),
		typed("GET /scenes", needs(policy.ScenesRead), "list-scenes", ok, h.listScenes).large().alsoInTenant(),
		typed("POST /scenes", needs(policy.ScenesWrite), "create-scene", created, h.createScene).alsoInTenant(),
		typed("POST /scenes/{id}/activate", needs(policy.ScenesWrite).Naming(policy.Control, "id"), "activate-scene", ok, h.activateScene).alsoInTenant(),
		typed("GET /events", needs(policy.DevicesRead).OrPublic(), "list-events", ok, h.listEvents).large().alsoInTenant(),
		typed("GET /events/stream", needs(policy.DevicesRead).OrPublic().WithQueryToken().Stream(), "stream-events", ok, h.streamEvents).alsoInTenant(),

		// Automations.
		typed("GET /automations", needs(policy.AutomationsRead), "list-automations", ok, h.listAutomations),
		typed("POST /automations", needs(policy.AutomationsWrite), "create-automation", created, h.createAutomation),
		typed("PATCH /automations", needs(policy.AutomationsWrite), "change-automations", ok, h.patchAutomations),
		typed("GET /automations/export", needs(policy.AutomationsRead), "export-automations", ok, h.exportAutomations),
		upload("POST /automations/import", needs(policy.AutomationsWrite), "import-automations", h.importAutomations),
		typed("GET /automations/{id}", needs(policy.AutomationsRead), "get-automation", ok, h.getAutomation),
		typed("PUT /automations/{id}", needs(policy.AutomationsWrite), "replace-automation", ok, h.replaceAutomation),
		typed("PATCH /automations/{id}", needs(policy.AutomationsWrite), "change-automation", ok, h.patchAutomation),
		typed("DELETE /automations/{id}", needs(policy.AutomationsWrite), "delete-automation", noContent, h.deleteAutomation),
		typed("POST /automations/{id}/clone", needs(policy.AutomationsWrite), "clone-automation", created, h.cloneAutomation),
		typed("GET /automations/{id}/history", needs(policy.AutomationsRead), "list-automation-runs", ok, h.listRuns),
		typed("POST /automations/{id}/test", needs(policy.AutomationsRead), "test-automation", ok, h.testAutomation),
		typed("GET /automations/groups", needs(policy.AutomationsRead), "list-automation-groups", ok, h.listGroups),
		typed("POST /automations/groups", needs(policy.AutomationsWrite), "create-automation-group", created, h.createGroup),
		typed("GET /automations/groups/{id}", needs(policy.AutomationsRead), "get-automation-group", ok, h.getGroup),
		typed("PUT /automations/groups/{id}", needs(policy.AutomationsWrite), "replace-automation-group", ok, h.replaceGroup),
		typed("PATCH /automations/groups/{id}", needs(policy.AutomationsWrite), "change-automation-group", ok, h.changeGroup),
		typed("DELETE /automations/groups/{id}", needs(policy.AutomationsWrite), "delete-automation-group", noContent, h.deleteGroup),
		typed("POST /automations/groups/{id}/enable", needs(policy.AutomationsWrite), "enable-automation-group", ok, h.switchGroup(true)),
		typed("POST /automations/groups/{id}/disable", needs(policy.AutomationsWrite), "disable-automation-group", ok, h.switchGroup(false)),

		// Plugins.
		typed("GET /plugins", needs(policy.PluginsRead), "list-plugins", ok, h.listPlugins),
		typed("GET /plugins/{id}", needs(policy.PluginsRead), "get-plugin", ok, onPlugin(h.Manager.Plugin)),
		typed("PATCH /plugins/{id}", needs(policy.PluginsWrite), "change-plugin", ok, h.changePlugin),
		typed("DELETE /plugins/{id}", needs(policy.PluginsWrite), "delete-plugin", ok, onPlugin(h.Manager.DeletePlugin)),
		typed("POST /plugins/{id}/start", needs(policy.PluginsWrite), "start-plugin", ok, onPlugin(h.Manager.StartPlugin)),
		typed("POST /plugins/{id}/stop", needs(policy.PluginsWrite), "stop-plugin", ok, onPlugin(h.Manager.StopPlugin)),
		typed("POST /plugins/{id}/restart", needs(policy.PluginsWrite), "restart-plugin", ok, onPlugin(h.Manager.RestartPlugin)),
		typed("GET /plugins/{id}/config", needs(policy.PluginsRead), "get-plugin-config", ok, h.getPluginConfig),
		typed("PUT /plugins/{id}/config", needs(policy.PluginsWrite), "set-plugin-config", ok, h.setPluginConfig),

		// Webhooks. Each is a way in for someone outside, so listing one takes an admin's scope.
		typed("GET /webhook-ids", needs(policy.UsersWrite), "list-webhook-ids", ok, h.listWebhooks),
		typed("POST /webhook-ids", needs(policy.UsersWrite), "add-webhook-id", created, h.addWebhook),
		typed("DELETE /webhook-ids/{id}", needs(policy.UsersWrite), "remove-webhook-id", noContent, h.removeWebhook),
		upload("POST /webhooks/{path}", server.Unguarded, "call-webhook", h.callWebhook),

		// The description of all the above, and Swagger UI.
		unlisted("GET /openapi.json", server.Unguarded, h.serveOpenAPI),
		unlisted("GET /docs", server.Unguarded, swaggerPage),
		unlisted("GET /docs/*", server.Unguarded, swaggerFile),
	}
}
