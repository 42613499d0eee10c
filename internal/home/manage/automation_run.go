package manage

import (
	"cmp"
	"context"
	"slices"
	"time"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Run is one run of an automation.
type Run struct {
	ID string
	// Finished is zero while it runs.
	Started, Finished time.Time
	// Outcome is "running", or Core's word for how it ended.
	Outcome                  string
	Trigger, LastStep, Error string
}

// AutomationRuns returns the runs of which Core keeps a trace, newest first.
func (m *Manager) AutomationRuns(ctx context.Context, c policy.Caller, id string) ([]Run, error) {
	if err := m.guard.NeedWholeView(c, actionReadAutomation); err != nil {
		return nil, err
	}
	a, err := m.loadedAutomation(c, id)
	if err != nil || !a.hasID() {
		return nil, err
	}
	reply, err := m.guard.Ask(ctx, c, hass.Command{"type": "trace/list", "domain": "automation", "item_id": a.ID})
	var runs []Run
	for trace := range wire.Items(wire.WithoutLinkTokens(reply)) {
		// Core also traces a trigger that looked at a change and did not fire.
		if wire.Member(trace, "not_triggered").Kind() == 't' {
			continue
		}
		text := func(key string) string { return wire.Text(wire.Member(trace, key)) }
		at := func(key string) time.Time {
			return wire.TimeOf(wire.Text(wire.Member(wire.Member(trace, "timestamp"), key)))
		}
		runs = append(runs, Run{
			ID: text("run_id"), Started: at("start"), Finished: at("finish"), Outcome: cmp.Or(text("script_execution"), text("state")),
			Trigger: text("trigger"), LastStep: text("last_step"), Error: text("error"),
		})
	}
	slices.SortStableFunc(runs, func(a, b Run) int { return b.Started.Compare(a.Started) })
	return runs, err
}
