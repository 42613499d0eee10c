// Package demo is a simulated home: a stand-in for Home Assistant Core that
// speaks Core's REST and WebSocket protocol, so that Latchkey reaches it with
// the client it uses for a real one. It serves the demo, quick tests and load
// tests. The tests in test/home/protocol hold it to the behaviour of real Core.
//
// One mutex plays the part of Core's event loop. A command runs and queues its
// reply under it. What Core does on a later turn of its loop, such as starting
// an automation, runs just before the mutex is released, and so follows the reply.
// A state or an event is encoded once, and all sockets share its bytes.
//
// Unexported methods expect the mutex to be held, except HTTP handlers and
// those that say otherwise.
package demo

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	mathrand "math/rand/v2"
	"net/http"
	"sync"
	"time"
)

// The releases of Core that a Home can play.
const (
	OldestVersion  = "2026.2.3"
	CurrentVersion = "2026.12.2"
)

// Options choose what a Home holds and which Core it plays.
type Options struct {
	// Entities pads the home with generated lights and sensors up to this
	// many states. A smaller number than the home already has changes nothing.
	Entities int
	// Seed fixes the generated values and what Run does. Tokens stay random.
	Seed int64
	// Version is the release of Core to play, by default the current one. Any
	// from 2026.12 on behaves as that does, and any before as the oldest.
	Version string
	// Empty leaves out the furnished house, its areas and its devices.
	Empty bool
}

// Home is a simulated Core. Its methods are safe for concurrent use.
type Home struct {
	token    string
	version  string
	newer    bool
	routes   *http.ServeMux
	commands map[string]command

	mu       sync.Mutex
	random   *mathrand.Rand
	clock    time.Time
	down     bool
	starting bool
	running  bool

	states    table[*state]
	entities  table[*entity]
	followers map[string][]*entity
	services  map[string]*service
	entries   table[*entry]
	devices   table[*device]
	splits    map[string][]string
	areas     *placeRegistry
	floors    *placeRegistry
	labels    *placeRegistry

	integrations table[*integration]

	sockets  map[*socket]struct{}
	watches  map[*templateWatch]struct{}
	nextTurn []func()
	// reactions are those of listeners, from the one that is running on.
	reactions []func()
	timers    []timer
	journal   journal
	calls     []Call
	// runs counts those of automations since the mutex was taken.
	runs int
}

// New builds a home. Nothing in it changes by itself until Run is called.
func New(options Options) *Home {
	h := &Home{
		token:     rand.Text(),
		version:   cmp.Or(options.Version, CurrentVersion),
		random:    mathrand.New(mathrand.NewPCG(uint64(options.Seed), 0)), //nolint:gosec // a simulation, not a secret
		followers: map[string][]*entity{},
		splits:    map[string][]string{},
		sockets:   map[*socket]struct{}{},
		watches:   map[*templateWatch]struct{}{},
		areas:     newAreaRegistry(),
		floors:    newFloorRegistry(),
		labels:    newLabelRegistry(),
	}
	var year, month int
	if _, err := fmt.Sscanf(h.version, "%d.%d", &year, &month); err == nil {
		h.newer = year*100+month >= 202612
	}
	h.services = h.builtInServices()
	h.commands = h.socketCommands()
	h.routes = h.restRoutes()

	h.mu.Lock()
	defer h.unlock()
	if !options.Empty {
		h.furnish()
	}
	h.pad(options.Entities)
	return h
}

// Token returns the access token that the home accepts. It is the owner's.
func (h *Home) Token() string { return h.token }

// ServeHTTP serves Core's API under /api/.
func (h *Home) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h.mu.Lock()
	down := h.down
	h.mu.Unlock()
	if down {
		plainError(http.StatusBadGateway).write(w)
		return
	}
	h.routes.ServeHTTP(w, r)
}

// unlock finishes the work left for the next turn, and releases the mutex.
func (h *Home) unlock() {
	defer h.mu.Unlock()
	h.settle()
}

func (h *Home) settle() {
	for len(h.nextTurn) > 0 {
		turn := h.nextTurn
		h.nextTurn = nil
		for _, work := range turn {
			work()
		}
	}
	h.runs = 0
}

// soon runs work after the reply to the current command has been queued.
func (h *Home) soon(work func()) { h.nextTurn = append(h.nextTurn, work) }

// now has Core's precision and never repeats, so that changes keep their order.
func (h *Home) now() time.Time {
	now := time.Now().UTC().Truncate(time.Microsecond)
	if !now.After(h.clock) {
		now = h.clock.Add(time.Microsecond)
	}
	h.clock = now
	return now
}

func sameSecret(given, want string) bool {
	return want != "" && subtle.ConstantTimeCompare([]byte(given), []byte(want)) == 1
}
