package manage

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/etag"
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
)

// Group is a named set of automations. Members that Core no longer has are left out.
type Group struct {
	automationgroup.Group
	// Enabled counts the members that are.
	Enabled int
}

// ETag changes with what a [GroupChange] sets.
func (g Group) ETag() string { return etag.Of(g.ID, g.Name, g.Description, g.Members) }

// GroupChange sets the fields of a group that are not nil. Members are ids or entity ids.
type GroupChange struct {
	Name, Description *string
	Members           *[]string
}

// Groups returns every group of automations, oldest first.
func (m *Manager) Groups(ctx context.Context, c policy.Caller) ([]Group, error) {
	all, err := m.Automations(ctx, c)
	if err != nil {
		return nil, err
	}
	stored, err := m.groups.List(ctx)
	groups := make([]Group, len(stored))
	for i, group := range stored {
		groups[i] = groupOf(group, all)
	}
	return groups, err
}

// Group returns one group of automations.
func (m *Manager) Group(ctx context.Context, c policy.Caller, id string) (Group, error) {
	all, err := m.Automations(ctx, c)
	if err != nil {
		return Group{}, err
	}
	group, err := m.groups.Get(ctx, id)
	return groupOf(group, all), explainGroupError(err)
}

func groupOf(stored automationgroup.Group, all []Automation) Group {
	group := Group{Group: stored}
	group.Members = nil
	for _, id := range stored.Members {
		a, err := findAutomation(all, id)
		if err != nil {
			continue
		}
		if group.Members = append(group.Members, a.ID); a.Enabled {
			group.Enabled++
		}
	}
	return group
}

// CreateGroup makes a group. The change must have a name.
func (m *Manager) CreateGroup(ctx context.Context, c policy.Caller, change GroupChange) (Group, error) {
	const action = "automation_group.create"
	return m.saveGroup(ctx, c, action, change, func(apply func(*automationgroup.Group) error) (automationgroup.Group, error) {
		var group automationgroup.Group
		if err := apply(&group); err != nil {
			return group, err
		}
		return m.groups.Create(ctx, audit.EntryFor(c, action, "", ""), group)
	})
}

// ChangeGroup changes a group, and none of its automations.
func (m *Manager) ChangeGroup(ctx context.Context, c policy.Caller, id string, change GroupChange) (Group, error) {
	const action = "automation_group.change"
	return m.saveGroup(ctx, c, action, change, func(apply func(*automationgroup.Group) error) (automationgroup.Group, error) {
		return m.groups.Update(ctx, audit.EntryFor(c, action, "", ""), id, apply)
	})
}

func (m *Manager) saveGroup(ctx context.Context, c policy.Caller, action string, change GroupChange, save func(func(*automationgroup.Group) error) (automationgroup.Group, error)) (Group, error) {
	if err := m.guard.NeedWholeHome(c, action); err != nil {
		return Group{}, err
	}
	all, err := m.loadedAutomations(c)
	if err != nil {
		return Group{}, err
	}
	members, err := change.check(all)
	if err != nil {
		return Group{}, err
	}
	group, err := save(func(group *automationgroup.Group) error {
		if err := etag.Check(ctx, groupOf(*group, all).ETag()); err != nil {
			return err
		}
		if change.Name != nil {
			group.Name = strings.TrimSpace(*change.Name)
		}
		if change.Description != nil {
			group.Description = *change.Description
		}
		if change.Members != nil {
			group.Members = members
		}
		return nil
	})
	return groupOf(group, all), explainGroupError(err)
}

// check returns the members by id.
func (change GroupChange) check(all []Automation) (members []string, _ error) {
	var faults []policy.Fault
	if change.Name != nil && strings.TrimSpace(*change.Name) == "" {
		faults = append(faults, policy.Fault{Field: "name", Reason: "must not be empty"})
	}
	if change.Members != nil {
		for i, id := range *change.Members {
			if a, err := findAutomation(all, id); err != nil {
				faults = append(faults, policy.Fault{Field: fmt.Sprintf("automation_ids[%d]", i), Reason: "no automation has this id"})
			} else if !slices.Contains(members, a.ID) {
				members = append(members, a.ID)
			}
		}
	}
	return members, homeerr.Faulty(faults)
}

// DeleteGroup removes a group, and leaves its automations as they are.
func (m *Manager) DeleteGroup(ctx context.Context, c policy.Caller, id string) error {
	const action = "automation_group.delete"
	if err := m.guard.NeedWholeHome(c, action); err != nil {
		return err
	}
	return explainGroupError(m.groups.Delete(ctx, audit.EntryFor(c, action, "", ""), id))
}

// SwitchGroup enables or disables each automation of a group.
func (m *Manager) SwitchGroup(ctx context.Context, c policy.Caller, id string, enabled bool) ([]Outcome, error) {
	return edit(ctx, m, c, "automation_group.switch", func(ctx context.Context) (outcomes []Outcome, _ error) {
		group, err := m.Group(ctx, c, id)
		for _, member := range group.Members {
			outcomes = append(outcomes, Outcome{member, m.switchAutomation(ctx, c, member, enabled)})
		}
		return outcomes, err
	})
}

func explainGroupError(err error) error {
	switch {
	case errors.Is(err, automationgroup.ErrNotFound):
		return homeerr.NewMissing("group")
	case errors.Is(err, automationgroup.ErrNameTaken):
		return homeerr.NewConflict(homeerr.CodeExists, "Another group has this name.")
	case errors.Is(err, automationgroup.ErrTooMany):
		return homeerr.NewConflict(homeerr.CodeTooMany, fmt.Sprintf("A home may have %d groups. Delete one first.", automationgroup.MaxGroups))
	default:
		return err
	}
}
