// Package mirror keeps Core's states, registries, services and settings in
// memory, over one socket with one subscription, and reports their changes.
//
// Core's registry events carry no new values, so all that follows one waits in a
// queue while they are fetched, and so do readers. What is fetched may be later
// still, and is rewound by the old values in the later events. Each state is thus
// judged by the registries as they were when Core wrote it.
//
// A new state without a known entry is Unplaced until that has been looked up: a
// rename can announce the state first, and a narrow caller must not see it before
// its area and labels are known.
package mirror

import (
	"context"
	"crypto/x509"
	"log/slog"
	"slices"
	"sync"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Options say where Core is, and who wants to know its catalog.
type Options struct {
	URL, SocketURL, Token string
	RootCAs               *x509.CertPool
	Logger                *slog.Logger
	// OnCatalog is called before changed registries take effect. If it fails
	// they do not, and the mirror connects anew.
	OnCatalog func(context.Context, Catalog) error
}

// Listener hears of changes, in order, while the mirror is connected. It is
// called with the house locked, so it must not block or call Read.
type Listener struct {
	// OnState reports a change of state, with the house already updated.
	OnState func(*House, *wire.Change)
	// OnEvent reports an event that the mirror has no use for itself.
	OnEvent func(*House, wire.Event)
	// OnUpdate reports fetched registries, services or settings.
	OnUpdate func(*House, Update)
	// OnConnection reports that Core has come or gone. It is called unlocked.
	OnConnection func(socket *hass.Socket)
}

// Update says what a fetch changed.
type Update struct {
	// Resumed is true after a gap, in which any state may have changed.
	Resumed bool
	// Before holds the states as they were when that gap began.
	Before map[string]*wire.State
	// Entities are those whose facts changed.
	Entities []string
	// Notices are Core's events that caused the fetch, or stand-ins for those missed in a gap.
	Notices []wire.Event

	// touched holds the old and new facts of each entity that has changed in any
	// way since the last update. wide is true when more than entities has changed.
	touched []*policy.Entity
	wide    bool
}

// Concerns reports whether the update may change anything that access is shown, offered or told.
func (u Update) Concerns(h *House, access *policy.Access) bool {
	return u.wide || slices.ContainsFunc(u.touched, func(e *policy.Entity) bool { return access.Touches(&h.House, e) })
}

// Mirror is safe for concurrent use.
type Mirror struct {
	core      *hass.Client
	logger    *slog.Logger
	onCatalog func(context.Context, Catalog) error

	// cataloguing is held from a call of onCatalog until what it was told is in the house. It is taken before mu.
	cataloguing sync.Mutex

	mu       sync.RWMutex
	house    *House
	listener Listener
	// link is nil until the house is whole, and again once Core is lost.
	link      *link
	connected chan struct{}
	// beforeGap holds the last states that the listener heard of, while Core is away.
	beforeGap map[string]*wire.State
	lost      error
}

// New returns a mirror that is empty until Run has reached Core.
func New(options Options) *Mirror {
	if options.OnCatalog == nil {
		options.OnCatalog = func(context.Context, Catalog) error { return nil }
	}
	return &Mirror{
		core:      hass.New(hass.Options{URL: options.URL, SocketURL: options.SocketURL, Token: options.Token, RootCAs: options.RootCAs}),
		logger:    options.Logger,
		onCatalog: options.OnCatalog,
		house:     newHouse(),
		connected: make(chan struct{}),
		listener: Listener{
			OnState: func(*House, *wire.Change) {}, OnEvent: func(*House, wire.Event) {},
			OnUpdate: func(*House, Update) {}, OnConnection: func(*hass.Socket) {},
		},
	}
}

// Listen sets the one listener. All its functions must be set.
func (m *Mirror) Listen(listener Listener) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.listener = listener
}

// Read calls read with the house held still. While Core is away it returns
// hass.ErrUnavailable instead, so stale data is never served. It waits for an
// edit that is being looked up, so a handler of the mirror's socket must not call it.
func (m *Mirror) Read(read func(*House) error) error {
	err := m.lockSure()
	defer m.mu.RUnlock()
	if err != nil {
		return err
	}
	if m.link == nil {
		return hass.ErrUnavailable
	}
	return read(m.house)
}

// Hold calls held while no change can arrive. The house is nil while Core is away.
// Unlike Read it never waits, so the house is just as the listener last heard of it.
func (m *Mirror) Hold(held func(*House)) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if m.link == nil {
		held(nil)
	} else {
		held(m.house)
	}
}

// Core returns the client, for what travels apart from the events.
func (m *Mirror) Core() *hass.Client { return m.core }

// Socket returns the socket that carries the events.
func (m *Mirror) Socket() (*hass.Socket, error) {
	l, err := m.currentLink()
	if err != nil {
		return nil, err
	}
	return l.socket, nil
}

func (m *Mirror) currentLink() (*link, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if m.link == nil {
		return nil, hass.ErrUnavailable
	}
	return m.link, nil
}

// Connected reports whether the mirror is whole and live.
func (m *Mirror) Connected() bool {
	_, err := m.currentLink()
	return err == nil
}

// WaitConnected waits until the mirror is whole and live.
func (m *Mirror) WaitConnected(ctx context.Context) error {
	m.mu.RLock()
	connected := m.connected
	m.mu.RUnlock()
	select {
	case <-connected:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Trouble says why the mirror is not connected, and what to try. It is nil while
// it is connected, and until the first try has failed.
func (m *Mirror) Trouble() error {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.lost
}
