package manage

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
)

// ImportOptions say how an import treats what it cannot simply add.
type ImportOptions struct {
	// Replace lets an automation whose id is in use take that one's place.
	Replace bool
	// SkipInvalid leaves out the faulty automations, where otherwise nothing is saved.
	SkipInvalid bool
}

// Import is what came of a file. Both lists are in its order.
type Import struct {
	Saved   []Imported
	Skipped []Skipped
}

// Imported is one automation of a file that the home has after its import.
type Imported struct {
	Automation
	// Replaced is true when the home had it before, and Unchanged when that one said the same.
	Replaced, Unchanged bool
}

// Skipped is one automation that an import left out.
type Skipped struct {
	// Index is its place in the file, and Line is 0 in JSON. ID and Alias may be empty.
	Index, Line int
	ID, Alias   string
	Faults      []policy.Fault
}

// ImportAutomations saves every automation of a JSON or YAML file, or none.
// The fields of its faults start with the automation's place in the file, as in
// "[2].actions". When client ends it stops, and keeps what it has saved, so that
// the same request goes on from there.
func (m *Manager) ImportAutomations(client context.Context, c policy.Caller, file []byte, options ImportOptions) (Import, error) {
	return edit(client, m, c, "automation.import", func(context.Context) (Import, error) {
		entries, err := m.planImport(client, c, file, options.Replace)
		if err != nil {
			return Import{}, err
		}
		if faults := faultsIn(entries); len(faults) > 0 && !options.SkipInvalid {
			return Import{}, homeerr.Faulty(faults)
		}
		if err := m.saveImport(client, c, entries, options.SkipInvalid); err != nil {
			return Import{}, err
		}
		result, err := m.finishImport(client, c, entries)
		if err != nil {
			return Import{}, homeerr.NewUnfinished("All the automations had been saved by then.", err)
		}
		return result, nil
	})
}

// saveImport writes the entries that need it. A write that has begun is finished, and so is undoing them.
func (m *Manager) saveImport(client context.Context, c policy.Caller, entries []*importEntry, skipInvalid bool) error {
	due := slices.DeleteFunc(slices.Clone(entries), func(e *importEntry) bool { return e.unchanged || len(e.faults) > 0 })
	if len(due) == 0 {
		return nil
	}
	reloads := m.watchReloads(client)
	defer reloads.stop()
	var saved []write
	for i, entry := range due {
		if err := client.Err(); err != nil {
			return err
		}
		// A reload of our own shows at the start whether Core loads the file at all, and at the end that it has loaded everything.
		if len(saved) > 0 && i < len(due)-1 {
			entry.reloads = reloads
		}
		ctx, cancel := detached(client)
		err := m.saveRecorded(ctx, c, &entry.write)
		cancel()
		// The file has been found readable after a 500, so Core failed on this automation.
		if refused, ok := errors.AsType[*homeerr.CoreStatus](err); ok && (refused.Status == http.StatusBadRequest || refused.Status == http.StatusInternalServerError) {
			entry.fault("", cmp.Or(refused.Message, "Home Assistant failed to check or save it; its log has the cause"))
			if skipInvalid {
				continue
			}
			err = homeerr.Faulty(entry.faults)
		}
		if entry.begun != nil {
			saved = append(saved, entry.write)
		}
		if err != nil {
			ctx, cancel := detached(client)
			err = m.undo(ctx, c, saved, err)
			cancel()
			return err
		}
	}
	return nil
}

// finishImport enables or disables the unchanged automations as the file says, which takes no write.
func (m *Manager) finishImport(ctx context.Context, c policy.Caller, entries []*importEntry) (result Import, _ error) {
	for _, e := range entries {
		if e.unchanged && e.Enabled != nil && e.before.Available {
			if err := m.switchAutomation(ctx, c, e.before.ID, *e.Enabled); err != nil {
				return result, err
			}
		}
	}
	all, err := m.loadedAutomations(c)
	if err != nil {
		return result, err
	}
	for _, e := range entries {
		if len(e.faults) > 0 {
			result.Skipped = append(result.Skipped, Skipped{e.index, e.given.Line, e.given.Config.ID(), e.given.Config.Alias(), e.faults})
			continue
		}
		id := e.Config.ID()
		if e.unchanged {
			id = e.before.ID
		}
		a, err := findAutomation(all, id)
		if err != nil {
			return result, err
		}
		result.Saved = append(result.Saved, Imported{a, e.taken, e.unchanged})
	}
	return result, nil
}
