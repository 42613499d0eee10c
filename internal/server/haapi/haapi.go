// Package haapi is the door that speaks Home Assistant's own REST and
// WebSocket API, in its exact shapes. It translates, and home decides.
package haapi

import (
	"log/slog"
	"net/http"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The names of the two doors in the audit log.
const (
	restDoor   = "rest"
	socketDoor = "websocket"
)

type door struct {
	server *server.Server
	home   *home.Home
	logger *slog.Logger
	// followers serves the subscriptions that Core has to.
	followers *home.Followers
	// nothing is what a stream reads once its credential has lost the right to.
	nothing *policy.Access
}

// Register adds Home Assistant's routes to the server, and the owner's further endpoints.
func Register(s *server.Server, h *home.Home, endpoints []policy.Endpoint, logger *slog.Logger) {
	d := &door{server: s, home: h, logger: logger, followers: home.NewFollowers(h), nothing: policy.Compile(policy.Grant{})}
	read, write := server.Needs(policy.DevicesRead).OrPublic(), server.Needs(policy.DevicesWrite)
	rest := s.Door(restDoor, d.renderError)
	rest.Fallback("/api")

	rest.Handle(http.MethodGet, "/api/", server.SignedIn.OrPublic(), d.status)
	rest.Handle(http.MethodGet, "/api/config", read, d.config)
	rest.Handle(http.MethodGet, "/api/components", read, d.components)
	rest.Handle(http.MethodGet, "/api/core/state", read, d.coreState)

	rest.Handle(http.MethodGet, "/api/states", read, d.states)
	rest.Handle(http.MethodGet, "/api/states/:id", read, d.state)
	rest.Handle(http.MethodPost, "/api/states/:id", write, d.setState)
	rest.Handle(http.MethodDelete, "/api/states/:id", write, d.deleteState)

	rest.Handle(http.MethodGet, "/api/services", read, d.services)
	// The scope depends on the service: one that only answers needs devices:read.
	rest.Handle(http.MethodPost, "/api/services/:domain/:service", server.SignedIn.OrPublic(), d.callService)
	rest.Handle(http.MethodGet, "/api/events", read, d.eventListeners)
	rest.Handle(http.MethodPost, "/api/events/:type", write, d.fireEvent)
	rest.Handle(http.MethodPost, "/api/template", read, d.template)

	rest.Handle(http.MethodGet, "/api/history/period", read, d.history)
	rest.Handle(http.MethodGet, "/api/history/period/:start", read, d.history)
	rest.Handle(http.MethodGet, "/api/logbook", read, d.logbook)
	rest.Handle(http.MethodGet, "/api/logbook/:start", read, d.logbook)
	rest.Handle(http.MethodGet, "/api/calendars", read, d.calendars)
	rest.Handle(http.MethodGet, "/api/calendars/:id", read, d.calendarEvents)
	rest.Handle(http.MethodGet, "/api/prometheus", read, d.prometheus)

	rest.Handle(http.MethodGet, "/api/camera_proxy/:id", read, d.picture("camera"))
	rest.Handle(http.MethodGet, "/api/camera_proxy_stream/:id", read.Stream(), d.pictureStream("camera"))
	rest.Handle(http.MethodGet, "/api/image_proxy/:id", read, d.picture("image"))
	rest.Handle(http.MethodGet, "/api/image_proxy_stream/:id", read.Stream(), d.pictureStream("image"))
	rest.Handle(http.MethodGet, "/api/media_player_proxy/:id", read, d.picture("media_player"))
	rest.Handle(http.MethodGet, "/api/stream", read.Stream(), d.eventStream)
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
