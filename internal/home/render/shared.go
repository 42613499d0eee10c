package render

import (
	"context"
	"errors"
	"sync"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/relay"
	"latchkey/internal/wire"
)

const templateTimeout = 30 * time.Second

// templates holds one subscription at Core for each template, however many watch it.
type templates struct {
	guard *guard.Guard

	// subscribing guards byKey, and is held while Core is asked, so each template is asked for once.
	subscribing sync.Mutex
	byKey       map[templateKey]*sharedTemplate
	// mu guards results and watchers. Watchers may wait for the mirror under it, so the socket's reader never takes it.
	mu sync.Mutex
}

type templateKey struct {
	text                 string
	strict, reportErrors bool
}

type sharedTemplate struct {
	pending  *hass.Pending // nil until Core has been asked
	last     wire.Raw
	watchers map[*func(wire.Raw)]bool
}

func newTemplates(g *guard.Guard) *templates {
	return &templates{guard: g, byKey: map[templateKey]*sharedTemplate{}}
}

func (t *templates) watch(ctx context.Context, key templateKey, onStart func(), onEvent func(wire.Raw)) (stop func(), err error) {
	t.subscribing.Lock()
	defer t.subscribing.Unlock()
	shared := t.byKey[key]
	if shared == nil {
		shared = &sharedTemplate{watchers: map[*func(wire.Raw)]bool{}}
		// A refused subscription ends some clients, so in an outage it waits for onConnection.
		if err := t.start(ctx, key, shared); err != nil && !errors.Is(err, homeerr.ErrUnavailable) {
			return nil, err
		}
		t.byKey[key] = shared
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	onStart()
	if shared.watchers[&onEvent] = true; shared.last != nil {
		onEvent(shared.last)
	}
	return func() { t.release(key, shared, &onEvent) }, nil
}

// start asks Core for a template, and waits until Core has accepted it.
func (t *templates) start(ctx context.Context, key templateKey, shared *sharedTemplate) error {
	socket, err := t.guard.EventLine()
	if err != nil {
		return err
	}
	t.subscribe(socket, key, shared)
	ctx, cancel := context.WithTimeout(ctx, templateTimeout)
	defer cancel()
	if _, err = shared.pending.Wait(ctx); err != nil {
		shared.unsubscribe()
	}
	return err
}

func (s *sharedTemplate) unsubscribe() {
	if s.pending != nil {
		s.pending.Unsubscribe()
		s.pending = nil
	}
}

func (t *templates) release(key templateKey, shared *sharedTemplate, watcher *func(wire.Raw)) {
	t.subscribing.Lock()
	defer t.subscribing.Unlock()
	t.mu.Lock()
	delete(shared.watchers, watcher)
	unwatched := len(shared.watchers) == 0
	t.mu.Unlock()
	if unwatched && t.byKey[key] == shared {
		delete(t.byKey, key)
		shared.unsubscribe()
	}
}

func (t *templates) subscribe(socket *guard.Line, key templateKey, shared *sharedTemplate) {
	command := hass.Command{"type": "render_template", "template": key.text, "strict": key.strict, "report_errors": key.reportErrors}
	// Core reports a template's first error before its result, and again after it.
	accepted := false
	results := &relay.Relay{Pass: func(events []relay.Event) {
		for _, event := range events {
			t.publish(socket, shared, event.JSON)
		}
	}}
	shared.pending = socket.Subscribe(command, hass.Handlers{
		OnResult: func(wire.Raw) { accepted = true },
		OnEvent: func(event wire.Raw) {
			if accepted {
				results.Put(relay.Event{JSON: event.Clone()})
			}
		},
	})
}

func (t *templates) publish(socket *guard.Line, shared *sharedTemplate, event wire.Raw) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if socket.Err() != nil {
		return
	}
	shared.last = event
	for watcher := range shared.watchers {
		(*watcher)(shared.last)
	}
}

// onConnection forgets results when Core goes, and asks again when it returns.
func (t *templates) onConnection(socket *guard.Line) {
	t.subscribing.Lock()
	defer t.subscribing.Unlock()
	for key, shared := range t.byKey {
		if socket == nil {
			t.mu.Lock()
			shared.last = nil
			t.mu.Unlock()
		} else if shared.pending == nil || !socket.Carries(shared.pending) {
			t.subscribe(socket, key, shared)
		}
	}
}
