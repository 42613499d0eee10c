package mirror

import (
	"context"
	"fmt"
	"time"

	"latchkey/internal/home/internal/hass"
)

// doubtPatience is how long a reader waits for an edit to be looked up.
const doubtPatience = 15 * time.Second

// lockSure locks the house for reading, once it shows every edit that Core has
// told of so far. Later edits are not waited for, so a stream of them starves nobody.
// The house is locked even when there is an error.
func (m *Mirror) lockSure() error {
	m.mu.RLock()
	l := m.link
	if l == nil || len(l.queue) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), doubtPatience)
	defer cancel()
	for waited := false; m.link == l && len(l.queue) > 0 && (!waited || m.house.Unsure); waited = true {
		awaited := l.fetching
		if l.stale.edited && !waited || awaited == nil {
			awaited = l.stale
		}
		m.mu.RUnlock()
		err := l.await(ctx, awaited.done)
		if m.mu.RLock(); err != nil {
			return fmt.Errorf("%w: looking up a change in its registries: %w", hass.ErrUnavailable, err)
		}
	}
	return nil
}

// Settle returns once the mirror shows all that Core had done when it was called.
func (m *Mirror) Settle(ctx context.Context) error { return m.settle(ctx, true) }

// SettlePlaces is Settle for states and registries alone. What Core has sent by
// another connection can be ahead of the mirror, and is judged only after this.
func (m *Mirror) SettlePlaces(ctx context.Context) error { return m.settle(ctx, false) }

func (m *Mirror) settle(ctx context.Context, descriptionsToo bool) error {
	l, err := m.currentLink()
	if err != nil {
		return err
	}
	if _, err := l.socket.Command(ctx, hass.Command{"type": "ping"}); err != nil {
		return err
	}
	var awaited []chan struct{}
	m.mu.RLock()
	if l.stale.any() {
		awaited = append(awaited, l.stale.done)
	} else if l.fetching != nil {
		awaited = append(awaited, l.fetching.done)
	}
	if d := &l.descriptions; descriptionsToo && len(d.notices) > 0 {
		awaited = append(awaited, d.next)
	} else if descriptionsToo && d.current != nil {
		awaited = append(awaited, d.current)
	}
	m.mu.RUnlock()
	for _, done := range awaited {
		if err := l.await(ctx, done); err != nil {
			return err
		}
	}
	return nil
}

func (l *link) await(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	case <-l.socket.Done():
		return l.socket.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}
