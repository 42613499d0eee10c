package api

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
)

// explainHomeError gives the replies for the errors of package home, and nil for others.
func explainHomeError(err error) *Error {
	if e, ok := errors.AsType[*homeerr.Unfinished](err); ok {
		cause := cmp.Or(knownFailure(e.Cause), explainHomeError(e.Cause), &Error{Message: "Home Assistant stopped answering."})
		return newError(http.StatusBadGateway, "PARTLY_DONE", cause.Message+" "+e.Left, cause.Details...)
	}
	if e, ok := errors.AsType[*homeerr.InvalidFields](err); ok {
		return invalid(slices.Concat(detailsOf(e.Unknown, "UNKNOWN_FIELD"), detailsOf(e.Faults, "INVALID")))
	}
	if e, ok := errors.AsType[*homeerr.Missing](err); ok {
		return newError(http.StatusNotFound, "NOT_FOUND", e.Error())
	}
	if e, ok := errors.AsType[*homeerr.Conflict](err); ok {
		return newError(http.StatusConflict, strings.ToUpper(e.Code), e.Message)
	}
	if e, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return refusedByCore(e.Message, slices.Contains([]string{"invalid_format", "invalid_info", "service_validation_error"}, e.Code))
	}
	if e, ok := errors.AsType[*homeerr.CoreStatus](err); ok {
		return refusedByCore(cmp.Or(e.Message, http.StatusText(e.Status)), e.Status == http.StatusBadRequest)
	}
	switch {
	case errors.Is(err, homeerr.ErrNotFound):
		return newError(http.StatusNotFound, "NOT_FOUND", "No device has this id.")
	case errors.Is(err, policy.ErrNoSuchService):
		return newError(http.StatusConflict, "NOT_SUPPORTED", "Home Assistant has no service for that.")
	case errors.Is(err, homeerr.ErrTooLarge):
		return newError(http.StatusRequestEntityTooLarge, "TOO_LARGE", "The request, or Home Assistant's reply to it, is too large. Ask for less.")
	default:
		return nil
	}
}

func refusedByCore(message string, isInvalid bool) *Error {
	if !strings.HasSuffix(message, ".") {
		message += "."
	}
	if isInvalid {
		return newError(http.StatusUnprocessableEntity, "VALIDATION_FAILED", "Home Assistant refused it: "+message)
	}
	return newError(http.StatusBadGateway, "HOME_ASSISTANT_FAILED", "Home Assistant failed: "+message)
}
