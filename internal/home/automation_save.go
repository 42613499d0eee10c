package home

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"latchkey/internal/automation"
	"latchkey/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const actionUndoAutomation = "automation.undo"

// write is a checked draft with an id, and all that is needed to undo saving it.
type write struct {
	automation.Draft
	// taken is true when an automation has the id. old is what automations.yaml
	// has under it, and before is what Core has loaded; either may be nil.
	taken  bool
	old    automation.Config
	before *Automation
}

func (m *Manager) needValid(ctx context.Context, c policy.Caller, draft automation.Draft) error {
	faults, err := m.faultsOf(ctx, c, draft)
	if err != nil {
		return err
	}
	return invalidFields(faults)
}

// faultsOf has Core check each part, since a write would name only the first fault.
func (m *Manager) faultsOf(ctx context.Context, c policy.Caller, draft automation.Draft) ([]policy.Fault, error) {
	faults, command := draft.Faults(), hass.Command{"type": "validate_config"}
	parts := []string{automation.Triggers, automation.Conditions, automation.Actions}
	for _, name := range parts {
		if part := draft.Config.Part(name); part != nil {
			command[name] = part
		}
	}
	verdicts, err := m.bulk(ctx, c, command)
	if _, crashed := errors.AsType[*CoreError](err); crashed {
		// Some validators raise on odd input. The write will be refused in the same way.
		return faults, nil
	}
	for _, name := range parts {
		if verdict := wire.Member(verdicts, name); wire.Member(verdict, "valid").Kind() == 'f' {
			faults = append(faults, policy.Fault{Field: name, Reason: wire.Text(wire.Member(verdict, "error"))})
		}
	}
	return faults, err
}

// prepare gives a draft an id, or finds out what has the id that it came with.
func (m *Manager) prepare(ctx context.Context, c policy.Caller, draft automation.Draft) (write, error) {
	w, id := write{Draft: draft}, draft.Config.ID()
	if id == "" {
		w.Config = w.Config.WithID(newConfigID())
		return w, nil
	}
	all, err := m.loadedAutomations()
	if err != nil {
		return w, err
	}
	if i := slices.IndexFunc(all, func(a Automation) bool { return a.ID == id }); i >= 0 {
		w.before = &all[i]
	}
	w.old, err = m.storedConfig(ctx, c, id)
	w.taken = w.before != nil || w.old != nil
	return w, err
}

func (m *Manager) saveOne(ctx context.Context, c policy.Caller, w write) (Automation, error) {
	if _, err := m.saveAll(ctx, c, []write{w}); err != nil {
		return Automation{}, err
	}
	return m.Automation(ctx, c, w.Config.ID())
}

// saveAll saves every write or none. With an error, it says which one failed.
func (m *Manager) saveAll(ctx context.Context, c policy.Caller, writes []write) (failed int, err error) {
	for i, w := range writes {
		action, entities := actionCreateAutomation, []string(nil)
		if w.before != nil {
			action, entities = actionChangeAutomation, []string{w.before.EntityID}
		}
		begun := writes[:i]
		err := m.recorded(ctx, c, action, w.Config.ID(), entities, func() error {
			begun = writes[:i+1]
			return m.save(ctx, c, w)
		})
		if err != nil {
			return i, m.undo(ctx, c, begun, err)
		}
	}
	return 0, nil
}

// save writes an automation, and leaves it enabled or not as the draft says.
func (m *Manager) save(ctx context.Context, c policy.Caller, w write) error {
	id, disabled := w.Config.ID(), w.Enabled != nil && !*w.Enabled
	// Core enables whatever it loads, unless initial_state says otherwise or it
	// remembers the automation as off. But initial_state would disable it again at
	// every start, so it is there only until Core has that memory.
	staged := disabled && (w.before == nil || w.before.Enabled || !w.before.Available)
	if staged {
		if err := m.store(ctx, c, w.Config.With("initial_state", wire.Raw("false"))); err != nil {
			return err
		}
	}
	if err := m.store(ctx, c, w.Config); err != nil {
		return err
	}
	switch {
	case staged:
		// Or a power cut in the next quarter of an hour would make Core forget.
		return m.callCore(ctx, c, "homeassistant", "save_persistent_states", nil)
	case w.Enabled != nil:
		return m.switchAutomation(ctx, c, id, *w.Enabled)
	case !w.taken && w.Config.Get("initial_state") == nil:
		// Core may remember a deleted automation of the same name as off.
		return m.switchAutomation(ctx, c, id, true)
	default:
		return nil
	}
}

// store writes a config, and returns once Core has loaded it. Core answers the
// write before it reloads, so a reload of our own is the one to wait for.
func (m *Manager) store(ctx context.Context, c policy.Caller, config automation.Config) error {
	id := config.ID()
	if _, err := m.request(ctx, c, http.MethodPost, automationPath+id, wire.Raw(config)); err != nil {
		return explainFileError(err)
	}
	if err := m.callCore(ctx, c, "automation", "reload", map[string]any{"id": id}); err != nil {
		return err
	}
	m.Settle(ctx)
	_, err := m.loadedAutomation(id)
	if _, missing := errors.AsType[*Missing](err); missing {
		return notLoaded("automation")
	}
	return err
}

// undo takes writes back, last first, and returns the error to report.
func (m *Manager) undo(ctx context.Context, c policy.Caller, writes []write, cause error) error {
	var left []string
	for _, w := range slices.Backward(writes) {
		if err := m.restore(ctx, c, w); err != nil {
			m.logger.Error("an automation could not be put back as it was", "id", w.Config.ID(), "error", err)
			left = append(left, w.Config.ID())
		}
	}
	if len(left) > 0 {
		return &Unfinished{"These automations may have been saved, and could not be put back: " + string(wire.Marshal(left)) + ".", cause}
	}
	return cause
}

func (m *Manager) restore(ctx context.Context, c policy.Caller, w write) error {
	id := w.Config.ID()
	now, err := m.storedConfig(ctx, c, id)
	if _, unreadable := errors.AsType[*Conflict](err); unreadable || err == nil && string(now) == string(w.old) {
		return nil
	}
	if err != nil {
		return err
	}
	// The row of the write covers its undoing too, so a full disk does not stop that.
	_, _ = m.begin(ctx, c, actionUndoAutomation, id, nil)
	if w.old == nil {
		return m.remove(ctx, c, id)
	}
	back := write{Draft: automation.Draft{Config: w.old}, taken: true}
	if w.before != nil && w.before.Available {
		back.Enabled = &w.before.Enabled
	}
	return m.save(ctx, c, back)
}
