package api

import (
	"slices"

	"latchkey/internal/home/automation"
	"latchkey/internal/home/manage"
	"latchkey/internal/wire"
)

type automationReply = tagged[verbatim[Automation]]

type automationsInput struct {
	Enabled string `query:"enabled" enum:"true,false"`
	Group   string `query:"group" doc:"A group's id"`
	Paging
}

func (h *handlers) listAutomations(r request, in *automationsInput) (*page[verbatim[Automation]], error) {
	all, err := h.Manager.Automations(r.ctx, r.caller)
	if err != nil {
		return nil, err
	}
	all = slices.DeleteFunc(all, func(a manage.Automation) bool {
		return in.Enabled != "" && a.Enabled != (in.Enabled == "true") || in.Group != "" && !slices.Contains(a.Groups, in.Group)
	})
	// Each config is a question to Core, so only those of this page are fetched.
	chosen := pageOf(all, in.Paging, func(a manage.Automation) manage.Automation { return a })
	whole, err := h.Manager.WithConfigs(r.ctx, r.caller, chosen.Body)
	return &page[verbatim[Automation]]{chosen.Total, each(whole, showAutomation)}, err
}

func (h *handlers) getAutomation(r request, in *ItemPath) (*automationReply, error) {
	return tagging(showAutomation)(h.Manager.Automation(r.ctx, r.caller, in.ID))
}

type newAutomationInput struct {
	Body verbatim[AutomationConfig] `example:"{\"alias\": \"Hall light at sunset\", \"triggers\": [{\"trigger\": \"sun\", \"event\": \"sunset\"}], \"actions\": [{\"action\": \"light.turn_on\", \"target\": {\"entity_id\": \"light.hall\"}}]}"`
}

func (h *handlers) createAutomation(r request, in *newAutomationInput) (*automationReply, error) {
	return withDraft(in.Body, func(draft automation.Draft) (manage.Automation, error) {
		return h.Manager.CreateAutomation(r.ctx, r.caller, draft)
	})
}

func (h *handlers) replaceAutomation(r request, in *itemInput[verbatim[AutomationConfig]]) (*automationReply, error) {
	return withDraft(in.Body, func(draft automation.Draft) (manage.Automation, error) {
		return h.Manager.ReplaceAutomation(r.ctx, r.caller, in.ID, draft)
	})
}

func (h *handlers) patchAutomation(r request, in *itemInput[verbatim[AutomationConfig]]) (*automationReply, error) {
	return withDraft(in.Body, func(patch automation.Draft) (manage.Automation, error) {
		return h.Manager.PatchAutomation(r.ctx, r.caller, in.ID, patch)
	})
}

func (h *handlers) patchAutomations(r request, in *struct{ Body verbatim[AutomationsChange] }) (*reply[Report], error) {
	patch, err := automation.ParseDraft(in.Body.json)
	if err != nil {
		return nil, err
	}
	ids := each(slices.Collect(wire.Items(patch.Config.Get("ids"))), wire.Text)
	patch.Config = patch.Config.Without("ids")
	return h.reporting(r)(h.Manager.PatchAutomations(r.ctx, r.caller, ids, patch))
}

func (h *handlers) deleteAutomation(r request, in *ItemPath) (*struct{}, error) {
	return &struct{}{}, h.Manager.DeleteAutomation(r.ctx, r.caller, in.ID)
}

func (h *handlers) cloneAutomation(r request, in *itemInput[*AutomationCopy]) (*automationReply, error) {
	var wanted AutomationCopy
	if in.Body != nil {
		wanted = *in.Body
	}
	return tagging(showAutomation)(h.Manager.CloneAutomation(r.ctx, r.caller, in.ID, wanted.ID, wanted.Alias))
}

type runsInput struct {
	ItemPath
	Paging
}

func (h *handlers) listRuns(r request, in *runsInput) (*page[AutomationRun], error) {
	return paging(in.Paging, showRun)(h.Manager.AutomationRuns(r.ctx, r.caller, in.ID))
}

func (h *handlers) testAutomation(r request, in *itemInput[*TrialSetup]) (_ *reply[Trial], err error) {
	var variables map[string]any
	if in.Body != nil {
		if variables, err = in.Body.Variables.decoded(); err != nil {
			return nil, err
		}
	}
	return showing(showTrial)(h.Manager.TryAutomation(r.ctx, r.caller, in.ID, variables))
}
