package policy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/verify"
)

// standingOf reads a token's grant, followed by those of its makers after " < ".
func standingOf(text string, scopes policy.Scopes) policy.Standing {
	s, kind := policy.Standing{Scopes: scopes, Access: accessOf(text)}, policy.ByToken
	for grant := range strings.SplitSeq(text, " < ") {
		s.Bounds, kind = append(s.Bounds, policy.Bound{Kind: kind, Scopes: scopes, Access: accessOf(grant)}), policy.ByMaker
	}
	return s
}

func TestExplainNamesWhatDecides(t *testing.T) {
	for _, c := range []struct {
		grant    string
		action   policy.List
		id       string
		rule     policy.Rule
		by       policy.BoundKind
		value    string
		indirect bool
	}{
		{"control area:hall, light.*", policy.Read, "light.kitchen", policy.RuleSelector, policy.ByToken, "light.*", false},
		{"control area:kitchen, lock.door", policy.Control, "lock.door", policy.RuleSelector, policy.ByToken, "lock.door", false},
		{"read light.*", policy.Control, "light.kitchen", policy.RuleNotGranted, policy.ByToken, "", false},
		{"read light.*; deny area:study", policy.Read, "light.study", policy.RuleDeny, policy.ByToken, "area:study", false},
		{"control area:kitchen", policy.Control, "lock.door", policy.RuleGuarded, policy.ByToken, "area:kitchen", false},
		{"control switch.*", policy.Control, "switch.door", policy.RuleGuarded, policy.ByToken, "switch.*", true},
		{"control light.all, light.kitchen; read light.*", policy.Control, "light.all", policy.RuleGroupMember, policy.ByToken, "light.study", false},
		{"control light.*", policy.Control, "light.unknown", policy.RuleGroupUnknown, policy.ByToken, "", false},
		{"read light.* < read area:hall", policy.Read, "light.study", policy.RuleNotGranted, policy.ByMaker, "", false},
		// A maker's selectors are not told.
		{"read light.* < read light.*; deny area:study", policy.Read, "light.study", policy.RuleDeny, policy.ByMaker, "", false},
	} {
		want := policy.Verdict{Allowed: c.rule == policy.RuleSelector, Rule: c.rule, By: c.by, Value: c.value, Indirect: c.indirect}
		verify.Same(t, c.grant+" for "+c.id, standingOf(c.grant, policy.AllScopes).Explain(testHouse(), c.action, c.id), want)
	}
	reader := standingOf("control light.*", policy.DevicesRead)
	verify.Same(t, "reading with the scope", reader.Explain(testHouse(), policy.Read, "light.hall").Allowed, true)
	verify.Same(t, "controlling without it", reader.Explain(testHouse(), policy.Control, "light.hall"),
		policy.Verdict{Rule: policy.RuleScope, By: policy.ByToken, Value: "devices:write"})
}

func TestWithholds(t *testing.T) {
	access := accessOf("control area:kitchen, light.all, light.unknown, cover.garage; read light.*")
	for id, want := range map[string]policy.Rule{
		"light.kitchen": "", "cover.garage": "", "lock.front": "",
		"lock.door": policy.RuleGuarded, "light.all": policy.RuleGroupMember, "light.unknown": policy.RuleGroupUnknown,
	} {
		verify.Same(t, id, access.Withholds(testHouse(), id), want)
	}
}

func TestAnEntryGainsOnlyWhatNothingElseRefuses(t *testing.T) {
	for _, c := range []struct {
		grant, kind, value string
		want               bool
	}{
		{"read light.hall", "control", "lock.door", true},
		{"read light.hall", "fire", "bell", true},
		{"read light.hall", "control", "area:study & light.*", true},
		{"read light.hall; deny area:study", "control", "area:study & light.*", false},
		{"read light.hall", "control", policy.WholeHome, false},
		{"read light.hall; deny area:study", "read", "light.study", false},
		{"read light.hall < read light.*", "read", "light.study", true},
		{"read light.hall < read light.*", "control", "light.study", false},
		{"read light.hall < read light.*", "fire", "bell", false},
		{"read light.hall", policy.NeedScopes, "audit:read", true},
		{"read light.hall", policy.NeedScopes, "no:such", false},
		{"read light.hall < read light.*", policy.NeedScopes, "audit:read", false},
	} {
		need, s := policy.Need{Kind: c.kind, Value: c.value}, standingOf(c.grant, policy.DevicesRead)
		lack := s.Lacks(testHouse(), policy.Asked{Needs: []policy.Need{need}})
		verify.Same(t, fmt.Sprint(c.grant, " gains ", need), lack.Obstacle == "" && slices.Contains(lack.Needs, need), c.want)
		if c.want && need.Kind != policy.NeedScopes {
			own, _, _ := strings.Cut(c.grant, " < ")
			after := policy.Standing{Access: policy.Compile(grants.Of(own).With(need))}
			verify.Same(t, fmt.Sprint(need, " is held before and after"), []bool{s.Check(testHouse(), need) == nil, after.Check(testHouse(), need) == nil}, []bool{false, true})
		}
	}
}
