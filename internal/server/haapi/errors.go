package haapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The error codes of Core's WebSocket API.
const (
	codeInvalidFormat  = "invalid_format"
	codeIDReuse        = "id_reuse"
	codeUnknownCommand = "unknown_command"
	codeNotFound       = "not_found"
	codeNotAllowed     = "not_allowed"
	codeUnauthorized   = "unauthorized"
	codeValidation     = "service_validation_error"
	codeFailed         = "home_assistant_error"
	codeUnknown        = "unknown_error"
)

const (
	retryAfterOutage = "5"

	noResponse     = "This service gives no response, so call it without return_response."
	responseNeeded = "This service only gives a response, so call it with return_response."
)

func invalidJSON(cause error) error { return policy.Invalidf("The JSON is refused: %v.", cause) }

// A problem is an error as each protocol tells it. REST has Core's plain text when message is empty.
type problem struct {
	status        int
	code, message string
}

func (d *door) problemOf(err error) problem {
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		return problem{http.StatusForbidden, codeUnauthorized, refusal.Message}
	}
	if invalid, ok := errors.AsType[*policy.Invalid](err); ok {
		return problem{http.StatusBadRequest, codeInvalidFormat, invalid.Message}
	}
	if refused, ok := errors.AsType[*homeerr.CoreStatus](err); ok {
		return problem{refused.Status, codeFailed, refused.Message}
	}
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return d.problemOfCall(refused)
	}
	if failed, ok := errors.AsType[*server.Unauthenticated](err); ok {
		if failed.Code == server.CodeMissingCredential || failed.Code == server.CodeInvalidToken {
			return problem{http.StatusUnauthorized, codeUnauthorized, ""}
		}
		return problem{http.StatusUnauthorized, codeUnauthorized, failed.Message}
	}
	if limited, ok := errors.AsType[*server.RateLimited](err); ok {
		return problem{http.StatusTooManyRequests, codeNotAllowed, limited.Error()}
	}
	if unavailable, ok := errors.AsType[*server.Unavailable](err); ok {
		return problem{http.StatusServiceUnavailable, codeFailed, unavailable.Message}
	}
	if plain, ok := errors.AsType[*server.StatusError](err); ok {
		if plain.Code == http.StatusRequestEntityTooLarge {
			return problem{plain.Code, codeInvalidFormat, plain.Message}
		}
		return problem{plain.Code, codeUnknown, ""}
	}
	switch {
	case errors.Is(err, homeerr.ErrNotFound):
		return problem{http.StatusNotFound, codeNotFound, "Entity not found."}
	case errors.Is(err, policy.ErrNoSuchService):
		return problem{http.StatusBadRequest, codeNotFound, ""}
	case errors.Is(err, homeerr.ErrNoResponse):
		return problem{http.StatusBadRequest, codeValidation, noResponse}
	case errors.Is(err, homeerr.ErrResponseNeeded):
		return problem{http.StatusBadRequest, codeValidation, responseNeeded}
	case errors.Is(err, homeerr.ErrTooLarge):
		return problem{http.StatusRequestEntityTooLarge, codeFailed, "The request or its reply is too large. Ask for less."}
	case errors.Is(err, homeerr.ErrUnrecorded):
		return problem{http.StatusInsufficientStorage, codeFailed, "Nothing was done, because Latchkey cannot write its audit log."}
	case errors.Is(err, homeerr.ErrUnavailable), errors.Is(err, context.Canceled):
		return problem{http.StatusServiceUnavailable, codeFailed, "Home Assistant is not reachable. Try again shortly."}
	}
	d.logger.Error("a request failed", "error", err)
	return problem{http.StatusInternalServerError, codeUnknown, "Latchkey could not answer. Its log has the cause."}
}

// coreIsOldest reports whether Core is known to be of the oldest supported release, 2026.2.
func (d *door) coreIsOldest() bool {
	var year, month int
	version, _ := d.reader.Version()
	_, err := fmt.Sscanf(version, "%d.%d", &year, &month)
	return err == nil && year*100+month <= 202602
}

// problemOfCall answers a failed service call as the REST API of this release of Core does.
func (d *door) problemOfCall(refused *homeerr.CoreError) problem {
	switch {
	case refused.Code == codeNotFound || refused.Code == codeInvalidFormat || refused.TranslationKey == "child_service_not_found":
		return problem{status: http.StatusBadRequest}
	case d.coreIsOldest() || refused.Code == codeUnknown:
		return problem{status: http.StatusInternalServerError}
	case refused.Code == codeValidation:
		return problem{status: http.StatusBadRequest, message: strings.TrimPrefix(refused.Message, "Validation error: ")}
	default:
		return problem{status: http.StatusInternalServerError, message: refused.Message}
	}
}

func (d *door) renderError(w http.ResponseWriter, _ *http.Request, err error) {
	p := d.problemOf(err)
	if header := w.Header(); p.status == http.StatusServiceUnavailable {
		header.Set("Retry-After", cmp.Or(header.Get("Retry-After"), retryAfterOutage))
	}
	if p.message != "" {
		_ = sendMessage(w, p.status, p.message)
	} else {
		_ = sendBody(w, p.status, plainText, fmt.Appendf(nil, "%d: %s", p.status, http.StatusText(p.status)))
	}
}

// socketError returns the error object of a failed command.
func (d *door) socketError(err error) *homeerr.CoreError {
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return refused
	}
	p := d.problemOf(err)
	return &homeerr.CoreError{Code: p.code, Message: cmp.Or(p.message, http.StatusText(p.status))}
}

// plainly turns ErrNotFound into Core's plain-text reply with that status.
func plainly(status int, err error) error {
	if errors.Is(err, homeerr.ErrNotFound) {
		return server.Status(status)
	}
	return err
}
