package survey

import (
	"slices"
	"strings"

	"latchkey/internal/audit"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Unmet is something that a token asked for and would still be refused.
type Unmet struct {
	audit.Row
	policy.Lack
}

// Unmet judges one token's grouped refusals, latest first, afresh. It leaves out
// what is allowed by now, and what touches anything that the caller may not read.
func (s *Survey) Unmet(token policy.Standing, groups []audit.Row) []Unmet {
	var all []Unmet
	places := map[string]int{}
	for _, row := range groups {
		u, stands := s.judge(token, row)
		if !stands || s.touchesHidden(u) {
			continue
		}
		key := u.Key()
		if i, ok := places[key]; ok {
			if all[i].Count += row.Count; row.Time.Before(all[i].Time) {
				all[i].Time = row.Time
			}
			continue
		}
		places[key] = len(all)
		all = append(all, u)
	}
	return all
}

// Key is equal for the refusals of one token that are told as one.
func (u Unmet) Key() string {
	parts := []string{u.Obstacle}
	for _, need := range u.Needs {
		parts = append(parts, need.Kind+" "+need.Value)
	}
	slices.Sort(parts)
	if len(u.Needs) == 0 {
		parts = append(parts, u.Code, u.Reason, u.MissingValue)
	}
	return strings.Join(parts, "\x00")
}

func (s *Survey) judge(token policy.Standing, row audit.Row) (u Unmet, stands bool) {
	asked := s.visiblePart(row.Asked)
	first, known := needOf(row)
	if known {
		asked.Needs = append([]policy.Need{first}, asked.Needs...)
	}
	if scopes, err := first.Scopes(); first.Kind == policy.NeedScopes && err == nil {
		if wholeHome, needed := policy.WholeHomeFor(scopes); needed {
			asked.Needs = append(asked.Needs, wholeHome)
		}
	}
	if asked.IsZero() {
		return Unmet{Row: row}, row.Code != policy.CodeNeedsWholeHome || !token.Access.ControlsAll()
	}
	lack := token.Lacks(s.house, asked)
	for _, need := range asked.Needs {
		r := token.Check(s.house, need)
		if r == nil {
			continue
		}
		// The first refusal says more of a group or a scope, as long as it still holds.
		outdated := r.Missing != first || row.MissingKind == "" || row.Code == policy.CodeGuarded && r.Code != row.Code
		if outdated && (known || row.Code != policy.CodeNeedsWholeHome) && !need.IsSelector() {
			row.Entry = row.Refusing(r)
		}
		break
	}
	return Unmet{row, lack}, len(lack.Needs) > 0 || lack.Obstacle != ""
}

// visiblePart leaves out the places that hold nothing which the caller reads, as if they were empty.
func (s *Survey) visiblePart(asked policy.Asked) policy.Asked {
	aimedAtPlace := slices.ContainsFunc(asked.Needs, policy.Need.IsSelector)
	asked.Needs = slices.DeleteFunc(slices.Clone(asked.Needs), func(need policy.Need) bool {
		return need.IsSelector() && !slices.ContainsFunc(s.house.Matching(need.Value), s.reads)
	})
	if aimedAtPlace && !slices.ContainsFunc(asked.Needs, policy.Need.IsEntity) {
		asked.Obstacle, asked.WholeHome = policy.EmptyTarget, false
	}
	// Whether a service exists, and what it takes, is for those who read everything or hold it.
	if asked.Obstacle != "" && !s.caller.Access.ReadsAll() && slices.ContainsFunc(asked.Needs, func(need policy.Need) bool {
		return need.Kind == string(policy.Services) && !s.caller.Access.Holds(policy.Services, need.Value)
	}) {
		return policy.Asked{Needs: asked.Needs[:1]}
	}
	return asked
}

// needOf returns what a refused request needs, where the policy can be asked that again.
func needOf(row audit.Row) (policy.Need, bool) {
	need := policy.Need{Kind: row.MissingKind, Value: row.MissingValue}
	if need.Kind != "" {
		return need, need.IsEntry() || need.IsSelector() || need.Kind == policy.NeedScopes
	}
	aboutEntity := []string{policy.CodeDenied, policy.CodeNoSuchEntity, policy.CodeGroup}
	if len(row.Entities) != 1 || !slices.Contains(aboutEntity, row.Code) || row.Action == "set_state" || row.Action == "delete_state" {
		return need, false
	}
	if i := slices.IndexFunc(row.Asked.Needs, func(n policy.Need) bool { return n.Value == row.Entities[0] }); i >= 0 {
		return row.Asked.Needs[i], true
	}
	if row.Action == "call_service" || row.Code == policy.CodeGroup {
		return policy.Need{Kind: string(policy.Control), Value: row.Entities[0]}, true
	}
	return policy.Need{Kind: string(policy.Read), Value: row.Entities[0]}, true
}

// touchesHidden is true of missing entities too, so that the two look alike.
func (s *Survey) touchesHidden(u Unmet) bool {
	if s.caller.Access.ReadsAll() {
		return false
	}
	if u.Code == policy.CodeNoSuchEntity {
		return true
	}
	named := slices.Clone(u.Entities)
	for _, need := range slices.Concat(u.Needs, u.Asked.Needs, []policy.Need{{Kind: u.MissingKind, Value: u.MissingValue}}) {
		if need.IsEntity() && !need.IsSelector() {
			named = append(named, need.Value)
		}
	}
	// A service's name is the token's own word, and is listed whether or not it exists.
	if u.MissingKind != string(policy.Services) {
		// A template can name an entity as states.light.hall.
		named = append(named, s.house.Mentions(strings.ReplaceAll(u.Subject+" "+u.Reason+" "+u.MissingValue, "states.", " "))...)
	}
	return slices.ContainsFunc(named, func(id string) bool { return !s.reads(id) })
}

// Wanted describes one entry that a token lacks.
type Wanted struct {
	// Name is the entity's, or the place's. It is empty for any other entry.
	Name string
	// Guarded is whether it takes in a guarded entity, and SharesDevice whether that is for another's sake.
	Guarded, SharesDevice bool
}

// Describe tells of an entry as far as the caller reads it.
func (s *Survey) Describe(need policy.Need) Wanted {
	switch {
	case !need.IsEntity() || need.Value == policy.WholeHome:
		return Wanted{}
	case !need.IsSelector():
		return Wanted{s.Name(need.Value), s.house.Guarded(need.Value), s.house.SharesGuardedDevice(need.Value)}
	}
	wanted := Wanted{Guarded: slices.ContainsFunc(s.house.Matching(need.Value), func(id string) bool {
		return s.reads(id) && s.house.Guarded(id) && !s.house.SharesGuardedDevice(id)
	})}
	place, _, _ := strings.Cut(need.Value, " & ")
	if kind, id, ok := strings.Cut(place, ":"); ok {
		if row := s.registries.Row(mirror.Kind(kind), id); row != nil {
			wanted.Name = row.Name
		}
	}
	return wanted
}
