package server

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// Handler answers a request that has passed its guard. Its error goes to the
// door's renderError, unless the reply has begun. r.Pattern is the route's path.
// The request's context ends with a *[Dismissal] once the guard would refuse the caller.
type Handler func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error

// Route describes a registered route. Path is a pattern such as /api/states/:id.
type Route struct {
	Door, Method, Path string
	Guard              Guard
}

// Door is a set of routes that speak one protocol.
type Door struct {
	server      *Server
	name        string
	renderError func(w http.ResponseWriter, r *http.Request, err error)
	meter       meter
}

type fallback struct {
	prefix string
	door   *Door
}

// Door returns a door whose name becomes [policy.Caller.Door]. renderError gets the
// errors of the gate and of the door's handlers. It may show only what [Explain] makes of them.
func (s *Server) Door(name string, renderError func(_ http.ResponseWriter, _ *http.Request, err error)) *Door {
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
	s.router.add(method, path, func(x *exchange) {
		began := time.Now()
		x.pass = Pass{server: s, door: d.name, route: name, address: s.clientAddress(&x.request)}
		defer x.closeTab()
		if err := x.serve(guard, h); err != nil {
			d.fail(x, x.blame(err))
		}
		if !guard.stream {
			d.meter.observe(x.reply.status, time.Since(began))
		}
		if x.pass.admitted.Access == nil && turnsAway(x.reply.status) {
			s.pacer.wait(s.serving) // A short reply is not sent until its handler returns.
		}
		s.logRequest(x)
	})
}

// Fallback makes this door answer for unknown paths and wrong methods under
// prefix. The longest prefix wins, and then the last door.
func (d *Door) Fallback(prefix string) {
	s := d.server
	s.fallbacks = slices.Insert(s.fallbacks, 0, fallback{strings.TrimSuffix(prefix, "/"), d})
	slices.SortStableFunc(s.fallbacks, func(a, b fallback) int { return len(b.prefix) - len(a.prefix) })
}

func (s *Server) renderUnrouted(x *exchange, err error) {
	x.pass.server = s
	for _, f := range s.fallbacks {
		if f.prefix == "" || under(x.request.URL.Path, f.prefix) {
			f.door.fail(x, refuseUnread(&x.reply, &x.request, err))
			break
		}
	}
	s.logRequest(x)
}

func (d *Door) fail(x *exchange, err error) {
	w, r := &x.reply, &x.request
	if w.begun {
		d.server.opts.Logger.Debug("a reply ended early", "route", r.Pattern, "error", err)
		return
	}
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		err = ErrBodyTooLarge
	}
	if d.server.redirectToLogin(w, r, err) {
		return
	}
	SetErrorHeaders(w.Header(), problem.Of(err))
	d.renderError(w, r, err)
}

// serve takes a request through the gate and the quotas to its handler.
func (x *exchange) serve(guard Guard, h Handler) (err error) {
	w, r, pass := &x.reply, &x.request, &x.pass
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way.
			pass.server.opts.Logger.Error("a handler panicked", "route", pass.route, "panic", cause, "stack", string(debug.Stack()))
		}
		if cause == http.ErrAbortHandler || w.begun { //nolint:errorlint // As above.
			panic(http.ErrAbortHandler) // Half a reply must not pass for a whole one.
		}
		err = ErrPanicked
	}()
	caller, err := pass.check(w, r, guard)
	if err = cmp.Or(err, x.openTab()); err != nil {
		// An MCP client starts with no token, and learns from the refusal where to ask for one.
		pass.server.shareReply(w.Header(), r)
		return refuseUnread(w, r, err)
	}
	if r.ContentLength > MaxBodyBytes {
		return refuseUnread(w, r, ErrBodyTooLarge)
	}
	first, second, err := pass.claimRoute(guard, r.ContentLength)
	defer first.Release()
	defer second.Release()
	if err != nil {
		return refuseUnread(w, r, err)
	}
	return x.handle(guard, h, caller)
}
