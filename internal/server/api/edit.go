package api

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/audit"
	"latchkey/internal/etag"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

var errUntagged = problem.New(problem.Stale, etag.ErrStale.Code, "This route has no ETag to match, so nothing was done. Leave If-Match out.")

// tagged is a reply that is one editable thing. A PUT or PATCH that gives one takes
// If-Match, and what it calls must then call [etag.Check].
type tagged[T any] struct {
	ETag string `header:"ETag" doc:"Send it as If-Match with a change, so that none made meanwhile is undone"`
	Body T
}

func (*tagged[T]) isTagged() {}

// tagging is [showing] for something editable.
func tagging[Item interface{ ETag() string }, Shown any](show func(Item) Shown) func(Item, error) (*tagged[Shown], error) {
	return func(item Item, err error) (*tagged[Shown], error) {
		if err != nil {
			return nil, err
		}
		return &tagged[Shown]{item.ETag(), show(item)}, nil
	}
}

func (o *operation) isChange() bool {
	return o.method == http.MethodPut || o.method == http.MethodPatch
}

func (o *operation) isEdit() bool { return o.isChange() && o.givesTag }

// expecting returns the context of a request, with its If-Match. A change that cannot honour one refuses it.
func (o *operation) expecting(r *http.Request) (context.Context, error) {
	if !o.isChange() {
		return r.Context(), nil
	}
	ctx := etag.Expecting(r.Context(), strings.Join(r.Header.Values("If-Match"), ","))
	if etag.Expected(ctx) && !o.givesTag {
		return nil, errUntagged
	}
	return ctx, nil
}

func (h *handlers) auditIfStale(r request, err error) {
	if errors.Is(err, etag.ErrStale) {
		entry := audit.EntryFor(r.caller, "request", r.http.Method+" "+r.http.URL.Path, "It had been changed since the caller read it, so nothing was saved.")
		entry.Outcome, entry.Code = audit.Failed, etag.ErrStale.Code
		h.Audit.Refuse(entry)
	}
}

// readOnly are the fields that the reply to an edit has and its request lacks.
type readOnly struct {
	all []string
	// required are those of them that every reply has.
	required []string
}

func readOnlyOf(op *huma.Operation, schemas huma.Registry) (fields readOnly) {
	schemaOf := func(content map[string]*huma.MediaType) *huma.Schema {
		schema := content[server.JSONType].Schema
		if schema.Ref != "" {
			return schemas.SchemaFromRef(schema.Ref)
		}
		return schema
	}
	in, out := schemaOf(op.RequestBody.Content), schemaOf(op.Responses[strconv.Itoa(op.DefaultStatus)].Content)
	if in.AdditionalProperties == true {
		return readOnly{} // Its handler knows what to pass over.
	}
	editable := func(name string) bool { return in.Properties[name] != nil }
	fields.all = slices.DeleteFunc(slices.Collect(maps.Keys(out.Properties)), editable)
	fields.required = slices.DeleteFunc(slices.Clone(out.Required), editable)
	return fields
}

// passOver takes them out of a body that is a whole reply, sent back. In any other they
// stay, and are refused: {"status": "revoked"} must not look as if it had worked.
func (f readOnly) passOver(body []byte) (rest []byte, sentBack bool) {
	if len(f.required) == 0 || wire.Raw(body).Kind() != '{' {
		return body, false
	}
	members := maps.Collect(wire.Members(body))
	if slices.ContainsFunc(f.required, func(name string) bool { return members[name] == nil }) {
		return body, false
	}
	maps.DeleteFunc(members, func(name string, _ wire.Raw) bool { return slices.Contains(f.all, name) })
	return wire.Marshal(members), true
}

func describeEdit(op *huma.Operation, schemas huma.Registry) {
	op.Parameters = append(op.Parameters, headerParam("If-Match", "The ETag that GET gave. Without it, the change is made to whatever is there"))
	op.Responses["412"] = &huma.Response{Description: "It has been changed since", Content: contentOf[Error](schemas, server.JSONType)}
}

func headerParam(name, description string) *huma.Param {
	return &huma.Param{Name: name, In: "header", Description: description, Schema: &huma.Schema{Type: huma.TypeString}}
}
