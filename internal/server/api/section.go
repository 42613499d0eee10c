package api

import (
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/server"
)

// section is a place where operations are offered: the whole home,
// or one tenant under /t/{slug}.
type section struct {
	router   *Router
	inTenant bool
}

// offer is [handle] and [operation.describe] in a section.
func offer[In, Out any](
	s section, route string, guard server.Guard, id string, status int, h func(request, *In) (*Out, error), summary, description string,
) *operation {
	if !s.inTenant {
		return handle(s.router, route, guard, id, status, h).describe(summary, description)
	}
	route = strings.Replace(route, " /", " /t/{"+server.TenantParam+"}/", 1)
	return handle(s.router, route, guard.InTenant(), id+"-in-tenant", status, h).
		describe(summary, "The caller holds only what their role in this tenant gives. "+description).
		amend(describeSlug).
		amend(func(op *huma.Operation, _ huma.Registry) { op.Tags = []string{"Inside a tenant"} })
}

// describeSlug documents the parameter that the gate reads, and no handler does.
func describeSlug(op *huma.Operation, _ huma.Registry) {
	op.Parameters = append([]*huma.Param{pathParam(server.TenantParam, "A tenant's slug")}, op.Parameters...)
}
