// Package mirror keeps Core's states, registries, services and settings in
// memory, over one socket with one subscription, and reports their changes.
//
// Core's registry events carry no new values, so each marks something as stale
// and a second goroutine fetches it. A new state is Unplaced until then: a
// rename announces the state before its registry entry, and a narrow caller
// must not see it before its area and labels are known.
package mirror

import (
	"context"
	"crypto/x509"
	"log/slog"
	"slices"
	"sync"

	"latchkey/internal/hass"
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

	mu       sync.RWMutex
	house    *House
	listener Listener
	// link is nil until the house is whole, and again once Core is lost.
	link      *link
	connected chan struct{}
	// beforeGap holds the last states that the listener heard of, while Core is away.
	beforeGap map[string]*wire.State
}

// New returns a mirror that is empty until Run has reached Core.
func New(options Options) *Mirror {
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
// hass.ErrUnavailable instead, so stale data is never served.
func (m *Mirror) Read(read func(*House) error) error {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if m.link == nil {
		return hass.ErrUnavailable
	}
	return read(m.house)
}

// Hold calls held while no change can arrive. The house is nil while Core is away.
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

// Settle returns once the mirror shows all that Core had done when it was called.
func (m *Mirror) Settle(ctx context.Context) error {
	l, err := m.currentLink()
	if err != nil {
		return err
	}
	if _, err := l.socket.Command(ctx, hass.Command{"type": "ping"}); err != nil {
		return err
	}
	m.mu.RLock()
	awaited := l.fetching
	if l.stale.any() {
		awaited = l.stale
	}
	m.mu.RUnlock()
	if awaited == nil {
		return nil
	}
	select {
	case <-awaited.done:
		return nil
	case <-l.socket.Done():
		return l.socket.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}
