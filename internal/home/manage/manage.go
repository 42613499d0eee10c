// Package manage changes how the house is set up: its areas, scenes, automations and
// integrations. All of that can reach past a grant, so it needs one for the whole home.
package manage

import (
	"context"
	"log/slog"
	"time"

	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/call"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// changeTimeout bounds a change of many steps, which goes on when its client has gone.
const changeTimeout = 30 * time.Minute

// Manager is safe for concurrent use. A home must have only one.
type Manager struct {
	guard  *guard.Guard
	reader *query.Reader
	calls  *call.Sender
	groups *automationgroup.Store
	logger *slog.Logger
	// turn is held during a change, since most read something and then write it.
	turn chan struct{}
}

// New returns the manager of a home.
func New(g *guard.Guard, reader *query.Reader, calls *call.Sender, groups *automationgroup.Store, logger *slog.Logger) *Manager {
	return &Manager{guard: g, reader: reader, calls: calls, groups: groups, logger: logger, turn: make(chan struct{}, 1)}
}

// edit runs a change for a caller with the whole home, when it is its turn.
// Once begun it is finished, whether or not the client waits.
func edit[T any](ctx context.Context, m *Manager, c policy.Caller, action string, change func(context.Context) (T, error)) (none T, err error) {
	if err := m.guard.NeedWholeHome(c, action); err != nil {
		return none, err
	}
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return none, ctx.Err()
	}
	// The wait may have been long.
	if _, err := guard.Read(m.guard, &c, func(*mirror.House) (T, error) { return none, m.guard.NeedWholeHome(c, action) }); err != nil {
		return none, m.guard.Unsent(c, action, "", nil, err)
	}
	ctx, cancel := detached(ctx)
	defer cancel()
	return change(ctx)
}

// detached returns a context for a change, which outlasts the client's.
func detached(client context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(client), changeTimeout)
}

// distinct returns the texts without repeats, in their order.
func distinct(texts []string) []string {
	var kept []string
	seen := map[string]bool{}
	for _, text := range texts {
		if !seen[text] {
			kept, seen[text] = append(kept, text), true
		}
	}
	return kept
}

func attribute(state *wire.State, name string) wire.Raw { return wire.Member(state.Attributes, name) }

// isLeftover reports whether a state only stands in for a registry entry whose entity is gone.
func isLeftover(state *wire.State) bool { return attribute(state, "restored").Kind() == 't' }

// Outcome is what came of one id among many. Err is nil when it was done.
type Outcome struct {
	ID  string
	Err error
}
