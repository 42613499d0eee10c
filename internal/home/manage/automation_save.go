package manage

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"latchkey/internal/home/automation"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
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
	// reloads is set for one write among many.
	reloads *reloadWatch
	// begun is set once the write is on record. After an error, it then needs undoing.
	begun *guard.Change
}

func (m *Manager) needValid(ctx context.Context, c policy.Caller, draft automation.Draft) error {
	faults, err := m.faultsOf(ctx, c, draft)
	if err != nil {
		return err
	}
	return homeerr.Faulty(faults)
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
	verdicts, err := m.guard.Ask(ctx, c, command)
	if _, crashed := errors.AsType[*homeerr.CoreError](err); crashed {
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
	all, err := m.loadedAutomations(c)
	if err != nil {
		return w, err
	}
	if i := slices.IndexFunc(all, func(a Automation) bool { return a.ID == id }); i >= 0 {
		w.before = &all[i]
	}
	w.old, err = m.editableConfig(ctx, c, id)
	w.taken = w.before != nil || w.old != nil
	return w, err
}

func (m *Manager) saveOne(ctx context.Context, c policy.Caller, w write) (Automation, error) {
	switch err := m.saveRecorded(ctx, c, &w); {
	case err == nil:
		return m.Automation(ctx, c, w.Config.ID())
	case w.begun != nil:
		return Automation{}, m.undo(ctx, c, []write{w}, err)
	default:
		return Automation{}, err
	}
}

// saveRecorded is save with its audit row.
func (m *Manager) saveRecorded(ctx context.Context, c policy.Caller, w *write) error {
	action, entities := actionCreateAutomation, []string(nil)
	if w.before != nil {
		action, entities = actionChangeAutomation, []string{w.before.EntityID}
	}
	return m.guard.Recorded(ctx, c, action, w.Config.ID(), entities, func(change *guard.Change) error {
		w.begun = change
		return m.save(ctx, c, change, *w)
	})
}

// save writes an automation, and leaves it enabled or not as the draft says.
func (m *Manager) save(ctx context.Context, c policy.Caller, change *guard.Change, w write) error {
	id, disabled := w.Config.ID(), w.Enabled != nil && !*w.Enabled
	// Core enables whatever it loads, unless initial_state says otherwise or it
	// remembers the automation as off. But initial_state would disable it again at
	// every start, so it is there only until Core has that memory.
	staged := disabled && (w.before == nil || w.before.Enabled || !w.before.Available)
	if staged {
		if err := m.store(ctx, c, change, w.Config.With("initial_state", wire.Raw("false")), nil); err != nil {
			return err
		}
	}
	if err := m.store(ctx, c, change, w.Config, w.reloads); err != nil {
		return err
	}
	switch {
	case staged:
		// Or a power cut in the next quarter of an hour would make Core forget.
		return callCore(ctx, change, "homeassistant", "save_persistent_states", nil)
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
// write before it reloads. Unless that reload is heard of, one of our own is the one to wait for.
func (m *Manager) store(ctx context.Context, c policy.Caller, change *guard.Change, config automation.Config, reloads *reloadWatch) error {
	id := config.ID()
	isLoaded := func() error {
		m.guard.Settle(ctx)
		_, err := m.loadedAutomation(c, id)
		return err
	}
	reloads.forget()
	if _, err := change.Request(ctx, http.MethodPost, automationFile.route(id), wire.Raw(config)); err != nil {
		return m.explainFileError(ctx, c, automationFile, err)
	}
	if reloads.heard(ctx) && isLoaded() == nil {
		return nil
	}
	err := callCore(ctx, change, "automation", "reload", map[string]any{"id": id})
	if err == nil {
		err = isLoaded()
	}
	_, refused := errors.AsType[*homeerr.CoreError](err)
	missing := homeerr.IsMissing(err)
	// The oldest Core says nothing when a reload fails, and runs on as before.
	stale := err == nil && config.Get("use_blueprint") == nil && !m.runs(ctx, c, config) && m.yamlFault(ctx, c) != ""
	if refused || missing || stale {
		return m.notLoaded(ctx, c, automationFile)
	}
	return err
}

// runs reports whether Core has loaded that config under its id. It cannot tell for a blueprint's.
func (m *Manager) runs(ctx context.Context, c policy.Caller, config automation.Config) bool {
	a, err := m.loadedAutomation(c, config.ID())
	if err != nil {
		return false
	}
	loaded, err := m.loadedConfig(ctx, c, a)
	return err == nil && loaded.Fingerprint() == config.Fingerprint()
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
		return homeerr.NewUnfinished("These automations may have been saved, and could not be put back: "+string(wire.Marshal(left))+".", cause)
	}
	return cause
}

func (m *Manager) restore(ctx context.Context, c policy.Caller, w write) error {
	id := w.Config.ID()
	now, err := m.storedConfig(ctx, c, id)
	if hasStatus(err, http.StatusInternalServerError) || err == nil && string(now) == string(w.old) {
		return nil
	}
	if err != nil {
		return err
	}
	change := w.begun.Undo(ctx, actionUndoAutomation, id)
	if w.old == nil {
		return m.remove(ctx, c, change, id)
	}
	back := write{Draft: automation.Draft{Config: w.old}, taken: true}
	if w.before != nil && w.before.Available {
		back.Enabled = &w.before.Enabled
	}
	err = m.save(ctx, c, change, back)
	if problem.HasCode(err, homeerr.CodeNotLoaded) && m.runs(ctx, c, w.old) {
		// The file is as it was, and Core never loaded the change.
		return nil
	}
	return err
}
