package api

import (
	"net/http"
	"net/url"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/go-json-experiment/json/jsontext"

	"latchkey/internal/server"
)

// operation is a route, and the way to tell huma of it. Nothing is built from
// it until it is called, or the OpenAPI description is asked for.
type operation struct {
	method, path, id string
	status           int
	guard            server.Guard
	register         func(huma.API, huma.Operation)

	// The rest is for the description alone.
	summary, description string
	amendments           []amendment
}

// An amendment adds to a description what the operation's types do not show.
type amendment func(op *huma.Operation, schemas huma.Registry)

func newOperation(route string, guard server.Guard, id string, status int) *operation {
	method, path, _ := strings.Cut(route, " ")
	return &operation{method: method, path: prefix + path, id: id, status: status, guard: guard}
}

// describe gives a description to go before what the operation needs. An empty
// summary comes from the id, as "List tokens" from list-tokens.
func (o *operation) describe(summary, description string) *operation {
	o.summary, o.description = summary, strings.TrimSpace(description)
	return o
}

func (o *operation) amend(a amendment) *operation {
	o.amendments = append(o.amendments, a)
	return o
}

// addTo registers the operation with api, and returns huma's record of it.
func (o *operation) addTo(api huma.API) (added *huma.Operation) {
	api.OpenAPI().OnAddOperation = []huma.AddOpFunc{func(_ *huma.OpenAPI, op *huma.Operation) { added = op }}
	o.register(api, huma.Operation{
		OperationID: o.id, Method: o.method, Path: o.path, DefaultStatus: o.status,
		MaxBodyBytes: -1, BodyReadTimeout: -1, // The server has set both limits.
	})
	return added
}

// handler gives each operation its own schemas, since huma reads them without a lock.
func (o *operation) handler() http.HandlerFunc {
	var caught adapter
	o.addTo(newHuma(&caught, &huma.OpenAPI{}))
	return caught.ServeHTTP
}

// adapter keeps the one operation that huma gives it. The server does the routing.
type adapter struct {
	op    *huma.Operation
	serve func(huma.Context)
}

func (a *adapter) Handle(op *huma.Operation, serve func(huma.Context)) { a.op, a.serve = op, serve }

func (a *adapter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a.serve(routedContext{humago.NewContext(a.op, r, w), r, r.URL.Query()})
}

// humaContext can be embedded, which a type with the name of one of its methods cannot.
type humaContext = huma.Context

// routedContext takes the path's parameters from the server, and reads the query as the other handlers do.
type routedContext struct {
	humaContext
	request *http.Request
	query   url.Values
}

func (c routedContext) Param(name string) string { return server.RawPathValue(c.request, name) }

func (c routedContext) Query(name string) string { return c.query.Get(name) }

func newHuma(to *adapter, document *huma.OpenAPI) huma.API {
	api := huma.NewAPI(huma.Config{
		OpenAPI:                      document,
		Formats:                      map[string]huma.Format{server.JSONType: huma.DefaultJSONFormat, "json": huma.DefaultJSONFormat},
		Transformers:                 []huma.Transformer{reshapeError},
		RejectUnknownQueryParameters: true,
	}, to)
	// No reply has the shape of huma's own errors, so they need no schema.
	document.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[huma.ErrorModel](), reflect.TypeFor[any]())
	document.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[jsontext.Value](), reflect.TypeFor[any]())
	return api
}
