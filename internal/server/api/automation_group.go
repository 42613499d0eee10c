package api

import (
	"time"

	"latchkey/internal/home/manage"
)

// AutomationGroup is a named set of automations that can be enabled and disabled together.
type AutomationGroup struct {
	ID            string    `json:"id"`
	Name          string    `json:"name" example:"Holiday"`
	Description   string    `json:"description"`
	AutomationIDs []string  `json:"automation_ids" nullable:"false"`
	EnabledCount  int       `json:"enabled_count" doc:"How many of them are enabled"`
	CreatedAt     time.Time `json:"created_at"`
}

func showGroup(g manage.Group) AutomationGroup {
	return AutomationGroup{g.ID, g.Name, g.Description, orEmpty(g.Members), g.Enabled, g.CreatedAt}
}

// NewAutomationGroup is all of a group. What only a reply has may be sent back, and is passed over.
type NewAutomationGroup struct {
	Name          string   `json:"name" maxLength:"100" example:"Holiday" doc:"No other group may have it"`
	Description   string   `json:"description,omitempty" maxLength:"1000"`
	AutomationIDs []string `json:"automation_ids,omitempty" nullable:"false" maxItems:"1000" doc:"Ids or entity ids"`

	ID           string     `json:"id,omitempty" readOnly:"true"`
	EnabledCount int        `json:"enabled_count,omitempty" readOnly:"true"`
	CreatedAt    *time.Time `json:"created_at,omitempty" readOnly:"true"`
}

func (g *NewAutomationGroup) change() manage.GroupChange {
	return manage.GroupChange{Name: &g.Name, Description: &g.Description, Members: &g.AutomationIDs}
}

// AutomationGroupChange changes the fields of a group that it has.
type AutomationGroupChange struct {
	Name        *string   `json:"name,omitempty" maxLength:"100"`
	Description *string   `json:"description,omitempty" maxLength:"1000"`
	Members     *[]string `json:"automation_ids,omitempty" maxItems:"1000" doc:"All of its automations, by id or entity id"`
}

func (h *handlers) listGroups(r request, in *Paging) (*page[AutomationGroup], error) {
	return paging(*in, showGroup)(h.Manager.Groups(r.ctx, r.caller))
}

func (h *handlers) getGroup(r request, in *ItemPath) (*tagged[AutomationGroup], error) {
	return tagging(showGroup)(h.Manager.Group(r.ctx, r.caller, in.ID))
}

func (h *handlers) createGroup(r request, in *struct{ Body NewAutomationGroup }) (*tagged[AutomationGroup], error) {
	return tagging(showGroup)(h.Manager.CreateGroup(r.ctx, r.caller, in.Body.change()))
}

func (h *handlers) replaceGroup(r request, in *itemInput[NewAutomationGroup]) (*tagged[AutomationGroup], error) {
	return tagging(showGroup)(h.Manager.ChangeGroup(r.ctx, r.caller, in.ID, in.Body.change()))
}

func (h *handlers) changeGroup(r request, in *itemInput[AutomationGroupChange]) (*tagged[AutomationGroup], error) {
	return tagging(showGroup)(h.Manager.ChangeGroup(r.ctx, r.caller, in.ID, manage.GroupChange(in.Body)))
}

func (h *handlers) deleteGroup(r request, in *ItemPath) (*struct{}, error) {
	return &struct{}{}, h.Manager.DeleteGroup(r.ctx, r.caller, in.ID)
}

func (h *handlers) switchGroup(enabled bool) func(request, *ItemPath) (*reply[Report], error) {
	return func(r request, in *ItemPath) (*reply[Report], error) {
		return h.reporting(r)(h.Manager.SwitchGroup(r.ctx, r.caller, in.ID, enabled))
	}
}
