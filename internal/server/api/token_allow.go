package api

import (
	"slices"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

var errNoRefusal = problem.New(problem.NotFound, "no_such_refusal", "That refusal has been mended or dismissed, or what it lacks has changed.")

// Allowance is one thing to add to a token.
type Allowance struct {
	Kind  string `json:"kind" enum:"read,control,set,services,events,fire,templates,endpoints,scopes" doc:"A refusal's missing_kind"`
	Value string `json:"value" minLength:"1" doc:"Its missing_value: an exact entity id, name or text"`
}

type allowInput struct {
	TokenPath
	Body Allowance
}

func (h *handlers) allowEntry(r request, in *allowInput) (*reply[CheckedToken], error) {
	need := policy.Need(in.Body)
	if need.IsSelector() {
		return nil, invalid([]Detail{{"value", "this is not one exact entity id, such as light.hall", problem.FieldInvalid}})
	}
	t, _, err := h.Tokens.Allow(r.ctx, r.caller, in.KeyID, need)
	return showing(h.checked(r))(t, err)
}

// RefusalPath names a refusal in a route.
type RefusalPath struct {
	TokenPath
	Refusal string `path:"refusal" doc:"Its id"`
}

// Allowed is a token that has been given all that a request lacked.
type Allowed struct {
	Token CheckedToken `json:"token"`
	Added []Allowance  `json:"added" nullable:"false" doc:"Taking these out again undoes it"`
}

func (h *handlers) findRefusal(r request, in *RefusalPath) (Refusal, error) {
	refusals, err := h.refusals(r, in.KeyID, time.Time{})
	if err != nil {
		return Refusal{}, err
	}
	if i := slices.IndexFunc(refusals, func(refusal Refusal) bool { return refusal.ID == in.Refusal }); i >= 0 {
		return refusals[i], nil
	}
	return Refusal{}, errNoRefusal
}

func (h *handlers) allowRefusal(r request, in *RefusalPath) (*reply[Allowed], error) {
	refusal, err := h.findRefusal(r, in)
	if err != nil {
		return nil, err
	}
	if !refusal.CanAllow {
		return nil, problem.New(problem.Conflict, "cannot_allow", "This cannot be allowed. "+*refusal.Obstacle)
	}
	needs := each(refusal.Needs, func(n Need) policy.Need { return policy.Need{Kind: n.Kind, Value: n.Value} })
	t, added, err := h.Tokens.Allow(r.ctx, r.caller, in.KeyID, needs...)
	if err != nil {
		return nil, err
	}
	return &reply[Allowed]{Allowed{h.checked(r)(t), each(added, func(n policy.Need) Allowance { return Allowance(n) })}}, nil
}

func (h *handlers) dismissRefusal(r request, in *RefusalPath) (*struct{}, error) {
	refusal, err := h.findRefusal(r, in)
	if err != nil {
		return nil, err
	}
	dismissal := audit.Dismissal{LastTime: refusal.LastTime, Count: refusal.Count}
	return &struct{}{}, h.Tokens.Dismiss(r.ctx, r.caller, in.KeyID, refusal.ID, refusal.Reason, dismissal)
}
