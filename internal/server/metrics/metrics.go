// Package metrics is the door at which Prometheus reads Latchkey's own figures.
// No label holds a token, a person or an entity.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/common/expfmt"

	"latchkey/internal/audit"
	"latchkey/internal/home/feed"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// Options say where the figures come from.
type Options struct {
	Feed    *feed.Feed
	Tokens  *token.Store
	Audit   *audit.Log
	Version string
}

type door struct {
	Options
	server *server.Server
}

// Register adds /metrics.
func Register(s *server.Server, opts Options) {
	routes := s.Door("metrics", server.RenderPlainError)
	routes.Fallback("/metrics")
	routes.Handle(http.MethodGet, "/metrics", server.Needs(policy.AuditRead), door{opts, s}.serve)
}

// serve gathers anew for each caller, so nothing is kept between scrapes.
func (d door) serve(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	registry, activity := prometheus.NewRegistry(), d.Feed.Activity(caller)
	registry.MustRegister(collect(func(s series) { d.health(s, activity) }))
	// The rest adds up what all tenants do.
	if caller.Tenant == "" {
		registry.MustRegister(collect(func(s series) { d.use(s, activity) }), d.server.Durations(),
			collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	}
	families, err := registry.Gather()
	if err != nil {
		return err
	}
	format := expfmt.NegotiateAccept(r.Header, expfmt.DefaultAcceptedFormats()...)
	w.Header().Set("Content-Type", string(format))
	encoder := expfmt.NewEncoder(w, format)
	for _, family := range families {
		if err := encoder.Encode(family); err != nil {
			return err
		}
	}
	return nil
}

func (d door) health(s series, activity feed.Activity) {
	connected := 0
	if activity.Connected {
		connected = 1
	}
	s.gauge("build_info", "Always 1, with the version.", 1, "version", d.Version)
	s.gauge("home_assistant_connected", "1 while the mirror of Home Assistant is whole and live.", connected)
}

func (d door) use(s series, activity feed.Activity) {
	if activity.Whole {
		s.gauge("entities", "States in the mirror.", activity.Entities)
		s.counter("state_changes_total", "Changes of state that have come from Home Assistant.", activity.Changes)
	}
	s.gauge("open_clients", "Authenticated sockets and streams.", len(d.server.Clients()))
	s.gauge("subscriptions", "Subscriptions that are served from the mirror.", activity.Subscriptions)

	tokens := d.Tokens.CountByStatus()
	for _, status := range []token.Status{token.Active, token.Pending, token.Suspended, token.Expired, token.Revoked} {
		s.gauge("tokens", "Tokens, by status.", tokens[status], "status", string(status))
	}
	totals := d.Audit.Totals()
	s.counter("reads_total", "Reads that were counted for the audit log.", totals.Reads)
	s.counter("actions_total", "Calls and changes that were given to the audit log.", totals.Changes)
	for code, count := range totals.Refusals {
		s.counter("refusals_total", "Refused requests and credentials, by the audit log's code.", count, "code", code)
	}
}
