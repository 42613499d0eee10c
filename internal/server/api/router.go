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
	"github.com/labstack/echo/v4"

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
	echo   echo.Context
}

type requestKey struct{}

func newRouter(srv *server.Server, version string, logger *slog.Logger) *Router {
	r := &Router{server: srv, version: version, logger: logger}
	r.door = srv.Door("api", func(c echo.Context, err error) {
		failure := r.failure(c, err)
		_ = c.JSON(failure.status, failure)
	})
	r.door.Fallback(prefix)
	return r
}

// handle adds an operation whose input huma reads and checks. route is a method and a path under /api/v1.
func handle[In, Out any](r *Router, route string, guard server.Guard, id string, status int, h func(request, *In) (*Out, error)) *operation {
	op := newOperation(route, guard, id, status)
	op.register = func(api huma.API, outline huma.Operation) {
		huma.Register(api, outline, func(ctx context.Context, in *In) (*Out, error) {
			req := ctx.Value(requestKey{}).(request)
			out, err := h(req, in)
			if err != nil {
				return nil, r.failure(req.echo, err)
			}
			return out, nil
		})
	}
	// The schemas of all operations would take megabytes, and most homes use few of them.
	handler := sync.OnceValue(op.handler)
	return r.add(op, func(c echo.Context, caller policy.Caller) error {
		if err := checkBody(c.Request()); err != nil {
			return err
		}
		ctx := c.Request().Context()
		c.SetRequest(c.Request().WithContext(context.WithValue(ctx, requestKey{}, request{ctx, caller, c})))
		return handler()(c)
	})
}

// handlePlain adds an operation that reads its own request, which may have any parameters and any body.
func handlePlain(r *Router, route string, guard server.Guard, id string, status int, h server.Handler) *operation {
	op := newOperation(route, guard, id, status)
	op.register = func(api huma.API, outline huma.Operation) {
		outline.Responses = map[string]*huma.Response{strconv.Itoa(status): {Description: http.StatusText(status)}}
		api.OpenAPI().AddOperation(&outline)
	}
	return r.add(op, h)
}

// handleUpload is [handlePlain] for an operation that answers with JSON.
func handleUpload[Out any](r *Router, route string, guard server.Guard, id string, h func(request) (Out, error)) *operation {
	return handlePlain(r, route, guard, id, http.StatusOK, func(c echo.Context, caller policy.Caller) error {
		out, err := h(request{c.Request().Context(), caller, c})
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, out)
	}).amend(func(op *huma.Operation, schemas huma.Registry) {
		op.Responses["200"].Content = contentOf[Out](schemas, echo.MIMEApplicationJSON)
	})
}

func (r *Router) add(op *operation, h server.Handler) *operation {
	r.operations = append(r.operations, op)
	r.door.Handle(op.method, strings.ReplaceAll(strings.ReplaceAll(op.path, "{", ":"), "}", ""), op.guard, h)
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
	r.Header.Set(echo.HeaderContentType, echo.MIMEApplicationJSON)
	return nil
}
