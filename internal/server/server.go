// Package server is Latchkey's HTTP front: one gate that turns a credential into
// a [policy.Caller], and doors that hang their routes behind it.
//
// A door is a protocol with its own shape of errors. A route can be added only
// through a door and only with a [Guard], so none is open by oversight.
package server

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"net/netip"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"latchkey/internal/audit"
	"latchkey/internal/budget"
	"latchkey/internal/identity/ration"
	"latchkey/internal/identity/session"
	"latchkey/internal/identity/tenant"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// Options configure a [Server].
type Options struct {
	Tokens   *token.Store
	Audit    *audit.Log
	Sessions *session.Store
	// Holding returns what a user holds now, without I/O.
	Holding func(userID string) (policy.Holding, bool)
	// Tenants is needed for routes with [Guard.InTenant].
	Tenants *tenant.Store
	// CatchUp takes in what commands have changed. It is called before every request
	// and every [Server.Admit], a stranger's too, so it must be cheap when they have not.
	CatchUp func()
	// Changed returns a channel that is closed when any caller may next hold something else, or
	// the clock has jumped. Without it, an open stream learns only of its own time running out.
	Changed func() <-chan struct{}

	// IngressPeers are the Supervisor's addresses. They count only on an [IngressListener].
	IngressPeers []netip.Addr
	// IngressUser returns the account of a Home Assistant user, or [ErrUnknownHAUser].
	// When it is nil, ingress signs nobody in.
	IngressUser func(ctx context.Context, haUserID string) (userID string, err error)
	// Networks give a role to requests with no credential, under AllowedHosts and local names.
	Networks     []Network
	AllowedHosts []string
	// CORSOrigins are the origins, as browsers write them, whose pages may call with a token.
	CORSOrigins []string
	// PublicAccess returns what a caller with no credential may read, or nil when that is nothing.
	PublicAccess func() *policy.Access
	// AdmitAll makes every request with no credential an admin's, on any listener.
	AdmitAll bool

	// Zone returns the home's time zone, or nil while it is unknown. It is called for every request.
	Zone func() *time.Location
	// Connected, DiskFull and Version are shown by /health.
	Connected, DiskFull func() bool
	Version             string
	// TrustedProxies are the only peers whose forwarding headers are believed.
	TrustedProxies []netip.Prefix

	// Memory is how many bytes all callers' connections, input and unsent output may take together.
	Memory int

	// ReadTimeout is how long a client has to send a request; its headers get a
	// third of that. A reply may take any time. Default: 30 s.
	ReadTimeout time.Duration
	Now         func() time.Time // default: time.Now
	Logger      *slog.Logger     // default: none
}

// Server serves the routes of its doors. Add them all before the first request.
type Server struct {
	opts        Options
	router      router
	routes      []Route
	fallbacks   []fallback
	nothing     *policy.Access // what an anonymous caller holds
	watcher     watcher
	strangers   *ration.ByAddress
	ledger      ledger
	memory      *budget.Pool
	building    budget.Queue
	lobby       lobby
	idlers      idlers
	durations   *prometheus.HistogramVec
	pacer       pacer
	serving     context.Context
	stopServing context.CancelFunc
	// handling counts requests, since net/http forgets those that became sockets.
	handling atomic.Int64
}

// New returns a server with only /health.
func New(opts Options) *Server {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	if opts.CatchUp == nil {
		opts.CatchUp = func() {}
	}
	if opts.Changed == nil {
		opts.Changed = func() <-chan struct{} { return nil }
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	opts.ReadTimeout = cmp.Or(opts.ReadTimeout, 30*time.Second)
	s := &Server{opts: opts, nothing: policy.Compile(policy.Grant{})}
	s.serving, s.stopServing = context.WithCancel(context.Background())
	s.pacer.limiter = rate.NewLimiter(pacedPerSecond, pacedPerSecond)
	s.strangers, s.durations = ration.New(strangerInterval, strangerBurst), newDurations()
	s.ledger.held, s.lobby.taken = map[account]int{}, map[netip.Prefix]int{}
	s.memory, s.building.Turns, s.building.Each = newMemory(opts.Memory), maxBuilding, maxBuildingEach
	s.router = newRouter(s.renderUnrouted)

	root := s.Door("http", RenderPlainError)
	root.Fallback("/")
	root.Handle(http.MethodGet, "/health", Unguarded, s.health)
	root.Handle(http.MethodHead, "/health", Unguarded, s.health)
	return s
}

func (s *Server) health(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	core := "disconnected"
	if s.opts.Connected() {
		core = "connected"
	}
	disk := "ok"
	if s.opts.DiskFull != nil && s.opts.DiskFull() {
		disk = "full"
	}
	return SendJSON(w, r, http.StatusOK, map[string]string{"status": "ok", "version": s.opts.Version, "home_assistant": core, "disk": disk})
}

// Serving ends when the server begins to stop. Streams and sockets must then end.
func (s *Server) Serving() context.Context { return s.serving }

// Detach runs work that outlasts its request, and that [Server.Serve] waits for. A socket
// whose handler has returned holds none of the request's buffers, nor its deep stack.
func (s *Server) Detach(work func()) {
	s.handling.Add(1)
	go func() {
		defer s.handling.Add(-1)
		defer func() {
			if cause := recover(); cause != nil {
				s.opts.Logger.Error("a socket panicked", "panic", cause, "stack", string(debug.Stack()))
			}
		}()
		work()
	}()
}
