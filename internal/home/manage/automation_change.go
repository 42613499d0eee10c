package manage

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"latchkey/internal/etag"
	"latchkey/internal/home/automation"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	actionCreateAutomation = "automation.create"
	actionChangeAutomation = "automation.change"
	actionDeleteAutomation = "automation.delete"
)

// CreateAutomation saves a new automation in Core's automations.yaml, under an
// id that it makes unless the draft has one.
func (m *Manager) CreateAutomation(ctx context.Context, c policy.Caller, draft automation.Draft) (Automation, error) {
	return edit(ctx, m, c, actionCreateAutomation, func(ctx context.Context) (Automation, error) { return m.create(ctx, c, draft) })
}

// CloneAutomation saves a copy that is disabled from its first moment. An empty id or alias is made up.
func (m *Manager) CloneAutomation(ctx context.Context, c policy.Caller, sourceID, id, alias string) (Automation, error) {
	return edit(ctx, m, c, actionCreateAutomation, func(ctx context.Context) (Automation, error) {
		source, err := m.Automation(ctx, c, sourceID)
		if err != nil {
			return Automation{}, err
		}
		config := source.Config.Without("initial_state").WithID(cmp.Or(id, newConfigID())).
			With("alias", wire.AppendString(nil, cmp.Or(alias, source.Name+" (copy)")))
		return m.create(ctx, c, automation.Draft{Config: config, Enabled: new(false)})
	})
}

func (m *Manager) create(ctx context.Context, c policy.Caller, draft automation.Draft) (Automation, error) {
	if err := m.needValid(ctx, c, draft); err != nil {
		return Automation{}, err
	}
	w, err := m.prepare(ctx, c, draft)
	if err != nil {
		return Automation{}, err
	}
	if w.taken {
		return Automation{}, homeerr.NewConflict(homeerr.CodeExists, "Another automation has this id.")
	}
	return m.saveOne(ctx, c, w)
}

// ReplaceAutomation gives an automation a whole new config.
func (m *Manager) ReplaceAutomation(ctx context.Context, c policy.Caller, id string, draft automation.Draft) (Automation, error) {
	return m.editAutomation(ctx, c, id, func(ctx context.Context) (Automation, error) {
		return m.rewrite(ctx, c, id, draft, func(automation.Config) automation.Config { return draft.Config })
	})
}

// PatchAutomation replaces the keys that the patch has, and removes those that it has as null.
func (m *Manager) PatchAutomation(ctx context.Context, c policy.Caller, id string, patch automation.Draft) (Automation, error) {
	return m.editAutomation(ctx, c, id, func(ctx context.Context) (Automation, error) { return m.patch(ctx, c, id, patch) })
}

func (m *Manager) editAutomation(ctx context.Context, c policy.Caller, id string, change func(context.Context) (Automation, error)) (Automation, error) {
	return edit(ctx, m, c, actionChangeAutomation, func(ctx context.Context) (Automation, error) {
		if etag.Expected(ctx) {
			a, err := m.Automation(ctx, c, id)
			if err := cmp.Or(err, etag.Check(ctx, a.ETag())); err != nil {
				return Automation{}, err
			}
		}
		return change(ctx)
	})
}

// PatchAutomations is [Manager.PatchAutomation] for each id.
func (m *Manager) PatchAutomations(ctx context.Context, c policy.Caller, ids []string, patch automation.Draft) ([]Outcome, error) {
	return edit(ctx, m, c, actionChangeAutomation, func(ctx context.Context) (outcomes []Outcome, _ error) {
		var err error
		for _, id := range distinct(ids) {
			if _, broken := errors.AsType[brokenFile](err); !broken {
				_, err = m.patch(ctx, c, id, patch)
			}
			outcomes = append(outcomes, Outcome{id, err})
		}
		return outcomes, nil
	})
}

func (m *Manager) patch(ctx context.Context, c policy.Caller, id string, patch automation.Draft) (Automation, error) {
	if len(patch.Config) > len("{}") {
		return m.rewrite(ctx, c, id, patch, func(old automation.Config) automation.Config { return old.Patched(patch.Config) })
	}
	if patch.Enabled == nil {
		return Automation{}, policy.Invalidf("Name at least one field to change, such as enabled or alias.")
	}
	// This needs no config, so it works on the automations that are not in automations.yaml too.
	return m.switched(ctx, c, id, patch.Enabled)
}

// switched returns an automation once it is enabled or not as wanted. For nil it stays as it is.
func (m *Manager) switched(ctx context.Context, c policy.Caller, id string, enabled *bool) (Automation, error) {
	if enabled != nil {
		if err := m.switchAutomation(ctx, c, id, *enabled); err != nil {
			return Automation{}, err
		}
	}
	return m.Automation(ctx, c, id)
}

func (m *Manager) rewrite(ctx context.Context, c policy.Caller, id string, given automation.Draft, next func(automation.Config) automation.Config) (Automation, error) {
	a, old, err := m.editable(ctx, c, id)
	if err != nil {
		return Automation{}, err
	}
	if given.Config.Get("id") != nil && given.Config.ID() != a.ID {
		return Automation{}, homeerr.InvalidField("id", "an automation's id cannot be changed; leave it out")
	}
	draft := automation.Draft{Config: next(old).WithID(a.ID), Enabled: given.Enabled}
	if err := m.needValid(ctx, c, draft); err != nil {
		return Automation{}, err
	}
	// The file may have been edited by hand since Core loaded it, so both must say the same.
	if a.Available && draft.Config.Fingerprint() == old.Fingerprint() && m.runs(ctx, c, old) {
		return m.switched(ctx, c, a.ID, draft.Enabled)
	}
	return m.saveOne(ctx, c, write{Draft: draft, old: old, before: &a, taken: true})
}

// editable returns an automation that is in automations.yaml, and what that file has of it.
func (m *Manager) editable(ctx context.Context, c policy.Caller, id string) (Automation, automation.Config, error) {
	a, err := m.loadedAutomation(c, id)
	if err != nil {
		return a, nil, err
	}
	stored, err := m.editableConfig(ctx, c, a.ID)
	if err == nil && stored == nil {
		err = homeerr.NewConflict(homeerr.CodeNotSupported, "Only an automation that is in automations.yaml and has a plain id can be rewritten or deleted. "+
			"This one can be enabled, disabled and cloned.")
	}
	return a, stored, err
}

// DeleteAutomation removes an automation from Core, and from its groups.
func (m *Manager) DeleteAutomation(ctx context.Context, c policy.Caller, id string) error {
	_, err := edit(ctx, m, c, actionDeleteAutomation, func(ctx context.Context) (Automation, error) {
		a, _, err := m.editable(ctx, c, id)
		if err != nil {
			return a, err
		}
		err = m.guard.Recorded(ctx, c, actionDeleteAutomation, a.ID, []string{a.EntityID}, func(change *guard.Change) error { return m.remove(ctx, c, change, a.ID) })
		if err != nil {
			return a, err
		}
		if err := m.groups.Forget(ctx, a.ID); err != nil {
			m.logger.Warn("a deleted automation is still listed in its groups", "error", err)
		}
		return a, nil
	})
	return err
}

// remove deletes an automation, and waits until Core has unloaded it.
func (m *Manager) remove(ctx context.Context, c policy.Caller, change *guard.Change, id string) error {
	if _, err := change.Request(ctx, http.MethodDelete, automationFile.route(id), nil); err != nil {
		return m.explainFileError(ctx, c, automationFile, err)
	}
	m.await(ctx, c, removalPatience, func(house *mirror.House) bool {
		for _, slot := range house.Slots {
			if policy.Domain(slot.State.ID) == "automation" && wire.Text(attribute(slot.State, "id")) == id {
				return false
			}
		}
		return true
	})
	return nil
}

// switchAutomation enables or disables an automation, unless it is so already.
func (m *Manager) switchAutomation(ctx context.Context, c policy.Caller, id string, enabled bool) error {
	a, err := m.loadedAutomation(c, id)
	switch {
	case err != nil || a.Enabled == enabled:
		return err
	case !a.Available:
		return homeerr.NewConflict(homeerr.CodeOffline, "Home Assistant finds its config invalid, so it cannot be enabled.")
	}
	call := policy.Call{Domain: "automation", Service: "turn_off", Target: map[string]any{"entity_id": a.EntityID}}
	if enabled {
		call.Service = "turn_on"
	}
	defer m.guard.Settle(ctx)
	return m.calls.CallUnderOwnScope(ctx, c, call)
}
