package server

import (
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
)

// Handler answers a request that has passed its guard. Its error goes to the
// door's renderError, unless the reply has begun.
type Handler func(c echo.Context, caller policy.Caller) error

// Route describes a registered route. Path is a pattern such as /api/states/:id.
type Route struct {
	Door, Method, Path string
	Guard              Guard
}

// Door is a set of routes that speak one protocol.
type Door struct {
	server      *Server
	name        string
	renderError func(c echo.Context, err error)
	meter       meter
}

type fallback struct {
	prefix string
	door   *Door
}

// Door returns a door whose name becomes [policy.Caller.Door]. Besides the errors
// of its own handlers, renderError gets *Unauthenticated, *policy.Refusal,
// *RateLimited, *Unavailable, and *echo.HTTPError with 404, 405, 413 or 500.
func (s *Server) Door(name string, renderError func(c echo.Context, err error)) *Door {
	return &Door{server: s, name: name, renderError: renderError, meter: meter{all: s.durations, door: name}}
}

// Routes lists every route, in the order of registration.
func (s *Server) Routes() []Route { return slices.Clone(s.routes) }

// Handle adds a route. It panics on the zero Guard and on a route that exists.
func (d *Door) Handle(method, path string, guard Guard, h Handler) {
	s, route := d.server, Route{d.name, method, path, guard}
	if guard.kind == 0 {
		panic(fmt.Sprintf("server: %s %s has no guard", method, path))
	}
	if slices.ContainsFunc(s.routes, func(r Route) bool { return r.Method == method && r.Path == path }) {
		panic(fmt.Sprintf("server: %s %s is registered twice", method, path))
	}
	s.routes = append(s.routes, route)

	name := method + " " + path
	s.echo.Add(method, path, func(c echo.Context) error {
		request, began := &gatedContext{Context: c}, time.Now()
		request.pass = Pass{server: s, door: d.name, route: name, address: s.clientAddress(c.Request())}
		if err := request.serve(guard, h); err != nil {
			d.fail(request, err)
		}
		if !guard.stream {
			d.meter.observe(c.Response().Status, time.Since(began))
		}
		if request.pass.admitted.Access == nil && turnsAway(c.Response().Status) {
			s.pacer.wait(s.serving) // A short reply is not sent until its handler returns.
		}
		s.logRequest(c, request.pass.admitted.ID)
		return nil
	})
}

// Fallback makes this door answer for unknown paths and wrong methods under
// prefix. The longest prefix wins, and then the last door.
func (d *Door) Fallback(prefix string) {
	s := d.server
	s.fallbacks = slices.Insert(s.fallbacks, 0, fallback{strings.TrimSuffix(prefix, "/"), d})
	slices.SortStableFunc(s.fallbacks, func(a, b fallback) int { return len(b.prefix) - len(a.prefix) })
}

func (s *Server) renderUnrouted(err error, c echo.Context) {
	for _, f := range s.fallbacks {
		if f.prefix == "" || under(c.Request().URL.Path, f.prefix) {
			f.door.fail(c, refuseUnread(c, err))
			break
		}
	}
	s.logRequest(c, "")
}

func (d *Door) fail(c echo.Context, err error) {
	if c.Response().Committed {
		d.server.opts.Logger.Debug("a reply ended early", "route", c.Path(), "error", err)
		return
	}
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		err = errTooLarge()
	}
	if d.server.redirectToLogin(c, err) {
		return
	}
	SetErrorHeaders(c.Response().Header(), err)
	d.renderError(c, err)
}

// gatedContext carries a request's pass, for less than echo.Context.Set costs.
type gatedContext struct {
	echo.Context
	pass Pass
}

func (c *gatedContext) serve(guard Guard, h Handler) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way.
			c.pass.server.opts.Logger.Error("a handler panicked", "route", c.pass.route, "panic", cause, "stack", string(debug.Stack()))
		}
		if cause == http.ErrAbortHandler || c.Response().Committed { //nolint:errorlint // As above.
			panic(http.ErrAbortHandler) // Half a reply must not pass for a whole one.
		}
		err = echo.ErrInternalServerError
	}()
	caller, err := c.pass.check(c, guard)
	if err != nil {
		// An MCP client starts with no token, and learns from the refusal where to ask for one.
		c.pass.server.shareReply(c.Response().Header(), c.Request())
		return refuseUnread(c, err)
	}
	if c.Request().ContentLength > MaxBodyBytes {
		return refuseUnread(c, errTooLarge())
	}
	first, second, err := c.pass.claimRoute(guard, c.Request().ContentLength)
	defer first.Release()
	defer second.Release()
	if err != nil {
		return refuseUnread(c, err)
	}
	return h(c, caller)
}
