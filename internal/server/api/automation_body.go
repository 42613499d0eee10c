package api

import (
	"time"

	"latchkey/internal/home/automation"
	"latchkey/internal/home/manage"
	"latchkey/internal/wire"
)

// AutomationKeys describes the usual keys of Home Assistant's format. The others, such as trace and max, are taken too.
type AutomationKeys struct {
	Alias        string         `json:"alias,omitempty" example:"Hall light at sunset" doc:"Its name"`
	Description  string         `json:"description,omitempty"`
	Triggers     any            `json:"triggers,omitempty" doc:"What starts it: a list, or one trigger. Older configs spell it trigger"`
	Conditions   any            `json:"conditions,omitempty" doc:"What must hold for it to act. Older configs spell it condition"`
	Actions      any            `json:"actions,omitempty" doc:"What it does. Older configs spell it action"`
	Mode         string         `json:"mode,omitempty" doc:"single (the default), restart, queued or parallel"`
	Variables    map[string]any `json:"variables,omitempty" doc:"Values for its templates"`
	UseBlueprint map[string]any `json:"use_blueprint,omitempty" doc:"A blueprint's path and input, in place of triggers and actions"`
}

// AutomationConfig describes an automation, or a change to one, as a client sends it.
type AutomationConfig struct {
	_  struct{} `additionalProperties:"true"`
	ID string   `json:"id,omitempty" doc:"Default: one is made. It cannot be changed later"`
	AutomationKeys
	Enabled bool `json:"enabled,omitempty" doc:"Default: true for a new automation, and else as it is"`
}

// AutomationsChange describes one change to many automations.
type AutomationsChange struct {
	_   struct{} `additionalProperties:"true"`
	IDs []string `json:"ids" nullable:"false" minItems:"1" maxItems:"1000" doc:"Ids or entity ids"`
	AutomationKeys
	Enabled bool `json:"enabled,omitempty"`
}

// AutomationStatus is what Home Assistant knows of an automation besides its config.
type AutomationStatus struct {
	EntityID      string     `json:"entity_id" example:"automation.hall_light_at_sunset" doc:"It works in place of the id in every route"`
	Enabled       bool       `json:"enabled"`
	Available     bool       `json:"available" doc:"False when Home Assistant finds its config invalid"`
	LastTriggered *time.Time `json:"last_triggered"`
	Running       int        `json:"running" doc:"How many runs are in progress"`
	Groups        []string   `json:"groups" nullable:"false" doc:"The ids of the groups that hold it"`
}

// Automation describes an automation in Home Assistant's own format, followed by its status.
type Automation struct {
	_  struct{} `additionalProperties:"true"`
	ID string   `json:"id" doc:"The id in its config, or its entity id if it has none"`
	AutomationKeys
	AutomationStatus
}

func showAutomation(a manage.Automation) verbatim[Automation] {
	shown := a.Config.WithID(a.ID)
	status := AutomationStatus{a.EntityID, a.Enabled, a.Available, timeOrNull(a.LastTriggered), a.Running, orEmpty(a.Groups)}
	for key, value := range wire.Members(wire.Marshal(status)) {
		shown = shown.With(key, value)
	}
	return verbatim[Automation]{wire.Raw(shown)}
}

// withDraft parses a body, and shows what save makes of it.
func withDraft(body verbatim[AutomationConfig], save func(automation.Draft) (manage.Automation, error)) (*automationReply, error) {
	draft, err := automation.ParseDraft(body.json)
	if err != nil {
		return nil, err
	}
	return tagging(showAutomation)(save(draft))
}

// AutomationCopy says how a copy differs from its source.
type AutomationCopy struct {
	ID    string `json:"id,omitempty" doc:"Default: one is made"`
	Alias string `json:"alias,omitempty" doc:"Default: the source's, followed by (copy)"`
}

// AutomationRun is one run of an automation.
type AutomationRun struct {
	RunID      string     `json:"run_id"`
	StartedAt  time.Time  `json:"started_at"`
	FinishedAt *time.Time `json:"finished_at" doc:"Null while it runs"`
	Outcome    string     `json:"outcome" example:"finished" doc:"running, finished, failed_conditions, failed_single, failed_max_runs, aborted, cancelled or error"`
	Trigger    *string    `json:"trigger" example:"state of binary_sensor.hall_motion" doc:"What started it; null when it was started by hand"`
	LastStep   *string    `json:"last_step" example:"action/0" doc:"How far it got"`
	Error      *string    `json:"error"`
}

func showRun(run manage.Run) AutomationRun {
	return AutomationRun{run.ID, run.Started, timeOrNull(run.Finished), run.Outcome, orNull(run.Trigger), orNull(run.LastStep), orNull(run.Error)}
}

// TrialSetup stands in for what a real run would know.
type TrialSetup struct {
	Variables anyObject `json:"variables,omitzero" doc:"Values for the templates, such as trigger. They override the automation's own"`
}

// Trial is what an automation would do if it were triggered now.
type Trial struct {
	Passed     bool             `json:"passed" doc:"Whether its conditions would let it act"`
	Enabled    bool             `json:"enabled" doc:"While this is false no trigger starts it, whatever its conditions say"`
	Conditions []TriedCondition `json:"conditions" nullable:"false" doc:"Each condition, also those after one that fails"`
	Actions    []verbatim[any]  `json:"actions" nullable:"false" doc:"What it would do. None of it has been done"`
}

// TriedCondition is one condition, and what it came to.
type TriedCondition struct {
	Condition verbatim[any] `json:"condition" doc:"As the config has it"`
	Result    string        `json:"result" enum:"passed,failed,skipped,error" doc:"A disabled condition is skipped, and an error counts as a failure"`
	Error     *string       `json:"error"`
}

func showTrial(t manage.Trial) Trial {
	return Trial{
		Passed: t.Passed, Enabled: t.Enabled,
		Actions: each(t.Actions, asIs),
		Conditions: each(t.Conditions, func(c manage.TriedCondition) TriedCondition {
			return TriedCondition{asIs(c.Config), c.Result, orNull(c.Error)}
		}),
	}
}
