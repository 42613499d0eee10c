// Package api is the door to Latchkey's own API, under /api/v1. Its operations
// are typed, so validation and the OpenAPI description come from the code.
package api

import (
	"context"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/home/call"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/manage"
	"latchkey/internal/home/query"
	"latchkey/internal/home/survey"
	"latchkey/internal/home/webhook"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/consent"
	"latchkey/internal/identity/enroll"
	"latchkey/internal/identity/oidc"
	"latchkey/internal/identity/ration"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/signin"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

const prefix = "/api/v1"

// Options are what the operations act on.
type Options struct {
	Accounts  *account.Store
	Sessions  *session.Store
	SignIn    *signin.Service
	Enroll    *enroll.Service
	Providers *oidc.Service
	Tenants   *tenant.Store
	Tokens    *token.Store
	Consent   *consent.Service
	Audit     *audit.Log

	Reader   *query.Reader
	Calls    *call.Sender
	Feed     *feed.Feed
	Surveyor *survey.Surveyor
	Manager  *manage.Manager
	Webhooks *webhook.Inbox

	// Strategy is the setting auth_strategy.
	Strategy string
	// ConsentOff makes the consent page's operations a 404.
	ConsentOff bool
	// Issuer returns the server's URL for a request.
	Issuer func(*http.Request) string
	// Zone returns the home's time zone, or nil while it is unknown.
	Zone func() *time.Location
	// Stored returns a channel that closes at the next change to Latchkey's own data, and Rearranged one for Core's registries.
	Stored, Rearranged func() <-chan struct{}
	// Warnings describes the settings that put the home at risk.
	Warnings func() []string
	// Faults describes what is wrong with the machine.
	Faults func() []Warning
	// AcceptClock takes the caller's word that the machine's clock is right.
	AcceptClock func(context.Context, policy.Caller) error
	// Address finds where clients reach Latchkey, for a browser that came as told.
	Address func(context.Context, server.Reached) Address

	Logger  *slog.Logger
	Version string
}

// handlers translate. All deciding is left to what they call.
type handlers struct {
	Options
	server       *server.Server
	started      time.Time
	senders      *ration.ByAddress // of webhooks
	errorReports errorReports
	replies      replies
	openAPI      func() ([]byte, error)
}

// Register opens the door. It returns a function that gives the OpenAPI document, as JSON.
func Register(s *server.Server, opts Options) (openAPI func() ([]byte, error)) {
	h := &handlers{
		Options: opts, server: s, started: opts.Tokens.Now(),
		senders: ration.New(time.Minute/sendsPerMinute, sendBurst), errorReports: newErrorReports(opts.Logger, opts.Tokens.Now),
	}
	operations := withTenantCopies(h.routes())
	h.openAPI = sync.OnceValues(func() ([]byte, error) { return describe(operations, opts.Version) })

	door := s.Door("api", h.renderError)
	door.Fallback(prefix)
	for _, op := range operations {
		door.Handle(op.method, strings.NewReplacer("{", ":", "}", "").Replace(op.path), op.guard, op.bind(op, h))
	}
	return h.openAPI
}
