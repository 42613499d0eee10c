package api

import (
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/identity/oidc"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

type providerHandlers struct{ providers *oidc.Service }

// RegisterProviders adds sign-in through identity providers, and the operations on them and on identities.
func RegisterProviders(r *Router, providers *oidc.Service) {
	h, usersWrite := providerHandlers{providers}, server.Needs(policy.UsersWrite)
	r.explainers = append(r.explainers, explainProviders)

	handle(r, "GET /auth/oauth/providers", server.Unguarded, "list-sign-in-providers", http.StatusOK, h.listOffered)
	navigate(r, "GET /auth/oauth/{slug}", server.Unguarded, "start-provider-sign-in", http.StatusFound, h.start,
		"Sends the browser to the provider. Open it as a page of its own, not in a frame.",
		queryParam("next", "string", "The local page to come back to"), queryParam("remember_me", "boolean", "Stay signed in when the browser closes"))
	navigate(r, "GET /auth/oauth/{slug}/callback", server.Unguarded, "finish-provider-sign-in", http.StatusFound, h.callback,
		"Sets the cookies of a session and goes to `next`, or goes to `/login?error=<code>`.")
	navigate(r, "POST /auth/oauth/{slug}/callback", server.Unguarded, "relay-provider-form", http.StatusSeeOther, relayForm,
		"Takes a provider's form, as Apple posts one, and goes on to the same path with GET.")
	handle(r, "POST /auth/oauth/logout", server.Person, "sign-out-with-provider", http.StatusOK, h.signOut).
		describe("Sign out here and at the provider", "It ends any kind of session, as `POST /auth/logout` does.")

	handle(r, "GET /auth/identities", server.Person, "list-own-identities", http.StatusOK, h.listOwnIdentities)
	handle(r, "POST /auth/identities", server.Person, "start-linking-identity", http.StatusOK, h.startLink)
	handle(r, "DELETE /auth/identities/{id}", server.Person, "unlink-own-identity", http.StatusNoContent, h.unlinkOwn)
	handle(r, "GET /auth/users/{user}/identities", usersWrite, "list-identities", http.StatusOK, h.listIdentities)
	handle(r, "DELETE /auth/users/{user}/identities/{id}", usersWrite, "unlink-identity", http.StatusNoContent, h.unlink)

	handle(r, "GET /auth/providers", usersWrite, "list-identity-providers", http.StatusOK, h.list)
	handle(r, "POST /auth/providers", usersWrite, "create-identity-provider", http.StatusCreated, h.create)
	handle(r, "GET /auth/providers/{slug}", usersWrite, "get-identity-provider", http.StatusOK, h.get)
	handle(r, "PATCH /auth/providers/{slug}", usersWrite, "change-identity-provider", http.StatusOK, h.change)
	handle(r, "DELETE /auth/providers/{slug}", usersWrite, "delete-identity-provider", http.StatusNoContent, h.delete)
	handle(r, "POST /auth/providers/{slug}/test", usersWrite, "test-identity-provider", http.StatusOK, h.test)
}

// navigate adds a provider's route that a browser opens as a page. It takes
// whatever parameters the provider adds, and answers with a redirect.
func navigate(r *Router, route string, guard server.Guard, id string, status int, h server.Handler, description string, query ...*huma.Param) {
	handlePlain(r, route, guard, id, status, h).describe("", description).amend(func(op *huma.Operation, _ huma.Registry) {
		op.Parameters = append([]*huma.Param{pathParam("slug", "")}, query...)
	})
}

// explainProviders gives the replies for the errors of providers and identities.
func explainProviders(err error) *Error {
	conflict := func(code, message string) *Error { return newError(http.StatusConflict, code, message) }
	switch _, failed := errors.AsType[*oidc.Failure](err); {
	case failed:
		return newError(http.StatusBadGateway, "PROVIDER_UNAVAILABLE", "The identity provider cannot be used now. The audit log has the cause.")
	case errors.Is(err, oidc.ErrNoProvider):
		return newError(http.StatusNotFound, "NOT_FOUND", "No identity provider has this slug.")
	case errors.Is(err, oidc.ErrNoIdentity):
		return newError(http.StatusNotFound, "NOT_FOUND", "The account has no identity with this id.")
	case errors.Is(err, oidc.ErrSlugTaken):
		return newError(http.StatusConflict, "CONFLICT", "Another identity provider has this slug.", Detail{"slug", err.Error(), "TAKEN"})
	case errors.Is(err, oidc.ErrReadOnly):
		return conflict("READ_ONLY", "This identity provider comes from the oidc_ settings. Change it there.")
	case errors.Is(err, oidc.ErrLastAdmin):
		return conflict("LAST_ADMIN", "Every admin has their account from this identity provider. Make another admin first.")
	case errors.Is(err, oidc.ErrMadeAccount):
		return conflict("MADE_ACCOUNT", "This identity made the account and sets its role, so it stays.")
	case errors.Is(err, oidc.ErrLastWayIn):
		return conflict("LAST_WAY_IN", "The account has no other way to sign in. Give it a password, or link another identity, first.")
	}
	return nil
}
