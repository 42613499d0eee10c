package api

import (
	"net/url"

	"github.com/danielgtaylor/huma/v2"
)

// ItemPath names one thing in a route.
type ItemPath struct {
	ID string `path:"id"`
}

// Resolve implements [huma.Resolver].
func (p *ItemPath) Resolve(ctx huma.Context) []error {
	p.ID = unescaped(new(ctx.URL()), p.ID)
	return nil
}

// unescaped decodes a part of the path. Echo leaves that undone when a client escapes more than Go would.
func unescaped(address *url.URL, part string) string {
	if plain, err := url.PathUnescape(part); err == nil && address.RawPath != "" {
		return plain
	}
	return part
}

// itemInput is a body that is sent to one thing.
type itemInput[Body any] struct {
	ItemPath
	Body Body
}
