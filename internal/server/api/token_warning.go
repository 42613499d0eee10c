package api

import (
	"fmt"
	"slices"
	"strings"

	"latchkey/internal/home/survey"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// GrantWarning is something valid that does not do what it seems to mean.
type GrantWarning struct {
	Field   string `json:"field" doc:"Such as grant.deny[0]"`
	Code    string `json:"code" enum:"no_such_place,matches_nothing,service_not_entity,no_such_service,needs_whole_home,missing_scope"`
	Message string `json:"message"`
}

func showDoubt(d policy.Doubt) GrantWarning {
	if d.Field != policy.NeedScopes {
		d.Field = "grant." + d.Field
	}
	return GrantWarning{d.Field, d.Code, d.String()}
}

// CheckedToken is a token, and what is doubtful about it.
type CheckedToken struct {
	Token
	Warnings []GrantWarning `json:"warnings" nullable:"false" doc:"Its rules are not judged while Home Assistant is away"`
}

func (h *handlers) checked(r request) func(token.Token) CheckedToken {
	return func(t token.Token) CheckedToken { return CheckedToken{ShowToken(t), h.warningsOf(r, t)} }
}

func (h *handlers) warningsOf(r request, t token.Token) []GrantWarning {
	doubts := t.Grant.ScopeDoubts(t.HeldScopes())
	// Whether an entity exists is for those who may read entities.
	if r.caller.Scopes.Has(policy.DevicesRead) {
		if seen, err := h.Surveyor.Survey(r.caller); err == nil {
			doubts = append(seen.Doubts(t.Grant), doubts...)
		}
	}
	return each(doubts, showDoubt)
}

// maxTokenRisks keeps a family of thousands from burying the rest.
const maxTokenRisks = 50

// tokenRisks names the tokens that can open the home for ever. seen is nil while Core is away.
func (h *handlers) tokenRisks(r request, seen *survey.Survey) (risks []Warning, _ error) {
	tokens, err := h.Tokens.List(r.caller)
	var doors []string
	if seen != nil {
		doors = seen.Doors()
	}
	for _, t := range tokens {
		if len(risks) == maxTokenRisks {
			break
		}
		if t.Status != token.Active && t.Status != token.Pending || !t.Terms.ExpiresAt.IsZero() {
			continue
		}
		warn := func(code, what string) {
			risks = append(risks, Warning{code, fmt.Sprintf("The token %q %s, and never expires.", t.Name, what), &t.KeyID})
		}
		own, scopes := policy.Compile(t.Grant), t.HeldScopes()
		switch wholeHome := own.ControlsAll() && t.Tenant == ""; {
		case wholeHome && (scopes.Has(policy.UsersWrite) || scopes.Has(policy.AutomationsWrite)):
			warn("lasting_full_control", "can change users or automations, which is full control")
		case wholeHome:
			warn("lasting_whole_home", "controls the whole home, locks included")
		case scopes.Has(policy.DevicesWrite):
			if things := h.guardedThings(r, seen, t, own, doors); len(things) > 0 {
				warn("lasting_guarded", "can operate "+some(things))
			}
		}
	}
	return risks, err
}

// guardedThings names the doors that a token controls, or else its rules that take in any that come.
func (h *handlers) guardedThings(r request, seen *survey.Survey, t token.Token, own *policy.Access, doors []string) []string {
	rules := t.Grant.GuardedRules()
	if seen == nil {
		return rules
	}
	if len(seen.Controlled(own, doors)) > 0 {
		bounded, err := h.Tokens.Inspect(r.caller, t.KeyID)
		if err != nil {
			return nil
		}
		if names := seen.Controlled(bounded.Standing().Access, doors); len(names) > 0 {
			return names
		}
	}
	return slices.DeleteFunc(rules, func(rule string) bool { return !strings.ContainsAny(rule, "*?") })
}

func some(names []string) string {
	const shown = 3
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
