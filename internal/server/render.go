package server

import (
	"context"
	"log/slog"
	"net/http"
	"strconv"

	"latchkey/internal/problem"
)

// StatusOf returns the HTTP status of a kind, for a protocol that has no other for it.
func StatusOf(kind problem.Kind) int {
	return [...]int{
		problem.Internal:        http.StatusInternalServerError,
		problem.Malformed:       http.StatusBadRequest,
		problem.Invalid:         http.StatusUnprocessableEntity,
		problem.Unauthenticated: http.StatusUnauthorized,
		problem.SignInFailed:    http.StatusUnauthorized,
		problem.Forbidden:       http.StatusForbidden,
		problem.NotFound:        http.StatusNotFound,
		problem.WrongMethod:     http.StatusMethodNotAllowed,
		problem.Conflict:        http.StatusConflict,
		problem.Stale:           http.StatusPreconditionFailed,
		problem.TooLarge:        http.StatusRequestEntityTooLarge,
		problem.Locked:          http.StatusLocked,
		problem.Limited:         http.StatusTooManyRequests,
		problem.Upstream:        http.StatusBadGateway,
		problem.Unavailable:     http.StatusServiceUnavailable,
		problem.Storage:         http.StatusInsufficientStorage,
	}[kind]
}

// Explain returns what a client may be told of err. When the fault is Latchkey's
// or its disk's, it logs the whole of err with attrs, unless the client has left.
func Explain(ctx context.Context, logger *slog.Logger, err error, attrs ...any) *problem.Error {
	p := problem.Of(orDismissal(ctx, err))
	if ours := p.Kind == problem.Internal || p.Kind == problem.Storage; ours && p != ErrPanicked && ctx.Err() == nil {
		logger.Error("a request failed", append(attrs, "error", err)...)
	}
	return p
}

// SetErrorHeaders adds the headers that go with a problem. A door's renderError finds that done.
func SetErrorHeaders(header http.Header, p *problem.Error) {
	if p.RetryAfter > 0 {
		header.Set("Retry-After", strconv.Itoa(wholeSeconds(p.RetryAfter)))
	}
	switch {
	case p.Kind == problem.SignInFailed, p.Code == CodeMissingCredential:
		header.Set("WWW-Authenticate", "Bearer")
	case p.Kind == problem.Unauthenticated:
		header.Set("WWW-Authenticate", `Bearer error="invalid_token"`)
	}
}

// RenderPlainError answers with {"message"}, for routes whose protocol has no errors of its own.
func RenderPlainError(w http.ResponseWriter, r *http.Request, err error) {
	p := Explain(r.Context(), exchangeOf(r).pass.server.opts.Logger, err, "route", r.Pattern)
	status, message := StatusOf(p.Kind), p.Message
	if p.Kind == problem.Internal || p.Kind == problem.TooLarge {
		message = http.StatusText(status)
	}
	_ = SendJSON(w, r, status, map[string]string{"message": message})
}
