package home

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// changeTimeout bounds a change of many steps, which goes on when its client has gone.
const changeTimeout = 30 * time.Minute

// Manager is a Home that can also change how the house is set up: its areas,
// scenes, automations and integrations. All of that can reach past a grant, so
// it needs one for the whole home.
//
// Its errors are those of a Home, and also *InvalidFields, *Missing, *Conflict and *Unfinished.
type Manager struct {
	*Home
	groups *automationgroup.Store
	// turn is held during a change, since most read something and then write it.
	turn chan struct{}
}

// NewManager returns the manager of h. A home must have only one.
func NewManager(h *Home, groups *automationgroup.Store) *Manager {
	return &Manager{Home: h, groups: groups, turn: make(chan struct{}, 1)}
}

// describesSetup reports whether an audit row's subject and reason name an area, a
// scene, an automation or the like, which no entity id stands for.
func describesSetup(action string) bool {
	kind, _, _ := strings.Cut(action, ".")
	return action == actionMove || action == actionCreateScene ||
		slices.Contains([]string{"area", "automation", "automation_group", "plugin", "webhook"}, kind)
}

// needWholeHome refuses a caller who does not control everything.
func (h *Home) needWholeHome(c policy.Caller, action string) error {
	if c.Access.ControlsAll() {
		return nil
	}
	return h.refuseNarrow(c, action, policy.Control, "controls")
}

// needWholeView refuses a caller from whom anything is hidden.
func (h *Home) needWholeView(c policy.Caller, action string) error {
	if c.Access.ReadsAll() {
		return nil
	}
	return h.refuseNarrow(c, action, policy.Read, "reads")
}

func (h *Home) refuseNarrow(c policy.Caller, action string, list policy.List, verb string) error {
	return h.Refuse(c, action, "", &policy.Refusal{
		Code:    policy.CodeNeedsWholeHome,
		Message: fmt.Sprintf("This can reach past a grant, so it needs one that %s the whole home: %q under %s, and nothing under deny.", verb, policy.WholeHome, list),
		Missing: policy.Need{Kind: string(list), Value: policy.WholeHome},
	})
}

// edit runs a change for a caller with the whole home, when it is its turn.
// Once begun it is finished, whether or not the client waits.
func edit[T any](ctx context.Context, m *Manager, c policy.Caller, action string, change func(context.Context) (T, error)) (none T, err error) {
	if err := m.needWholeHome(c, action); err != nil {
		return none, err
	}
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return none, ctx.Err()
	}
	// The wait may have been long.
	if _, err := readAs(m.Home, &c, func(*mirror.House) (T, error) { return none, m.needWholeHome(c, action) }); err != nil {
		return none, err
	}
	ctx, cancel := detached(ctx)
	defer cancel()
	return change(ctx)
}

// detached returns a context for a change, which outlasts the client's.
func detached(client context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(client), changeTimeout)
}

// needControl returns ErrNotFound for an entity that is hidden or missing, and a refusal for one that may only be read.
func (h *Home) needControl(house *mirror.House, c policy.Caller, action, id string) error {
	refusal := c.Access.CheckControl(&house.House, id)
	switch {
	case refusal == nil:
		return nil
	case c.Access.CheckRead(&house.House, id) == nil:
		return h.Refuse(c, action, "", refusal)
	case !c.Access.ReadsAll():
		_ = h.Refuse(c, action, "", refusal)
	}
	return ErrNotFound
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

func timeOf(text string) time.Time {
	t, _ := time.Parse(time.RFC3339Nano, text) // What is not a time, such as "unknown", gives zero.
	return t.UTC()
}
