// Package haapi is the door that speaks Home Assistant's own REST and
// WebSocket API, in its exact shapes. It translates, and home decides.
// commands.go leads to every command, and routes.go has every route.
package haapi

import (
	"log/slog"
	"net/http"

	"latchkey/internal/home/call"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/follow"
	"latchkey/internal/home/query"
	"latchkey/internal/home/render"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The names of the two doors in the audit log.
const (
	restDoor   = "rest"
	socketDoor = "websocket"
)

// Parts are those of home that this door uses.
type Parts struct {
	Reader    *query.Reader
	Calls     *call.Sender
	Feed      *feed.Feed
	Followers *follow.Followers
	Renderer  *render.Renderer
}

type door struct {
	server    *server.Server
	logger    *slog.Logger
	reader    *query.Reader
	calls     *call.Sender
	feed      *feed.Feed
	followers *follow.Followers
	renderer  *render.Renderer
	// nothing is what a stream reads once its credential has lost the right to.
	nothing *policy.Access
}

// Register adds Home Assistant's routes to the server, and the owner's further endpoints.
func Register(s *server.Server, h Parts, endpoints []policy.Endpoint, logger *slog.Logger) {
	d := &door{
		server: s, logger: logger, nothing: policy.Compile(policy.Grant{}),
		reader: h.Reader, calls: h.Calls, feed: h.Feed, followers: h.Followers, renderer: h.Renderer,
	}
	rest := s.Door(restDoor, d.renderError)
	rest.Fallback("/api")
	for _, rt := range routes {
		for _, path := range rt.paths {
			rest.Handle(rt.method, path, rt.guard, rt.on(d))
		}
	}
	d.addEndpoints(rest, endpoints)

	// The socket's credential comes in its first message, and each command has its own scope.
	s.Door(socketDoor, d.renderError).Handle(http.MethodGet, "/api/websocket", server.Unguarded.Stream(), d.websocket)
}

// accessOf returns what a stream may read at any moment.
func (d *door) accessOf(pass *server.Pass) func() *policy.Access {
	return func() *policy.Access {
		if caller, err := pass.Caller(); err == nil && caller.Scopes.Has(policy.DevicesRead) {
			return caller.Access
		}
		return d.nothing
	}
}
