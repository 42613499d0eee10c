// Package api is the door to Latchkey's own API, under /api/v1. Its operations
// are typed, so validation and the OpenAPI description come from the code.
package api

import (
	"log/slog"
	"net/http"

	"latchkey/internal/audit"
	"latchkey/internal/home"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

const prefix = "/api/v1"

// Options are what the operations act on.
type Options struct {
	Tokens  *token.Store
	Audit   *audit.Log
	Home    *home.Home
	Logger  *slog.Logger
	Version string
}

type handlers struct{ Options }

// Register opens the door on srv, with the operations on tokens and the audit
// log. The other groups of operations are added to the router that it returns.
func Register(srv *server.Server, opts Options) *Router {
	r, h := newRouter(srv, opts.Version, opts.Logger), handlers{opts}
	r.explainers = append(r.explainers, explainTenant)
	tokensWrite, auditRead := server.Needs(policy.TokensWrite).OrPerson(), server.Needs(policy.AuditRead)

	handle(r, "POST /api-tokens", tokensWrite, "create-token", http.StatusCreated, h.createToken)
	handle(r, "POST /api-tokens/temp", tokensWrite, "create-temporary-token", http.StatusCreated, h.createTemporaryToken)
	handle(r, "GET /api-tokens", tokensWrite, "list-tokens", http.StatusOK, h.listTokens)
	handle(r, "GET /api-tokens/{key_id}", tokensWrite, "get-token", http.StatusOK, h.getToken)
	handle(r, "PATCH /api-tokens/{key_id}", tokensWrite, "change-token", http.StatusOK, h.changeToken)
	handle(r, "DELETE /api-tokens/{key_id}", tokensWrite, "revoke-token", http.StatusNoContent, h.revokeToken)
	handle(r, "POST /api-tokens/{key_id}/rotate", tokensWrite, "rotate-token", http.StatusOK, h.rotateToken)

	handle(r, "GET /audit", auditRead, "list-audit-rows", http.StatusOK, h.listAudit)
	handle(r, "GET /audit/reads", auditRead, "list-read-counts", http.StatusOK, h.listReads)
	handle(r, "GET /tenants/{slug}/audit", auditRead.InTenant(), "list-tenant-audit-rows", http.StatusOK, h.listAudit).
		describe("List a tenant's audit rows", "An admin of the tenant holds the scope here.").amend(describeSlug)
	return r
}
