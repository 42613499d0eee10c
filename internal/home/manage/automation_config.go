package manage

import (
	"context"
	"errors"
	"net/http"

	"latchkey/internal/home/automation"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// WithConfigs returns the automations with their configs, less any that Core no longer has.
func (m *Manager) WithConfigs(ctx context.Context, c policy.Caller, automations []Automation) ([]Automation, error) {
	if err := m.guard.NeedWholeView(c, actionReadAutomation); err != nil {
		return nil, err
	}
	var whole []Automation
	for _, a := range automations {
		config, err := m.configOf(ctx, c, a)
		if homeerr.IsMissing(err) {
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
func (m *Manager) configOf(ctx context.Context, c policy.Caller, a Automation) (automation.Config, error) {
	related, err := m.guard.Ask(ctx, c, hass.Command{"type": "search/related", "item_type": "automation", "item_id": a.EntityID})
	if err != nil || !a.Available || wire.Member(related, "automation_blueprint") != nil {
		if stored, err := m.storedConfig(ctx, c, a.ID); stored != nil || errors.Is(err, homeerr.ErrUnavailable) {
			return stored, err
		}
	}
	return m.loadedConfig(ctx, c, a)
}

// loadedConfig returns what Core runs.
func (m *Manager) loadedConfig(ctx context.Context, c policy.Caller, a Automation) (automation.Config, error) {
	reply, err := m.guard.Ask(ctx, c, hass.Command{"type": "automation/config", "entity_id": a.EntityID})
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok && refused.Code == "not_found" {
		return nil, homeerr.NewMissing("automation")
	}
	if config := wire.Member(reply, "config"); config.Kind() == '{' {
		return automation.Config(config), err
	}
	return automation.Config("{}"), err
}

// storedConfig returns what automations.yaml has under an id, or nil.
func (m *Manager) storedConfig(ctx context.Context, c policy.Caller, id string) (automation.Config, error) {
	if !automation.IsAddressable(id) {
		return nil, nil
	}
	reply, err := m.guard.Get(ctx, c, automationFile.route(id))
	if hasStatus(err, http.StatusNotFound) {
		return nil, nil
	}
	return automation.Config(reply), err
}

// editableConfig is storedConfig before a change, for which a file that Core cannot read is a conflict.
func (m *Manager) editableConfig(ctx context.Context, c policy.Caller, id string) (automation.Config, error) {
	stored, err := m.storedConfig(ctx, c, id)
	return stored, m.explainFileError(ctx, c, automationFile, err)
}
