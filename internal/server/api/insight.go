package api

import (
	"context"
	"net/http"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// InsightOptions are what the operations of [RegisterInsight] need besides the common ones.
type InsightOptions struct {
	Options
	// Zone returns the home's time zone, or nil while it is unknown.
	Zone func() *time.Location
	// Warnings describes the settings that put the home at risk.
	Warnings func() []string
	// Address finds where clients reach Latchkey, for a browser that came as told.
	Address func(context.Context, server.Reached) Address
}

type insightHandlers struct {
	InsightOptions
	server  *server.Server
	started time.Time
}

// RegisterInsight adds the operations that tell what tokens can do and have done, and how Latchkey fares.
func RegisterInsight(r *Router, opts InsightOptions) {
	h, s := insightHandlers{opts, r.server, opts.Tokens.Now()}, section{router: r}
	ownTokens, devicesRead, auditRead := server.Needs(policy.TokensWrite).OrPerson(), server.Needs(policy.DevicesRead), server.Needs(policy.AuditRead)
	const ok = http.StatusOK

	offer(s, "GET /api-tokens/presets", ownTokens, "list-presets", ok, listPresets, "List the presets", "")
	offer(s, "GET /api-tokens/self", server.SignedIn, "get-own-token", ok, h.getOwnToken,
		"Tell a token its name and times", "A caller that is not a token gets 404.")
	offer(s, "GET /api-tokens/usage", ownTokens, "get-token-usage", ok, h.getUsage,
		"Count each token's use by day", "It covers the tokens that the caller may see.")
	offer(s, "GET /api-tokens/refusals", ownTokens, "list-refusals", ok, h.listRefusals,
		"List what working tokens were refused", "Refusals are grouped by token and by what was missing, latest first. What is allowed by now is left out.")
	offer(s, "POST /api-tokens/{key_id}/allow", ownTokens, "allow-entry", ok, h.allow,
		"Add one exact entry to a token", "The rest of the token stays as it is at that moment.")
	offer(s, "GET /api-tokens/{key_id}/check", ownTokens, "check-token", ok, h.check,
		"Say whether a token may read, control and set an entity, and why", "It also needs `devices:read`.")

	offer(s, "GET /grants/places", devicesRead, "list-places", ok, h.listPlaces, "List all that a selector can name", "")
	offer(s, "POST /grants/preview", devicesRead, "preview-grant", ok, h.previewGrant,
		"Say what a grant would reach", "Nothing is saved. Only entities that the caller may read are counted.")

	offer(s, "GET /audit/counts", auditRead, "count-audit-rows", ok, h.countAudit, "Count audit rows over time, by outcome", "")
	offer(s, "GET /audit/stream", auditRead.Stream(), "stream-audit-rows", ok, h.streamAudit,
		"Follow the audit log", "Each message is a row that is new or has changed. This reply never ends.").amend(describeAuditStream)

	offer(s, "GET /status", server.Needs(policy.UsersWrite), "get-status", ok, h.getStatus, "Say how Latchkey fares", "")
	offer(s, "GET /address", server.SignedIn, "get-address", ok, h.getAddress, "Say where clients reach Latchkey", "")
	offer(s, "POST /client-errors", server.SameOrigin, "report-client-error", http.StatusNoContent, newErrorReports(opts.Logger, opts.Tokens.Now).take,
		"Log an error of the panel", "")
}
