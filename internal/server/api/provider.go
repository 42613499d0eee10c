package api

import (
	"errors"
	"net/http"

	"latchkey/internal/identity/oidc"
)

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
