package server

import (
	"context"
	"net/http"
	"net/url"

	"latchkey/internal/budget"
)

// exchange is one request and its reply. It is also that request's context, so
// that all which a handler is given takes one allocation.
type exchange struct {
	context.Context //nolint:containedctx // It is a context itself.

	request http.Request
	reply   reply
	pass    Pass
	path    pathValues
	body    *limitedBody
}

// pathValues are the router's, which reuses them once the handler has returned.
// [http.Request.SetPathValue] would make a map for each request.
type pathValues interface{ Param(name string) string }

type exchangeKey struct{}

func newExchange(w http.ResponseWriter, r *http.Request, pattern string, path pathValues) *exchange {
	x := &exchange{Context: r.Context(), reply: reply{ResponseWriter: w, status: http.StatusOK}, path: path}
	x.request = *r.WithContext(x)
	x.request.Pattern = pattern
	return x
}

func (x *exchange) Value(key any) any {
	switch key.(type) {
	case exchangeKey:
		return x
	case budget.Key:
		return x.reply.tab
	}
	return x.Context.Value(key)
}

// exchangeOf takes the request that a [Handler] was given, or one made from it.
func exchangeOf(r *http.Request) *exchange { return r.Context().Value(exchangeKey{}).(*exchange) }

// PathValue returns a parameter of the route's path, decoded. Call it before the [Handler] returns.
func PathValue(r *http.Request, name string) string {
	value := RawPathValue(r, name)
	if r.URL.RawPath != "" {
		if plain, err := url.PathUnescape(value); err == nil {
			return plain
		}
	}
	return value
}

// RawPathValue is [PathValue], but stays escaped when the client has escaped more than Go would.
func RawPathValue(r *http.Request, name string) string { return exchangeOf(r).path.Param(name) }
