package gateway

import (
	"context"
	"errors"
	"log/slog"
	"os"
)

// OpenAPI returns the description of /api/v1. It wires a gateway that it never
// runs, so it needs no Core and opens no port.
func OpenAPI(ctx context.Context) (document []byte, err error) {
	dir, err := os.MkdirTemp("", "latchkey-openapi-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	cfg, err := DefaultConfig(dir, "http://127.0.0.1", "unused")
	if err != nil {
		return nil, err
	}
	g, err := New(ctx, cfg, slog.New(slog.DiscardHandler))
	if err != nil {
		return nil, err
	}
	document, err = g.openAPI()
	return document, errors.Join(err, g.Close())
}
