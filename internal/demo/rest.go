package demo

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// maxBody is the largest request that Core reads.
const maxBody = 16 << 20

type request struct {
	*http.Request
	query      url.Values
	body       []byte
	authorized bool
}

// value parses the body. An empty one is null.
func (r *request) value() (any, bool) {
	if len(r.body) == 0 {
		return nil, true
	}
	value, err := parse(r.body)
	return value, err == nil
}

type reply struct {
	status      int
	contentType string
	location    string
	body        []byte
	// paint makes the body once the lock is released.
	paint func() []byte
}

func (p reply) write(w http.ResponseWriter) {
	if p.paint != nil {
		p.body = p.paint()
	}
	if p.contentType != "" {
		w.Header().Set("Content-Type", p.contentType)
	}
	if p.location != "" {
		w.Header().Set("Location", p.location)
	}
	w.Header().Set("Content-Length", strconv.Itoa(len(p.body)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(p.status)
	_, _ = w.Write(p.body)
}

func jsonReply(status int, value any) reply {
	return reply{status: status, contentType: "application/json", body: encode(value)}
}

func messageReply(status int, message string) reply {
	return jsonReply(status, object{"message": message})
}

func textReply(status int, text string) reply {
	return reply{status: status, contentType: "text/plain; charset=utf-8", body: []byte(text)}
}

func plainError(status int) reply {
	return textReply(status, fmt.Sprintf("%d: %s", status, http.StatusText(status)))
}

// crash is Core's reply to an exception that no handler caught.
func crash() reply {
	return textReply(http.StatusInternalServerError, "500 Internal Server Error\n\nServer got itself in trouble")
}

// methods maps HTTP methods to handlers, which run with the lock held.
type methods map[string]func(*request) reply

func get(handler func(*request) reply) methods  { return methods{http.MethodGet: handler} }
func post(handler func(*request) reply) methods { return methods{http.MethodPost: handler} }

func (h *Home) restRoutes() *http.ServeMux {
	shows := func(value func() any) methods {
		return get(func(*request) reply { return jsonReply(http.StatusOK, value()) })
	}
	mux := http.NewServeMux()
	for path, handlers := range map[string]methods{
		"/api/{$}":        shows(func() any { return object{"message": "API running."} }),
		"/api/config":     shows(func() any { return h.config() }),
		"/api/components": shows(func() any { return h.components() }),
		"/api/core/state": shows(func() any {
			return object{"state": h.coreState(), "recorder_state": object{"migration_in_progress": false, "migration_is_live": false}}
		}),
		"/api/states":                      shows(func() any { return h.stateList() }),
		"/api/states/{id}":                 {http.MethodGet: h.getState, http.MethodPost: h.postState, http.MethodDelete: h.deleteState},
		"/api/services":                    shows(h.listServices),
		"/api/services/{domain}/{service}": post(h.postService),
		"/api/events":                      shows(h.listListeners),
		"/api/events/{type}":               post(h.postEvent),
		"/api/template":                    post(h.postTemplate),
		"/api/history/period":              get(h.getHistory),
		"/api/history/period/{start}":      get(h.getHistory),
		"/api/logbook":                     get(h.getLogbook),
		"/api/logbook/{start}":             get(h.getLogbook),
		"/api/calendars":                   get(h.listCalendars),
		"/api/calendars/{id}":              get(h.listCalendarEvents),
		"/api/config/automation/config/{id}": {
			http.MethodGet: h.getAutomation, http.MethodPost: h.postAutomation, http.MethodDelete: h.deleteConfig(h.automationWithID),
		},
		"/api/config/scene/config/{id}": {http.MethodPost: h.postScene, http.MethodDelete: h.deleteConfig(h.sceneWithID)},
	} {
		mux.Handle(path, h.endpoint(handlers, true))
	}
	for path, handlers := range h.integrationRoutes() {
		mux.Handle(path, h.endpoint(handlers, true))
	}
	// Pictures also open with their entity's token.
	for _, domain := range []string{"camera", "image", "media_player"} {
		mux.Handle("/api/"+domain+"_proxy/{id}", h.endpoint(get(h.pictureOf(domain)), false))
	}
	mux.HandleFunc("GET /api/websocket", h.serveSocket)
	notFound := func(w http.ResponseWriter, _ *http.Request) { plainError(http.StatusNotFound).write(w) }
	mux.HandleFunc("/", notFound)
	mux.HandleFunc("/api", notFound)
	return mux
}

func (h *Home) endpoint(handlers methods, needsLogin bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		token, isBearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		authorized := isBearer && sameSecret(token, h.token)
		handler := handlers[r.Method]
		if handler == nil {
			plainError(http.StatusMethodNotAllowed).write(w)
			return
		}
		if needsLogin && !authorized {
			plainError(http.StatusUnauthorized).write(w)
			return
		}
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
		if err != nil {
			plainError(http.StatusRequestEntityTooLarge).write(w)
			return
		}
		func() reply {
			h.mu.Lock()
			defer h.unlock()
			return handler(&request{Request: r, query: r.URL.Query(), body: body, authorized: authorized})
		}().write(w)
	}
}
