package api

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"latchkey/internal/policy"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/server"
)

// operation is a route, and the way to tell huma of it. Nothing is built from
// it until it is called, or the OpenAPI description is asked for.
type operation struct {
	method, path, id string
	status           int
	guard            server.Guard
	// register is nil for a route that the OpenAPI document leaves out.
	register func(huma.API, huma.Operation)
	bind     func(*operation, *handlers) server.Handler

	// givesTag is true when the reply is [tagged], and isOnce when the operation takes an Idempotency-Key.
	givesTag, isOnce bool

	isLarge bool

	hasTenantCopy bool
	// original is what a copy under /t/{slug} was made from.
	original *operation
}

// request is what an operation knows besides its input.
type request struct {
	ctx    context.Context
	caller policy.Caller
	writer http.ResponseWriter
	http   *http.Request
	// sentBack is true when the body is a whole reply, whose fields the client need not have chosen.
	sentBack bool
}

// served carries a request, and the door that renders its error, through huma.
type served struct {
	request
	door *handlers
	body []byte
}

type servedKey struct{}

func servedIn(ctx context.Context) served { return ctx.Value(servedKey{}).(served) }

// unlisted is a route that the OpenAPI document leaves out. route is a method and a path under /api/v1.
func unlisted(route string, guard server.Guard, h server.Handler) *operation {
	method, path, _ := strings.Cut(route, " ")
	return &operation{method: method, path: prefix + path, guard: guard, bind: func(*operation, *handlers) server.Handler { return h }}
}

// typed is an operation whose input huma reads and checks.
func typed[In, Out any](route string, guard server.Guard, id string, status int, h func(request, *In) (*Out, error)) *operation {
	op := unlisted(route, guard, nil)
	op.id, op.status, op.bind = id, status, throughHuma
	_, op.givesTag = any((*Out)(nil)).(interface{ isTagged() })
	op.isOnce = status == http.StatusCreated && guard.NeedsCredential()
	call := func(r served, in *In) (*Out, error) {
		if op.isOnce {
			return atMostOnce(r, func(r request) (*Out, error) { return h(r, in) })
		}
		return h(r.request, in)
	}
	op.register = func(api huma.API, outline huma.Operation) {
		huma.Register(api, outline, func(ctx context.Context, in *In) (*Out, error) {
			r := servedIn(ctx)
			out, err := call(r, in)
			if err != nil {
				r.door.auditIfStale(r.request, err)
				return nil, r.door.failure(r.writer, r.http, server.Blame(r.http, err))
			}
			return out, nil
		})
	}
	return op
}

func throughHuma(op *operation, door *handlers) server.Handler {
	// The schemas of all operations would take megabytes, and most homes use few of them.
	build := sync.OnceValues(op.handler)
	return func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		body, err := checkBody(r)
		if err != nil {
			return err
		}
		ctx, err := op.expecting(r)
		if err != nil {
			return err
		}
		if op.isLarge {
			if err := server.AwaitTurn(ctx); err != nil {
				return err
			}
		}
		handler, readOnly := build()
		rest, sentBack := readOnly.passOver(body)
		if r.ContentLength != 0 {
			r.Body = io.NopCloser(bytes.NewReader(rest))
		}
		handler(w, r.WithContext(context.WithValue(ctx, servedKey{}, served{request{ctx, caller, w, r, sentBack}, door, body})))
		return nil
	}
}

// plain is an operation that reads its own request, which may have any parameters and any body.
func plain(route string, guard server.Guard, id string, status int, h server.Handler) *operation {
	op := unlisted(route, guard, h)
	op.id, op.status = id, status
	op.register = func(api huma.API, outline huma.Operation) { addOutline(api, outline, nil) }
	return op
}

// upload is [plain] for an operation that answers with JSON.
func upload[Out any](route string, guard server.Guard, id string, h func(request) (Out, error)) *operation {
	op := plain(route, guard, id, http.StatusOK, func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		out, err := h(request{ctx: r.Context(), caller: caller, writer: w, http: r})
		if err != nil {
			return err
		}
		return server.SendJSON(w, r, http.StatusOK, out)
	})
	op.register = func(api huma.API, outline huma.Operation) {
		addOutline(api, outline, contentOf[Out](api.OpenAPI().Components.Schemas, server.JSONType))
	}
	return op
}

func addOutline(api huma.API, outline huma.Operation, content map[string]*huma.MediaType) {
	status := outline.DefaultStatus
	outline.Responses = map[string]*huma.Response{strconv.Itoa(status): {Description: http.StatusText(status), Content: content}}
	api.OpenAPI().AddOperation(&outline)
}

// large marks an operation whose work grows with the home, so that it takes turns. It must not wait for Core.
func (o *operation) large() *operation {
	o.isLarge = true
	return o
}

// alsoInTenant offers the operation under /t/{slug} too, to a caller who is narrowed to that tenant.
func (o *operation) alsoInTenant() *operation {
	o.hasTenantCopy = true
	return o
}

func withTenantCopies(operations []*operation) []*operation {
	all := slices.Clone(operations)
	for _, o := range operations {
		if o.hasTenantCopy {
			inside := *o
			inside.path = prefix + "/t/{" + server.TenantParam + "}" + strings.TrimPrefix(o.path, prefix)
			inside.id, inside.guard, inside.original = o.id+"-in-tenant", o.guard.InTenant(), o
			all = append(all, &inside)
		}
	}
	return all
}
