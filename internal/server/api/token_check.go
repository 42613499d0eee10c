package api

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// TokenCheck says what a token may do with one entity.
type TokenCheck struct {
	EntityID string  `json:"entity_id"`
	Name     string  `json:"name"`
	Read     Verdict `json:"read"`
	Control  Verdict `json:"control"`
	Set      Verdict `json:"set"`
}

// Verdict is one answer, and what decides it.
type Verdict struct {
	Allowed bool             `json:"allowed"`
	Rule    policy.Rule      `json:"rule" enum:"selector,not_granted,deny,guarded,group_member,group_unknown,unwritable,scope,term"`
	By      policy.BoundKind `json:"by" enum:"token,maker,owner,tenant" doc:"Whose grant, scopes or terms decide"`
	Value   *string          `json:"value" doc:"The token's own selector, the member of a group, the scope, or a term's code such as off_schedule"`
	Reason  string           `json:"reason" doc:"The same in a sentence"`
}

type checkInput struct {
	TokenPath
	EntityID string `query:"entity_id" required:"true"`
	Address  string `query:"address" doc:"Where the request would come from. Without it, networks are not judged"`
}

func (h *handlers) checkToken(r request, in *checkInput) (*reply[TokenCheck], error) {
	if err := r.caller.Need(policy.DevicesRead); err != nil {
		return nil, err
	}
	from, err := netip.ParseAddr(in.Address)
	if err != nil && in.Address != "" {
		return nil, invalid([]Detail{{"address", "this is not an IP address", problem.FieldInvalid}})
	}
	t, err := h.Tokens.Inspect(r.caller, in.KeyID)
	if err != nil {
		return nil, err
	}
	survey, err := h.Surveyor.Survey(r.caller)
	if err != nil {
		return nil, err
	}
	id, _ := policy.ParseEntityID(in.EntityID)
	verdicts, err := survey.Explain(t.Standing(), id)
	if err != nil {
		return nil, err
	}
	obstacle, by, err := t.Obstacle(from, h.Zone())
	if errors.Is(err, policy.ErrZoneUnknown) {
		return nil, homeerr.ErrUnavailable
	}
	show := func(action policy.List) Verdict {
		v := verdicts[action]
		// A tenant's admin is not told another's selectors, nor that they have a deny list.
		if t.Withheld != nil && v.Rule == policy.RuleDeny {
			v = policy.Verdict{Rule: policy.RuleNotGranted, By: v.By}
		} else if t.Withheld != nil && (v.Rule == policy.RuleSelector || v.Rule == policy.RuleGuarded) {
			v.Value = ""
		}
		// What the grant refuses stays refused when the token works again, so that is told first.
		if obstacle != "" && (v.Allowed || obstacle == string(token.Suspended)) {
			v = policy.Verdict{Rule: policy.RuleTerm, By: by, Value: obstacle}
		}
		return Verdict{v.Allowed, v.Rule, v.By, orNull(v.Value), reasonFor(v, action)}
	}
	return &reply[TokenCheck]{TokenCheck{id, survey.Name(id), show(policy.Read), show(policy.Control), show(policy.Set)}}, err
}

func reasonFor(v policy.Verdict, action policy.List) string {
	who := map[policy.BoundKind]string{
		policy.ByToken: "The token", policy.ByMaker: "The token that made it", policy.ByOwner: "Its owner", policy.ByTenant: "Its tenant",
	}[v.By]
	switch v.Rule {
	case policy.RuleSelector:
		return fmt.Sprintf("The token's grant has %s.", cmp.Or(v.Value, "a selector for it"))
	case policy.RuleDeny:
		if v.Indirect {
			return fmt.Sprintf("It works the same device as an entity that is denied. %s has %s on its deny list.", who, cmp.Or(v.Value, "that one"))
		}
		return fmt.Sprintf("%s has %s on its deny list.", who, cmp.Or(v.Value, "it"))
	case policy.RuleGuarded:
		if v.Indirect {
			return fmt.Sprintf("It is on the same device as a lock, alarm, valve, garage door or gate, so it must be named by its exact id. %s has only %s.",
				who, cmp.Or(v.Value, "a wider selector"))
		}
		return fmt.Sprintf("It is guarded, so it must be named. %s has only %s.", who, cmp.Or(v.Value, "a wider selector"))
	case policy.RuleGroupMember:
		if v.Indirect {
			return fmt.Sprintf("It passes its commands to a switch. %s does not control %s.", who, cmp.Or(v.Value, "that switch"))
		}
		return fmt.Sprintf("It is a group. %s does not control its member %s.", who, cmp.Or(v.Value, "that you cannot see"))
	case policy.RuleGroupUnknown:
		return "It is a group whose members are not all known at the moment."
	case policy.RuleUnwritable:
		return "The state of a group or a guarded entity can never be written."
	case policy.RuleScope:
		return fmt.Sprintf("%s lacks the scope %s.", who, v.Value)
	case policy.RuleTerm:
		return who + " " + map[string]string{
			string(token.Revoked): "has been revoked.", string(token.Expired): "has expired.", string(token.Suspended): "is gone or out of reach, so the token is suspended.",
			policy.CodeNotYetValid: "has not started yet.", policy.CodeOffSchedule: "is outside its schedule.",
			policy.CodeWrongNetwork: "does not work from that address.",
		}[v.Value]
	default:
		return fmt.Sprintf("%s holds nothing that would let it %s this entity.", who, action)
	}
}
