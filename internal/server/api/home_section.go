package api

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// section is a place where operations on the home are offered: the whole home,
// or one tenant under /t/{slug}.
type section struct {
	router   *Router
	inTenant bool
}

func offer[In, Out any](
	s section, route string, guard server.Guard, id string, status int, h func(request, *In) (*Out, error), summary, description string,
) *huma.Operation {
	if !s.inTenant {
		handle(s.router, route, guard, id, status, h)
		return s.router.describe(id, summary, strings.TrimSpace(description))
	}
	id += "-in-tenant"
	handle(s.router, strings.Replace(route, " /", " /t/{"+server.TenantParam+"}/", 1), guard.InTenant(), id, status, h)
	op := s.router.describe(id, summary, "The caller holds only what their role in this tenant gives. "+strings.TrimSpace(description))
	op.Tags = []string{"Inside a tenant"}
	return describeSlug(op)
}

// describeSlug documents the parameter that the gate reads, and no handler does.
func describeSlug(op *huma.Operation) *huma.Operation {
	slug := &huma.Param{Name: server.TenantParam, In: "path", Required: true, Description: "A tenant's slug", Schema: &huma.Schema{Type: huma.TypeString}}
	op.Parameters = append([]*huma.Param{slug}, op.Parameters...)
	return op
}

// offerUpload adds a POST whose body need not be JSON, which is more than [handle] lets through.
func offerUpload[Out any](s section, guard server.Guard, operation huma.Operation, h func(request) (Out, error)) {
	r, status := s.router, operation.DefaultStatus
	operation.Method, operation.Path = http.MethodPost, prefix+operation.Path
	operation.Responses = map[string]*huma.Response{
		"default":            {Description: "Error", Content: contentOf[Error](r, echo.MIMEApplicationJSON)},
		strconv.Itoa(status): {Description: http.StatusText(status), Content: contentOf[Out](r, echo.MIMEApplicationJSON)},
	}
	summary, description := operation.Summary, operation.Description
	deriveDescription(&operation, guard)
	r.huma.OpenAPI().AddOperation(&operation)
	r.describe(operation.OperationID, summary, description)
	r.door.Handle(operation.Method, strings.NewReplacer("{", ":", "}", "").Replace(operation.Path), guard, func(c echo.Context, caller policy.Caller) error {
		out, err := h(request{c.Request().Context(), caller, c})
		if err != nil {
			return err
		}
		return c.JSON(status, out)
	})
}

func contentOf[T any](r *Router, mediaTypes ...string) map[string]*huma.MediaType {
	content := map[string]*huma.MediaType{}
	for _, mediaType := range mediaTypes {
		content[mediaType] = &huma.MediaType{Schema: r.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")}
	}
	return content
}

func (r request) upload() ([]byte, error) {
	body, err := io.ReadAll(r.echo.Request().Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		return nil, malformed("The request body did not arrive whole.")
	}
	return body, err
}

// unescaped decodes a part of the path. Echo leaves that undone when a client escapes more than Go would.
func unescaped(address *url.URL, part string) string {
	if plain, err := url.PathUnescape(part); err == nil && address.RawPath != "" {
		return plain
	}
	return part
}

// ItemPath names one thing in a route.
type ItemPath struct {
	ID string `path:"id"`
}

// Resolve implements [huma.Resolver].
func (p *ItemPath) Resolve(ctx huma.Context) []error {
	p.ID = unescaped(new(ctx.URL()), p.ID)
	return nil
}

// itemInput is a body that is sent to one thing.
type itemInput[Body any] struct {
	ItemPath
	Body Body
}
