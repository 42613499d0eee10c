package survey

import (
	"slices"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

// Unmet is something that a token asked for and would still be refused.
type Unmet struct {
	audit.Row
	// Gains is whether adding the missing entry to the token would count.
	Gains bool
	// Guarded is whether the missing entry is a guarded entity, and SharesDevice whether that is for another's sake.
	Guarded, SharesDevice bool
}

// Unmet judges one token's grouped refusals, latest first, afresh. It leaves out
// what is allowed by now, and what touches anything that the caller may not read.
func (s *Survey) Unmet(token policy.Standing, groups []audit.Row) []Unmet {
	var all []Unmet
	places := map[[3]string]int{}
	for _, row := range groups {
		if need, ok := needOf(row); ok {
			r := token.Check(s.house, need)
			if r == nil {
				continue
			}
			// The first refusal says more of a group or a scope, as long as it still holds.
			if r.Missing != need || row.MissingKind == "" || row.Code == policy.CodeGuarded && r.Code != row.Code {
				row.Entry = row.Refusing(r)
			}
		}
		if s.touchesHidden(row) {
			continue
		}
		key := [3]string{row.MissingKind, row.MissingValue}
		if row.MissingKind == "" {
			key[1], key[2] = row.Code, row.Reason
		}
		if i, ok := places[key]; ok {
			if all[i].Count += row.Count; row.Time.Before(all[i].Time) {
				all[i].Time = row.Time
			}
			continue
		}
		places[key] = len(all)
		need := policy.Need{Kind: row.MissingKind, Value: row.MissingValue}
		guarded := need.IsEntity() && s.house.Guarded(need.Value)
		all = append(all, Unmet{row, token.Gains(s.house, need), guarded, guarded && s.house.SharesGuardedDevice(need.Value)})
	}
	return all
}

// needOf returns what a refused request needs, where the policy can be asked that again.
func needOf(row audit.Row) (policy.Need, bool) {
	need := policy.Need{Kind: row.MissingKind, Value: row.MissingValue}
	if need.Kind != "" {
		return need, need.IsEntry() || need.Kind == policy.NeedScopes
	}
	aboutEntity := []string{policy.CodeDenied, policy.CodeNoSuchEntity, policy.CodeGroup}
	if len(row.Entities) != 1 || !slices.Contains(aboutEntity, row.Code) || row.Action == "set_state" || row.Action == "delete_state" {
		return need, false
	}
	if row.Action == "call_service" || row.Code == policy.CodeGroup {
		return policy.Need{Kind: string(policy.Control), Value: row.Entities[0]}, true
	}
	return policy.Need{Kind: string(policy.Read), Value: row.Entities[0]}, true
}

// touchesHidden is true of missing entities too, so that the two look alike.
func (s *Survey) touchesHidden(row audit.Row) bool {
	if s.caller.Access.ReadsAll() {
		return false
	}
	if row.Code == policy.CodeNoSuchEntity {
		return true
	}
	named := slices.Clone(row.Entities)
	if (policy.Need{Kind: row.MissingKind}).IsEntity() {
		named = append(named, row.MissingValue)
	}
	// A service's name is the token's own word, and is listed whether or not it exists.
	if row.MissingKind != string(policy.Services) {
		// A template can name an entity as states.light.hall.
		named = append(named, s.house.Mentions(strings.ReplaceAll(row.Subject+" "+row.Reason+" "+row.MissingValue, "states.", " "))...)
	}
	return slices.ContainsFunc(named, func(id string) bool { return !s.reads(id) })
}
