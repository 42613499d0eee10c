package api

import (
	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/server"
)

// ItemPath names one thing in a route.
type ItemPath struct {
	ID string `path:"id"`
}

// Resolve implements [huma.Resolver].
func (p *ItemPath) Resolve(ctx huma.Context) []error {
	p.ID = server.PathValue(servedIn(ctx.Context()).http, "id")
	return nil
}

// itemInput is a body that is sent to one thing.
type itemInput[Body any] struct {
	ItemPath
	Body Body
}
