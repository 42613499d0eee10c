package home

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"latchkey/internal/automation"
	"latchkey/internal/hass"
	"latchkey/internal/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	actionReadAutomation = "automation.read"
	automationPath       = "config/automation/config/"
)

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

func (a Automation) hasID() bool { return a.ID != a.EntityID }

// loadedAutomations returns them by entity id, with neither groups nor configs.
func (h *Home) loadedAutomations() ([]Automation, error) {
	all, err := read(h, func(house *mirror.House) (all []Automation, _ error) {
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
		ID: cmp.Or(wire.Text(attribute(state, "id")), state.ID), EntityID: state.ID, Name: nameOf(state),
		Enabled: state.Value == "on", Available: state.Value != "unavailable",
		LastTriggered: timeOf(wire.Text(attribute(state, "last_triggered"))), state: state,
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
		return Automation{}, &Missing{"automation"}
	}
	return all[i], nil
}

func (h *Home) loadedAutomation(id string) (Automation, error) {
	all, err := h.loadedAutomations()
	if err != nil {
		return Automation{}, err
	}
	return findAutomation(all, id)
}

// Automations returns every automation, by entity id, without its config.
func (m *Manager) Automations(ctx context.Context, c policy.Caller) ([]Automation, error) {
	if err := m.needWholeView(c, actionReadAutomation); err != nil {
		return nil, err
	}
	all, err := m.loadedAutomations()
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

// WithConfigs returns the automations with their configs, less any that Core no longer has.
func (m *Manager) WithConfigs(ctx context.Context, c policy.Caller, automations []Automation) ([]Automation, error) {
	if err := m.needWholeView(c, actionReadAutomation); err != nil {
		return nil, err
	}
	var whole []Automation
	for _, a := range automations {
		config, err := m.configOf(ctx, c, a)
		if _, gone := errors.AsType[*Missing](err); gone {
			continue
		}
		if err != nil {
			return nil, err
		}
		a.Config = shownConfig(c, config)
		whole = append(whole, a)
	}
	return whole, nil
}

// shownConfig keeps webhook ids from one who may only read, and could start the automation with them.
func shownConfig(c policy.Caller, config automation.Config) automation.Config {
	if c.Scopes.Has(policy.AutomationsWrite) && c.Access.ControlsAll() {
		return config
	}
	return config.Masked()
}

// configOf returns an automation as it was written. Core parses the whole file
// for each stored config, so that is asked for only where the loaded one differs:
// it has a blueprint's content in place of use_blueprint.
func (h *Home) configOf(ctx context.Context, c policy.Caller, a Automation) (automation.Config, error) {
	related, err := h.bulk(ctx, c, hass.Command{"type": "search/related", "item_type": "automation", "item_id": a.EntityID})
	if err != nil || !a.Available || wire.Member(related, "automation_blueprint") != nil {
		if stored, err := h.storedConfig(ctx, c, a.ID); stored != nil || errors.Is(err, ErrUnavailable) {
			return stored, err
		}
	}
	return h.loadedConfig(ctx, c, a)
}

// loadedConfig returns what Core runs.
func (h *Home) loadedConfig(ctx context.Context, c policy.Caller, a Automation) (automation.Config, error) {
	reply, err := h.bulk(ctx, c, hass.Command{"type": "automation/config", "entity_id": a.EntityID})
	if refused, ok := errors.AsType[*CoreError](err); ok && refused.Code == "not_found" {
		return nil, &Missing{"automation"}
	}
	if config := wire.Member(reply, "config"); config.Kind() == '{' {
		return automation.Config(config), err
	}
	return automation.Config("{}"), err
}

// storedConfig returns what automations.yaml has under an id, or nil.
func (h *Home) storedConfig(ctx context.Context, c policy.Caller, id string) (automation.Config, error) {
	if !automation.IsAddressable(id) {
		return nil, nil
	}
	reply, err := h.get(ctx, c, automationPath+id)
	if refused, ok := errors.AsType[*CoreStatus](err); ok && refused.Status == http.StatusNotFound {
		return nil, nil
	}
	return automation.Config(reply), explainFileError(err)
}

// explainFileError gives the usual cause of the bare 500 with which Core answers when it cannot read the file.
func explainFileError(err error) error {
	if refused, ok := errors.AsType[*CoreStatus](err); ok && refused.Status == http.StatusInternalServerError {
		return &Conflict{CodeNotSupported, "Home Assistant cannot edit automations.yaml. It cannot when that file is not valid YAML or uses !secret; its log has the cause."}
	}
	return err
}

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
	if err := m.needWholeView(c, actionReadAutomation); err != nil {
		return nil, err
	}
	a, err := m.loadedAutomation(id)
	if err != nil || !a.hasID() {
		return nil, err
	}
	reply, err := m.bulk(ctx, c, hass.Command{"type": "trace/list", "domain": "automation", "item_id": a.ID})
	var runs []Run
	for trace := range wire.Items(wire.WithoutLinkTokens(reply)) {
		text := func(key string) string { return wire.Text(wire.Member(trace, key)) }
		at := func(key string) time.Time {
			return timeOf(wire.Text(wire.Member(wire.Member(trace, "timestamp"), key)))
		}
		runs = append(runs, Run{
			ID: text("run_id"), Started: at("start"), Finished: at("finish"), Outcome: cmp.Or(text("script_execution"), text("state")),
			Trigger: text("trigger"), LastStep: text("last_step"), Error: text("error"),
		})
	}
	slices.SortStableFunc(runs, func(a, b Run) int { return b.Started.Compare(a.Started) })
	return runs, err
}
