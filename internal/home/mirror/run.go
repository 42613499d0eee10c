package mirror

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/wire"
)

const (
	firstRetry, lastRetry = 200 * time.Millisecond, 5 * time.Second
	// Core raises an alarm for each bad token and may ban the address, so those are tried seldom.
	firstTokenRetry, lastTokenRetry = time.Minute, 30 * time.Minute
	startingPoll                    = 500 * time.Millisecond
	fetchTimeout                    = 2 * time.Minute
)

var (
	errNotAdmin = errors.New("the user behind ha_token is not an administrator")
	errStarting = errors.New("Home Assistant has not finished starting") //nolint:staticcheck // A proper name.
)

// link is one connection to Core, and what is stale on it. Mirror.mu guards it.
type link struct {
	socket *hass.Socket
	// loaded is true once the list of states has come; earlier events are part of it.
	loaded bool
	// listSize is the size of that list.
	listSize int
	// queue is empty, or begins with an edit that has not taken effect.
	queue           []arrival
	stale, fetching *staleness
	// replaying holds the entities that have been looked up for the arrivals being passed on.
	replaying map[string]bool
	// sinceListing gathers the entities that change while a list of states is being read.
	sinceListing  map[string]bool
	descriptions  descriptions
	wake, suspect chan struct{}
	// changed is true when Core has told of a change since the states were last compared with its list.
	changed atomic.Bool
}

func newLink(socket *hass.Socket) *link {
	return &link{
		socket: socket, stale: everythingStale(), wake: make(chan struct{}, 1), suspect: make(chan struct{}, 1),
		descriptions: descriptions{next: make(chan struct{}), wake: make(chan struct{}, 1)},
	}
}

// Run keeps the mirror connected until ctx ends.
func (m *Mirror) Run(ctx context.Context) {
	var delay time.Duration
	reported := ""
	for {
		began := time.Now()
		wasConnected, err := m.follow(ctx)
		if ctx.Err() != nil {
			return
		}
		m.setTrouble(err)
		if wasConnected {
			reported = ""
			if time.Since(began) > lastRetry {
				delay = 0
			}
		}
		if errors.Is(err, hass.ErrTokenRefused) || errors.Is(err, errNotAdmin) {
			delay, reported = min(max(2*delay, firstTokenRetry), lastTokenRetry), ""
			m.logger.Error("set ha_token to a long-lived access token of a Home Assistant administrator",
				"error", err, "retry_within", delay)
		} else if delay = min(max(2*delay, firstRetry), lastRetry); err.Error() != reported {
			reported = err.Error()
			m.logger.Warn("not connected to Home Assistant; will keep trying", "error", err)
		}
		if !sleep(ctx, delay/2+rand.N(delay/2)) { //nolint:gosec // Jitter.
			return
		}
	}
}

func (m *Mirror) setTrouble(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.lost = err
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// follow serves one connection to its end.
func (m *Mirror) follow(ctx context.Context) (wasConnected bool, err error) {
	socket, err := m.core.Dial(ctx)
	if err != nil {
		return false, m.core.Advise(err)
	}
	l := newLink(socket)
	defer m.drop(l)
	if err := m.load(ctx, l); err != nil {
		return false, err
	}
	m.logger.Info("connected to Home Assistant", "version", socket.Version)

	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	var keepers sync.WaitGroup
	for _, keep := range []func(context.Context, *link) error{m.keepPlaced, m.keepDescribed, m.keepWhole} {
		keepers.Go(func() { end(keep(ctx, l)) })
	}
	m.currentListener().OnConnection(socket)
	select {
	case <-ctx.Done():
	case <-socket.Done():
		end(socket.Err())
	}
	keepers.Wait()
	return true, context.Cause(ctx)
}

// keepPlaced looks up edits and new entities as they come.
func (m *Mirror) keepPlaced(ctx context.Context, l *link) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-l.wake:
			if err := m.refresh(ctx, l); err != nil {
				return err
			}
		}
	}
}

func (m *Mirror) currentListener() Listener {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.listener
}

func (m *Mirror) drop(l *link) {
	l.socket.Close()
	<-l.socket.Done()
	m.mu.Lock()
	wasConnected := m.link != nil
	if wasConnected {
		m.link, m.connected, m.beforeGap = nil, make(chan struct{}), m.house.statesByID()
	}
	m.mu.Unlock()
	m.core.Abort()
	if wasConnected {
		m.currentListener().OnConnection(nil)
	}
}

// load subscribes, then lists the states, then fetches the rest, so that no
// change falls between and every listed state has its registry entry.
func (m *Mirror) load(ctx context.Context, l *link) error {
	config, err := m.waitUntilRunning(ctx, l.socket)
	if err != nil {
		return err
	}
	timed, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	// Without coalescing the socket only works harder, so the answer does not matter.
	l.socket.Send(hass.Command{"type": "supported_features", "features": map[string]int{"coalesce_messages": 1}}, hass.Handlers{})
	_, err = l.socket.Send(hass.Command{"type": "subscribe_events"}, hass.Handlers{
		OnEvent: func(event wire.Raw) { m.onEvent(l, event) },
	}).Wait(timed)
	if refused, ok := errors.AsType[*hass.Error](err); ok && refused.Code == "unauthorized" {
		return errNotAdmin
	}
	if err != nil {
		return err
	}
	if _, err := l.socket.Send(hass.Command{"type": "get_states"}, hass.Handlers{
		OnResult: func(states wire.Raw) { m.onStates(l, states) },
	}).Wait(timed); err != nil {
		return err
	}
	first, err := fetchDescriptions(ctx, l.socket, true, true)
	if err != nil {
		return err
	}
	if first.config == nil {
		first.config = config
	}
	l.descriptions.first = first
	return m.refresh(ctx, l)
}

// waitUntilRunning waits out Core's start, during which its list of states is not whole, and returns its settings.
func (m *Mirror) waitUntilRunning(ctx context.Context, socket *hass.Socket) (wire.Raw, error) {
	for polls := 0; ; polls++ {
		config, err := socket.Command(ctx, hass.Command{"type": "get_config"})
		state := wire.Text(wire.Member(config, "state"))
		if err != nil || state == "RUNNING" {
			return config, err
		}
		if polls == 0 {
			m.setTrouble(errStarting)
			m.logger.Info("waiting for Home Assistant to finish starting", "state", state)
		}
		if !sleep(ctx, startingPoll) {
			return nil, ctx.Err()
		}
	}
}
