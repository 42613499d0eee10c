package manage

import (
	"context"
	"time"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/wire"
)

// reloadWatch hears of the reload with which Core follows each write of an
// automation. Each reload reads and checks every automation, so one of our own
// would double the cost of a write. A nil watch hears nothing.
type reloadWatch struct {
	socket   *guard.Line
	pending  *hass.Pending
	reloaded chan struct{}
}

// watchReloads returns nil if Core is away.
func (m *Manager) watchReloads(ctx context.Context) *reloadWatch {
	socket, err := m.guard.EventLine()
	if err != nil {
		return nil
	}
	w := &reloadWatch{socket: socket, reloaded: make(chan struct{}, 1)}
	w.pending = socket.Subscribe(hass.Command{"type": "subscribe_events", "event_type": "automation_reloaded"}, hass.Handlers{
		OnEvent: func(wire.Raw) {
			select {
			case w.reloaded <- struct{}{}:
			default:
			}
		},
	})
	if _, err := w.pending.Wait(ctx); err != nil {
		w.stop()
		return nil
	}
	return w
}

func (w *reloadWatch) stop() {
	if w != nil {
		w.pending.Unsubscribe()
	}
}

// forget drops the reloads that have been heard.
func (w *reloadWatch) forget() {
	if w == nil {
		return
	}
	select {
	case <-w.reloaded:
	default:
	}
}

// heard waits for a reload. One that fails sends no event.
func (w *reloadWatch) heard(ctx context.Context) bool {
	if w == nil {
		return false
	}
	select {
	case <-w.reloaded:
		return true
	case <-time.After(reloadPatience):
	case <-w.socket.Done():
	case <-ctx.Done():
	}
	return false
}
