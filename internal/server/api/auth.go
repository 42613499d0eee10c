package api

import (
	"net/http"

	"latchkey/internal/identity/account"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// AuthOptions are what the operations on people act on.
type AuthOptions struct {
	Accounts *account.Store
	Sessions *session.Store
	SignIn   *signin.Service
	Tenants  *tenant.Store
	Enroll   *enroll.Service
	// Strategy is the setting auth_strategy.
	Strategy string
}

type authHandlers struct{ AuthOptions }

// RegisterAuth adds the operations on sign-in, sessions, users and the first run.
func RegisterAuth(r *Router, opts AuthOptions) {
	h, usersWrite := authHandlers{opts}, server.Needs(policy.UsersWrite)
	r.explainers = append(r.explainers, explainAuth)

	handle(r, "GET /setup/status", server.Unguarded, "get-setup-status", http.StatusOK, h.setupStatus)
	handle(r, "POST /setup/complete", server.SameOrigin, "complete-setup", http.StatusCreated, charged(h, h.completeSetup))

	handle(r, "POST /auth/login", server.SameOrigin, "sign-in", http.StatusOK, charged(h, h.login))
	handle(r, "POST /auth/refresh", server.SameOrigin, "refresh-session", http.StatusOK, h.refresh)
	handle(r, "GET /auth/whoami", server.Optional, "get-caller", http.StatusOK, h.whoami)
	handle(r, "POST /auth/logout", server.Person, "sign-out", http.StatusNoContent, h.logout)
	handle(r, "POST /auth/logout-all", server.Person, "sign-out-everywhere", http.StatusNoContent, h.logoutAll)
	handle(r, "GET /auth/sessions", server.Person, "list-sessions", http.StatusOK, h.listSessions)
	handle(r, "DELETE /auth/sessions/{id}", server.Person, "end-session", http.StatusNoContent, h.endSession)
	handle(r, "PUT /auth/change-password", server.Person, "change-password", http.StatusNoContent, h.changePassword)
	handle(r, "PATCH /auth/profile", server.Person, "change-profile", http.StatusOK, h.changeProfile)

	handle(r, "GET /auth/users", usersWrite, "list-users", http.StatusOK, h.listUsers)
	handle(r, "POST /auth/users", usersWrite, "create-user", http.StatusCreated, h.createUser)
	handle(r, "GET /auth/users/{user}", usersWrite, "get-user", http.StatusOK, h.getUser)
	handle(r, "PUT /auth/users/{user}", usersWrite, "change-user", http.StatusOK, h.changeUser)
	handle(r, "DELETE /auth/users/{user}", usersWrite, "delete-user", http.StatusNoContent, h.deleteUser)
	h.offerEnrollment(r)
}
