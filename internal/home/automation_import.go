package home

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"latchkey/internal/automation"
	"latchkey/internal/policy"
)

// Imported is one automation that an import saved.
type Imported struct {
	Automation
	Replaced bool
}

// ImportAutomations saves every automation of a JSON or YAML file, or none.
// With replace, one whose id is in use takes that one's place. The fields of
// its faults start with the automation's place in the file, as in "[2].actions".
func (m *Manager) ImportAutomations(ctx context.Context, c policy.Caller, file []byte, replace bool) ([]Imported, error) {
	return edit(ctx, m, c, "automation.import", func(ctx context.Context) ([]Imported, error) {
		writes, err := m.planImport(ctx, c, file, replace)
		if err != nil {
			return nil, err
		}
		if i, err := m.saveAll(ctx, c, writes); err != nil {
			if refused, ok := errors.AsType[*CoreStatus](err); ok && refused.Status == http.StatusBadRequest {
				return nil, invalidField(fmt.Sprintf("[%d]", i), writes[i].Describe()+": "+refused.Message)
			}
			return nil, err
		}
		imported := make([]Imported, len(writes))
		for i, w := range writes {
			if imported[i].Automation, err = m.loadedAutomation(w.Config.ID()); err != nil {
				return nil, &Unfinished{"All the automations had been saved by then.", err}
			}
			imported[i].Replaced = w.taken
		}
		return imported, nil
	})
}

func (m *Manager) planImport(ctx context.Context, c policy.Caller, file []byte, replace bool) ([]write, error) {
	drafts, faults, err := automation.ReadFile(file)
	if err != nil {
		return nil, err
	}
	writes, firstWith := make([]write, len(drafts)), map[string]int{}
	for i, draft := range drafts {
		if draft.Config == nil {
			continue
		}
		found, err := m.faultsOf(ctx, c, draft)
		if err == nil {
			writes[i], err = m.prepare(ctx, c, draft)
		}
		if err != nil {
			return nil, err
		}
		id, reason := writes[i].Config.ID(), ""
		switch first, repeated := firstWith[id]; {
		case repeated:
			reason = fmt.Sprintf("automation [%d] of the file has this id too", first)
		case writes[i].taken && writes[i].old == nil:
			reason = "an automation outside automations.yaml has this id, and cannot be replaced"
		case writes[i].taken && !replace:
			reason = "the home has an automation with this id; add ?replace=true to replace it, or leave the id out"
		}
		if reason != "" {
			found = append(found, policy.Fault{Field: "id", Reason: reason})
		} else {
			firstWith[id] = i
		}
		for _, fault := range found {
			faults = append(faults, policy.Fault{Field: fmt.Sprintf("[%d].%s", i, fault.Field), Reason: draft.Describe() + ": " + fault.Reason})
		}
	}
	return writes, invalidFields(faults)
}
