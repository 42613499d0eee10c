package haapi

import (
	"net/http"
	"strings"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

// route is one declaration, made by get, getLarge or serve.
type route struct {
	method string
	paths  []string
	guard  server.Guard
	// run serves the route, unless ask is set.
	run         handler
	ask         func(*door, *http.Request, policy.Caller) (wire.Raw, error)
	contentType string
	// missing, if set, is the status that Core gives in plain text for a missing entity.
	missing int
}

type handler func(*door, http.ResponseWriter, *http.Request, policy.Caller) error

// get declares a GET with no parameters, which Core answers with little.
func get(path string, guard server.Guard, need query.Need, filter query.Filter) route {
	question := query.NewQuestion(strings.TrimPrefix(path, "/api/"), need, filter)
	return asked(path, guard, func(d *door, r *http.Request, caller policy.Caller) (wire.Raw, error) {
		return d.reader.Get(r.Context(), caller, question)
	})
}

// getLarge declares any other GET that Core answers. p has the parameters of the
// path and of the query, all of them text. Others in a query are ignored, as at Core.
func getLarge(path string, guard server.Guard, p params, need query.Need, filter query.Filter) route {
	question := query.NewQuestion(strings.TrimPrefix(path, "/api/"), need, filter)
	return asked(path, guard, func(d *door, r *http.Request, caller policy.Caller) (wire.Raw, error) {
		given, values := query.Params{}, r.URL.Query()
		for name := range p {
			if strings.HasSuffix(path, "/:"+name) {
				given[name] = server.PathValue(r, name)
			} else if values.Has(name) {
				given[name] = values.Get(name)
			}
		}
		if err := p.parse(given); err != nil {
			return nil, err
		}
		return d.reader.GetLarge(r.Context(), caller, question, given)
	})
}

func asked(path string, guard server.Guard, ask func(*door, *http.Request, policy.Caller) (wire.Raw, error)) route {
	return route{method: http.MethodGet, paths: []string{path}, guard: guard, ask: ask, contentType: server.JSONType}
}

// serve is to a route what handle is to a command.
func serve(methodAndPath string, guard server.Guard, run handler) route {
	method, path, _ := strings.Cut(methodAndPath, " ")
	return route{method: method, paths: []string{path}, guard: guard, run: run}
}

// alsoAt adds a path that lacks the last parameter.
func (rt route) alsoAt(path string) route {
	rt.paths = append([]string{path}, rt.paths...)
	return rt
}

func (rt route) as(contentType string) route {
	rt.contentType = contentType
	return rt
}

func (rt route) missingIs(status int) route {
	rt.missing = status
	return rt
}

func (rt route) on(d *door) server.Handler {
	if rt.ask == nil {
		run := rt.run
		return func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error { return run(d, w, r, caller) }
	}
	return func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		reply, err := rt.ask(d, r, caller)
		if rt.missing != 0 {
			err = plainly(rt.missing, err)
		}
		if err != nil {
			return err
		}
		return sendBody(w, http.StatusOK, rt.contentType, reply)
	}
}

var (
	// anyEntities is entity ids with commas between, or none.
	anyEntities = text.parsedBy(func(given map[string]any, name string) (any, error) {
		if valueOf[string](given, name) == "" {
			return []string(nil), nil
		}
		return entityIDs(given, name)
	})
	someEntities = text.parsedBy(func(given map[string]any, name string) (any, error) {
		if valueOf[string](given, name) == "" {
			return nil, policy.Invalidf("Name the entities in %s.", name)
		}
		return entityIDs(given, name)
	})
	// startTime is left for Core to parse. Here it only has to stay one path segment.
	startTime = text.parsedBy(func(given map[string]any, name string) (any, error) {
		start := valueOf[string](given, name)
		if start != "" && (start[0] < '0' || start[0] > '9' || strings.Trim(start, "0123456789TZtzW:.,+- ") != "") {
			return nil, policy.Invalidf("The start must be a time, such as 2027-03-01T12:00:00Z.")
		}
		return start, nil
	})
)
