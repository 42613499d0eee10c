package api

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humaecho"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// Otherwise "Deny" would pass for "deny", and one of the two be dropped. huma
// offers this only as a variable.
func init() { huma.ValidateStrictCasing = true }

// Router joins huma to a door. huma adds its routes to an Echo that serves
// nothing, and each is taken from there and put behind the gate.
type Router struct {
	server  *server.Server
	door    *server.Door
	staging *echo.Echo
	huma    huma.API
	logger  *slog.Logger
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
	r := &Router{server: srv, staging: echo.New(), logger: logger}
	r.door = srv.Door("api", func(c echo.Context, err error) {
		failure := r.failure(c, err)
		_ = c.JSON(failure.status, failure)
	})
	r.door.Fallback(prefix)
	r.huma = humaecho.NewV4(r.staging, huma.Config{
		OpenAPI:                      newDocument(version),
		Formats:                      map[string]huma.Format{echo.MIMEApplicationJSON: huma.DefaultJSONFormat, "json": huma.DefaultJSONFormat},
		Transformers:                 []huma.Transformer{reshapeError},
		RejectUnknownQueryParameters: true,
	})
	r.huma.OpenAPI().Components.Schemas.RegisterTypeAlias(reflect.TypeFor[huma.ErrorModel](), reflect.TypeFor[Error]())
	r.huma.OpenAPI().Components.Schemas.RegisterTypeAlias(reflect.TypeFor[jsontext.Value](), reflect.TypeFor[any]())
	return r
}

// handle adds an operation. route is a method and a path under /api/v1. Its
// summary comes from id, as "List tokens" from list-tokens, unless [Router.describe] gives a better.
func handle[In, Out any](r *Router, route string, guard server.Guard, id string, status int, h func(request, *In) (*Out, error)) {
	r.staging.OnAddRouteHandler = func(_ string, added echo.Route, serve echo.HandlerFunc, _ []echo.MiddlewareFunc) {
		r.door.Handle(added.Method, added.Path, guard, func(c echo.Context, caller policy.Caller) error {
			if err := readBody(c.Request()); err != nil {
				return err
			}
			ctx := c.Request().Context()
			c.SetRequest(c.Request().WithContext(context.WithValue(ctx, requestKey{}, request{ctx, caller, c})))
			return serve(c)
		})
	}
	method, path, _ := strings.Cut(route, " ")
	errorSchema := r.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[Error](), true, "")
	operation := huma.Operation{
		OperationID: id, Method: method, Path: prefix + path, DefaultStatus: status,
		MaxBodyBytes: -1, BodyReadTimeout: -1, // The server has set both limits.
		Responses: map[string]*huma.Response{
			"default": {Description: "Error", Content: map[string]*huma.MediaType{echo.MIMEApplicationJSON: {Schema: errorSchema}}},
		},
	}
	deriveDescription(&operation, guard)
	huma.Register(r.huma, operation, func(ctx context.Context, in *In) (*Out, error) {
		req := ctx.Value(requestKey{}).(request)
		out, err := h(req, in)
		if err != nil {
			return nil, r.failure(req.echo, err)
		}
		return out, nil
	})
}

// readBody refuses what is not one JSON value. That includes a repeated name,
// which would quietly drop one of two "deny" lists. Any Content-Type will do,
// as on Home Assistant's own API.
func readBody(r *http.Request) error {
	if r.ContentLength == 0 {
		return nil
	}
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return err
	}
	if err != nil {
		return malformed("The request body did not arrive whole.")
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
