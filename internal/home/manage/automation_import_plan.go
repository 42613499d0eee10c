package manage

import (
	"context"
	"fmt"
	"slices"

	"latchkey/internal/home/automation"
	"latchkey/internal/policy"
)

// importEntry is one automation of a file, and what is to be done with it.
type importEntry struct {
	write
	index int
	given automation.Draft
	// unchanged is true when the automation in before says the same already.
	unchanged bool
	faults    []policy.Fault
}

// fault blames a field of the entry, or all of it for "".
func (e *importEntry) fault(field, reason string) {
	place := fmt.Sprintf("[%d]", e.index)
	if field != "" {
		place += "." + field
	}
	e.faults = append(e.faults, policy.Fault{Field: place, Reason: e.given.Describe() + ": " + reason})
}

func (e *importEntry) leaveAs(a Automation) { e.before, e.taken, e.unchanged = &a, true, true }

// faultsIn starts with the faults of the text, which hide all others of their automation.
func faultsIn(entries []*importEntry) []policy.Fault {
	var ofText, others []policy.Fault
	for _, e := range entries {
		if e.given.Config == nil {
			ofText = append(ofText, e.faults...)
		} else {
			others = append(others, e.faults...)
		}
	}
	return append(ofText, others...)
}

// planImport reads and checks a file, and changes nothing.
func (m *Manager) planImport(ctx context.Context, c policy.Caller, file []byte, replace bool) ([]*importEntry, error) {
	drafts, faults, err := automation.ReadFile(file)
	if err != nil {
		return nil, err
	}
	entries := make([]*importEntry, len(drafts))
	for i, draft := range drafts {
		place := fmt.Sprintf("[%d]", i)
		entries[i] = &importEntry{write: write{Draft: draft}, index: i, given: draft}
		entries[i].faults = slices.DeleteFunc(slices.Clone(faults), func(f policy.Fault) bool { return f.Field != place })
	}
	readable := slices.DeleteFunc(slices.Clone(entries), func(e *importEntry) bool { return e.Config == nil })
	if err := m.matchLoaded(ctx, c, readable); err != nil {
		return nil, err
	}
	firstWith := map[string]int{}
	for _, e := range readable {
		id := e.given.Config.ID()
		if first, repeated := firstWith[id]; repeated {
			e.fault("id", fmt.Sprintf("automation [%d] of the file has this id too", first))
		} else if err := m.checkEntry(ctx, c, e, replace); err != nil {
			return nil, err
		}
		if id != "" && len(e.faults) == 0 {
			firstWith[id] = e.index
		}
	}
	return entries, nil
}

// matchLoaded finds the entries that Core runs already: by their ids, or else by what they say.
func (m *Manager) matchLoaded(ctx context.Context, c policy.Caller, entries []*importEntry) error {
	others, err := m.loadedAutomations(c)
	if err != nil {
		return err
	}
	hasID := func(e *importEntry) bool { return e.Config.Get("id") != nil }
	withoutID := slices.DeleteFunc(slices.Clone(entries), hasID)
	named := map[string][]*importEntry{}
	for _, e := range entries {
		named[e.Config.ID()] = append(named[e.Config.ID()], e)
	}
	if len(withoutID) == 0 {
		others = slices.DeleteFunc(others, func(a Automation) bool { return named[a.ID] == nil })
	}
	if others, err = m.WithConfigs(ctx, c, others); err != nil {
		return err
	}
	saying := map[string][]*importEntry{}
	for _, e := range withoutID {
		text := e.Config.Fingerprint()
		saying[text] = append(saying[text], e)
	}
	namesakes := map[string]Automation{}
	for _, a := range others {
		text := a.Config.Fingerprint()
		switch {
		case named[a.ID] != nil:
			for _, e := range named[a.ID] {
				if e.Config.Fingerprint() == text {
					e.leaveAs(a)
				}
			}
		case len(saying[text]) > 0:
			saying[text][0].leaveAs(a)
			saying[text] = saying[text][1:]
		case a.Config.Alias() != "":
			namesakes[a.Config.Alias()] = a
		}
	}
	// One that was edited since its export would run beside its old self, and a name is too little to overwrite by.
	for _, e := range withoutID {
		a, found := namesakes[e.Config.Alias()]
		switch {
		case e.unchanged || !found:
		case a.hasID():
			e.fault("id", fmt.Sprintf("the home has a different automation of this name; give this one the id %q to replace that, or a new id to have both", a.ID))
		default:
			e.fault("id", "the home has a different automation of this name, which has no id and cannot be replaced; give this one an id to have both")
		}
	}
	return nil
}

// checkEntry adds the entry's faults, and makes its write ready. What is unchanged is not judged again.
func (m *Manager) checkEntry(ctx context.Context, c policy.Caller, e *importEntry, replace bool) error {
	const inUse = "the home has an automation with this id; add ?replace=true to replace it, or give it a new id"
	if e.unchanged {
		if replace {
			return nil
		}
		stored, err := m.editableConfig(ctx, c, e.Config.ID())
		if stored != nil {
			e.fault("id", inUse)
		}
		return err
	}
	faults, err := m.faultsOf(ctx, c, e.given)
	if err != nil {
		return err
	}
	for _, fault := range faults {
		e.fault(fault.Field, fault.Reason)
	}
	if e.write, err = m.prepare(ctx, c, e.given); err != nil {
		return err
	}
	switch {
	case e.taken && e.old == nil:
		e.fault("id", "an automation outside automations.yaml has this id, and cannot be replaced")
	case e.taken && !replace:
		e.fault("id", inUse)
	}
	return nil
}
