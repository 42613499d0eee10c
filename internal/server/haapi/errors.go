package haapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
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

var noResponse, responseNeeded = homeerr.ErrNoResponse.Message, homeerr.ErrResponseNeeded.Message

func invalidJSON(cause error) error { return policy.Invalidf("The JSON is refused: %v.", cause) }

// words are an error as each protocol tells it. REST has Core's plain text when message is empty.
type words struct {
	status        int
	code, message string
}

// coreWords are for the codes that Core tells in its own way.
var coreWords = map[string]words{
	server.CodeMissingCredential:   {http.StatusUnauthorized, codeUnauthorized, ""},
	token.ErrUnknown.Code:          {http.StatusUnauthorized, codeUnauthorized, ""},
	server.ErrNoRoute.Code:         {http.StatusNotFound, codeUnknown, ""},
	server.ErrWrongMethod.Code:     {http.StatusMethodNotAllowed, codeUnknown, ""},
	server.ErrPanicked.Code:        {http.StatusInternalServerError, codeUnknown, ""},
	policy.ErrNoSuchService.Code:   {http.StatusBadRequest, codeNotFound, ""},
	homeerr.ErrNotFound.Code:       {http.StatusNotFound, codeNotFound, "Entity not found."},
	homeerr.ErrNoResponse.Code:     {http.StatusBadRequest, codeValidation, noResponse},
	homeerr.ErrResponseNeeded.Code: {http.StatusBadRequest, codeValidation, responseNeeded},
	homeerr.ErrTooLarge.Code:       {http.StatusRequestEntityTooLarge, codeFailed, "The request or its reply is too large. Ask for less."},
	homeerr.ErrUnrecorded.Code:     {http.StatusInsufficientStorage, codeFailed, "Nothing was done, because Latchkey cannot write its audit log."},
	homeerr.ErrUnavailable.Code:    {http.StatusServiceUnavailable, codeFailed, "Home Assistant is not reachable. Try again shortly."},
}

// wordsFor is the one place where an error becomes a reply, on either protocol.
func (d *door) wordsFor(err error) words {
	if refused, ok := errors.AsType[*homeerr.CoreStatus](err); ok {
		return words{refused.Status, codeFailed, refused.Message}
	}
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return d.wordsForCall(refused)
	}
	if problem.Is(err, problem.Internal) && errors.Is(err, context.Canceled) {
		err = homeerr.ErrUnavailable
	}
	p := server.Explain(context.Background(), d.logger, err)
	if own, ok := coreWords[p.Code]; ok {
		return own
	}
	told := words{server.StatusOf(p.Kind), codeFailed, p.Message}
	switch p.Kind {
	case problem.Internal:
		told.code, told.message = codeUnknown, "Latchkey could not answer. Its log has the cause."
	case problem.Malformed, problem.Invalid:
		told.status, told.code = http.StatusBadRequest, codeInvalidFormat
	case problem.Unauthenticated, problem.Forbidden:
		told.code = codeUnauthorized
	case problem.NotFound:
		told.code = codeNotFound
	case problem.Limited:
		told.code = codeNotAllowed
	default:
	}
	return told
}

// coreIsOldest reports whether Core is known to be of the oldest supported release, 2026.2.
func (d *door) coreIsOldest() bool {
	var year, month int
	version, _ := d.reader.Version()
	_, err := fmt.Sscanf(version, "%d.%d", &year, &month)
	return err == nil && year*100+month <= 202602
}

// wordsForCall answers a failed service call as the REST API of this release of Core does.
func (d *door) wordsForCall(refused *homeerr.CoreError) words {
	switch {
	case refused.Code == codeNotFound || refused.Code == codeInvalidFormat || refused.TranslationKey == "child_service_not_found":
		return words{status: http.StatusBadRequest}
	case d.coreIsOldest() || refused.Code == codeUnknown:
		return words{status: http.StatusInternalServerError}
	case refused.Code == codeValidation:
		return words{status: http.StatusBadRequest, message: strings.TrimPrefix(refused.Message, "Validation error: ")}
	default:
		return words{status: http.StatusInternalServerError, message: refused.Message}
	}
}

func (d *door) renderError(w http.ResponseWriter, _ *http.Request, err error) {
	p := d.wordsFor(err)
	if header := w.Header(); p.status == http.StatusServiceUnavailable && header.Get("Retry-After") == "" {
		server.SetErrorHeaders(header, homeerr.ErrUnavailable)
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
	p := d.wordsFor(err)
	return &homeerr.CoreError{Code: p.code, Message: cmp.Or(p.message, http.StatusText(p.status))}
}

// plainStatus is told as Core tells a status that it has no more to say about.
func plainStatus(status int) error { return homeerr.NewCoreStatus(status, "") }

// plainly turns ErrNotFound into Core's plain-text reply with that status.
func plainly(status int, err error) error {
	if errors.Is(err, homeerr.ErrNotFound) {
		return plainStatus(status)
	}
	return err
}
