package manage

import (
	"cmp"
	"context"
	"slices"
	"time"

	"latchkey/internal/etag"
	"latchkey/internal/home/automation"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const actionReadAutomation = "automation.read"

// Automation is an automation that Core has loaded.
type Automation struct {
	// ID is the id in its config, or its entity id if it has none.
	ID, EntityID, Name string
	// Available is false when Core found its config invalid.
	Enabled, Available bool
	// LastTriggered is zero if it never was.
	LastTriggered time.Time
	// Running counts its runs in progress.
	Running int
	// Groups are the ids of the groups that hold it.
	Groups []string
	// Config is nil in the result of [Manager.Automations].
	Config automation.Config

	state *wire.State
}

// ETag changes with its config and its switch, and not when it runs.
func (a Automation) ETag() string { return etag.Of(a.ID, a.Config.Fingerprint(), a.Enabled) }

func (a Automation) hasID() bool { return a.ID != a.EntityID }

// loadedAutomations returns them by entity id, with neither groups nor configs.
func (m *Manager) loadedAutomations(c policy.Caller) ([]Automation, error) {
	all, err := guard.Read(m.guard, &c, func(house *mirror.House) (all []Automation, _ error) {
		for _, slot := range house.Slots {
			if state := slot.State; policy.Domain(state.ID) == "automation" && !isLeftover(state) {
				all = append(all, automationOf(state))
			}
		}
		return all, nil
	})
	slices.SortFunc(all, func(a, b Automation) int { return cmp.Compare(a.EntityID, b.EntityID) })
	return all, err
}

func automationOf(state *wire.State) Automation {
	a := Automation{
		ID: cmp.Or(wire.Text(attribute(state, "id")), state.ID), EntityID: state.ID, Name: redact.NameOf(state),
		Enabled: state.Value == "on", Available: state.Value != "unavailable",
		LastTriggered: wire.TimeOf(wire.Text(attribute(state, "last_triggered"))), state: state,
	}
	_ = wire.Unmarshal(attribute(state, "current"), &a.Running) // An unavailable one has no count.
	return a
}

// findAutomation takes an id, or else an entity id.
func findAutomation(all []Automation, id string) (Automation, error) {
	i := slices.IndexFunc(all, func(a Automation) bool { return a.ID == id })
	if entityID, ok := policy.ParseEntityID(id); i < 0 && ok {
		i = slices.IndexFunc(all, func(a Automation) bool { return a.EntityID == entityID })
	}
	if i < 0 {
		return Automation{}, homeerr.NewMissing("automation")
	}
	return all[i], nil
}

func (m *Manager) loadedAutomation(c policy.Caller, id string) (Automation, error) {
	all, err := m.loadedAutomations(c)
	if err != nil {
		return Automation{}, err
	}
	return findAutomation(all, id)
}

// Automations returns every automation, by entity id, without its config.
func (m *Manager) Automations(ctx context.Context, c policy.Caller) ([]Automation, error) {
	if err := m.guard.NeedWholeView(c, actionReadAutomation); err != nil {
		return nil, err
	}
	all, err := m.loadedAutomations(c)
	if err != nil {
		return nil, err
	}
	groups, err := m.groups.List(ctx)
	holders := map[string][]string{}
	for _, group := range groups {
		for _, member := range group.Members {
			holders[member] = append(holders[member], group.ID)
		}
	}
	for i := range all {
		all[i].Groups = holders[all[i].ID]
	}
	return all, err
}

// Automation returns one automation, by its id or its entity id.
func (m *Manager) Automation(ctx context.Context, c policy.Caller, id string) (Automation, error) {
	all, err := m.Automations(ctx, c)
	if err != nil {
		return Automation{}, err
	}
	a, err := findAutomation(all, id)
	if err != nil {
		return Automation{}, err
	}
	a.Config, err = m.configOf(ctx, c, a)
	a.Config = shownConfig(c, a.Config)
	return a, err
}
