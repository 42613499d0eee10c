package api

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// Otherwise "Deny" would pass for "deny", and one of the two be dropped. huma
// offers this only as a variable.
func init() { huma.ValidateStrictCasing = true }

// Router puts the operations behind the gate, and describes them.
type Router struct {
	server     *server.Server
	door       *server.Door
	version    string
	logger     *slog.Logger
	operations []*operation
	// explainers give the replies for the errors of one group of operations, and nil for others.
	explainers []func(error) *Error
}

// request is what an operation knows besides its input.
type request struct {
	ctx    context.Context
	caller policy.Caller
	writer http.ResponseWriter
	http   *http.Request
}

type requestKey struct{}

func requestOf(ctx context.Context) request { return ctx.Value(requestKey{}).(request) }

func newRouter(srv *server.Server, version string, logger *slog.Logger) *Router {
	rt := &Router{server: srv, version: version, logger: logger}
	rt.door = srv.Door("api", func(w http.ResponseWriter, r *http.Request, err error) {
		failure := rt.failure(w, r, err)
		_ = server.SendJSON(w, r, failure.status, failure)
	})
	rt.door.Fallback(prefix)
	return rt
}

// handle adds an operation whose input huma reads and checks. route is a method and a path under /api/v1.
func handle[In, Out any](rt *Router, route string, guard server.Guard, id string, status int, h func(request, *In) (*Out, error)) *operation {
	op := newOperation(route, guard, id, status)
	op.register = func(api huma.API, outline huma.Operation) {
		huma.Register(api, outline, func(ctx context.Context, in *In) (*Out, error) {
			req := requestOf(ctx)
			out, err := h(req, in)
			if err != nil {
				return nil, rt.failure(req.writer, req.http, err)
			}
			return out, nil
		})
	}
	// The schemas of all operations would take megabytes, and most homes use few of them.
	handler := sync.OnceValue(op.handler)
	return rt.add(op, func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		if err := checkBody(r); err != nil {
			return err
		}
		ctx := context.WithValue(r.Context(), requestKey{}, request{r.Context(), caller, w, r})
		handler()(w, r.WithContext(ctx))
		return nil
	})
}

// handlePlain adds an operation that reads its own request, which may have any parameters and any body.
func handlePlain(rt *Router, route string, guard server.Guard, id string, status int, h server.Handler) *operation {
	op := newOperation(route, guard, id, status)
	op.register = func(api huma.API, outline huma.Operation) {
		outline.Responses = map[string]*huma.Response{strconv.Itoa(status): {Description: http.StatusText(status)}}
		api.OpenAPI().AddOperation(&outline)
	}
	return rt.add(op, h)
}

// handleUpload is [handlePlain] for an operation that answers with JSON.
func handleUpload[Out any](rt *Router, route string, guard server.Guard, id string, h func(request) (Out, error)) *operation {
	return handlePlain(rt, route, guard, id, http.StatusOK, func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		out, err := h(request{r.Context(), caller, w, r})
		if err != nil {
			return err
		}
		return server.SendJSON(w, r, http.StatusOK, out)
	}).amend(func(op *huma.Operation, schemas huma.Registry) {
		op.Responses["200"].Content = contentOf[Out](schemas, server.JSONType)
	})
}

func (rt *Router) add(op *operation, h server.Handler) *operation {
	rt.operations = append(rt.operations, op)
	rt.door.Handle(op.method, strings.ReplaceAll(strings.ReplaceAll(op.path, "{", ":"), "}", ""), op.guard, h)
	return op
}

func readBody(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		return nil, malformed("The request body did not arrive whole.")
	}
	return body, err
}

// checkBody refuses what is not one JSON value. That includes a repeated name,
// which would quietly drop one of two "deny" lists. Any Content-Type will do,
// as on Home Assistant's own API.
func checkBody(r *http.Request) error {
	if r.ContentLength == 0 {
		return nil
	}
	body, err := readBody(r)
	if err != nil {
		return err
	}
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
	if len(body) > 0 {
		if err := json.Unmarshal(body, new(jsontext.Value)); err != nil {
			return malformed("The request body is not valid JSON: " + strings.TrimPrefix(err.Error(), "jsontext: "))
		}
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	r.Header.Set("Content-Type", server.JSONType)
	return nil
}
