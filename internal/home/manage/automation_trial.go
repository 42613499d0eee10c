package manage

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"latchkey/internal/home/automation"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const trialTimeout = time.Minute

// What a condition can come to.
const (
	ConditionPassed  = "passed"
	ConditionFailed  = "failed"
	ConditionSkipped = "skipped"
	ConditionError   = "error"
)

// Trial is what an automation would do if it were triggered now.
type Trial struct {
	// Passed is true when its conditions would let it act.
	Passed, Enabled bool
	Conditions      []TriedCondition
	Actions         []wire.Raw
}

// TriedCondition is one condition, and what it came to.
type TriedCondition struct {
	Config        wire.Raw
	Result, Error string
}

// TryAutomation evaluates each of an automation's conditions, and never acts.
// variables, which are decoded JSON, stand in for the trigger's and override its own.
func (m *Manager) TryAutomation(ctx context.Context, c policy.Caller, id string, variables map[string]any) (Trial, error) {
	// Templates are rendered, and an error of theirs can tell anything.
	if err := m.guard.NeedWholeHome(c, "automation.test"); err != nil {
		return Trial{}, err
	}
	a, err := m.loadedAutomation(c, id)
	if err != nil {
		return Trial{}, err
	}
	if !a.Available {
		return Trial{}, homeerr.NewConflict(homeerr.CodeOffline, "Home Assistant finds its config invalid, so it would never run.")
	}
	m.guard.CountRead(c)
	config, err := m.loadedConfig(ctx, c, a)
	if err != nil {
		return Trial{}, err
	}
	known := map[string]any{"this": a.state.JSON, "trigger": map[string]any{"platform": nil}}
	maps.Copy(known, variables)
	ctx, cancel := context.WithTimeout(ctx, trialTimeout)
	defer cancel()
	shown := shownConfig(c, config)
	trial := Trial{Passed: true, Enabled: a.Enabled, Actions: shown.Steps(automation.Actions)}
	shownConditions, setUp := shown.Steps(automation.Conditions), variableSteps(config, known)
	for i, condition := range config.Steps(automation.Conditions) {
		tried, err := m.tryCondition(ctx, c, setUp, condition, known)
		if err != nil {
			return Trial{}, err
		}
		tried.Config = shownConditions[i]
		trial.Conditions = append(trial.Conditions, tried)
		trial.Passed = trial.Passed && (tried.Result == ConditionPassed || tried.Result == ConditionSkipped)
	}
	return trial, nil
}

// variableSteps set those of the automation's own variables that are not known, in their order.
func variableSteps(config automation.Config, known map[string]any) []any {
	var steps []any
	for _, key := range []string{"trigger_variables", "variables"} {
		for name, value := range wire.Members(config.Get(key)) {
			if _, given := known[name]; !given {
				steps = append(steps, map[string]any{"variables": map[string]any{name: value}})
			}
		}
	}
	return steps
}

// tryCondition has Core run a script that only sets variables and reports a
// choice. Its test_condition would not do: that renders no variables, and in
// 2026.2 never answers for a condition that raises an error. In a script, such
// a condition is one that holds neither as it is nor negated.
func (m *Manager) tryCondition(ctx context.Context, c policy.Caller, setUp []any, condition wire.Raw, known map[string]any) (TriedCondition, error) {
	if wire.Member(condition, "enabled").Kind() == 'f' {
		return TriedCondition{Result: ConditionSkipped}, nil
	}
	type object = map[string]any
	option := func(condition any, result string) object {
		return object{"conditions": []any{condition}, "sequence": []object{
			{"variables": object{"latchkey_trial": object{"result": result}}},
			{"stop": "This is a dry run", "response_variable": "latchkey_trial"},
		}}
	}
	choice := object{"choose": []object{
		option(condition, ConditionPassed), option(object{"condition": "not", "conditions": []any{condition}}, ConditionFailed),
	}}
	reply, err := m.guard.DryRun(ctx, c, append(slices.Clip(setUp), choice), known)
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return TriedCondition{Result: ConditionError, Error: refused.Message}, nil
	}
	if result := wire.Text(wire.Member(wire.Member(reply, "response"), "result")); result != "" {
		return TriedCondition{Result: result}, err
	}
	const unexplained = "It cannot be evaluated, perhaps for a missing entity or a faulty template. Home Assistant's log has the cause."
	return TriedCondition{Result: ConditionError, Error: unexplained}, err
}
