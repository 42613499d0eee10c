package api

import (
	"net/http"
	"net/url"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/go-json-experiment/json/jsontext"

	"latchkey/internal/server"
)

// Otherwise "Deny" would pass for "deny", and one of the two be dropped. huma
// offers this only as a variable.
func init() { huma.ValidateStrictCasing = true }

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
func (o *operation) handler() (serve http.HandlerFunc, passedOver readOnly) {
	var caught adapter
	document := &huma.OpenAPI{}
	if added := o.addTo(newHuma(&caught, document)); o.isEdit() {
		passedOver = readOnlyOf(added, document.Components.Schemas)
	}
	return caught.ServeHTTP, passedOver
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
