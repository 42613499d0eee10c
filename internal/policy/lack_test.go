package policy_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/verify"
)

func TestARefusedCallPassesWithItsNeedsOrHasAnObstacle(t *testing.T) {
	h, mended, hopeless := testHouse(), 0, 0
	targets := []map[string]any{{"entity_id": "all"}, {"area_id": "kitchen"}, {"floor_id": "upper", "entity_id": "light.hall"}, {"label_id": "none"}, {"device_id": "hub"}}
	for id := range h.Entities {
		targets = append(targets, map[string]any{"entity_id": id}, map[string]any{"entity_id": id + ", light.study"})
	}
	for _, grant := range []string{"read light.hall", "read *", "control area:kitchen", "control *; deny area:study", "control light.*; deny lock.door"} {
		for name := range h.Services {
			for _, target := range targets {
				domain, service, _ := strings.Cut(name, ".")
				call, standing := policy.Call{Domain: domain, Service: service, Target: target}, standingOf(grant, policy.AllScopes)
				_, err := standing.Access.Plan(h, call)
				if _, refused := errors.AsType[*policy.Refusal](err); !refused {
					continue
				}
				lack := standing.Lacks(h, standing.Access.Asked(h, call))
				if lack.Obstacle != "" {
					hopeless++
					continue
				}
				wider := grants.Of(grant)
				for _, need := range lack.Needs {
					wider = wider.With(need)
				}
				mended++
				if _, err := policy.Compile(wider).Plan(h, call); err != nil {
					t.Errorf("%s: %s on %v with %v: %v", grant, name, target, lack.Needs, err)
				}
			}
		}
	}
	if mended == 0 || hopeless == 0 {
		t.Errorf("%d were mended, and %d could not be", mended, hopeless)
	}
}

func TestDoubtsNameOnlyWhatDoesNothing(t *testing.T) {
	for grant, want := range map[string]string{
		"control lock.*; deny lock.door":   "[]",
		"control script.greet; set a.new":  "[]",
		"control lock.*; deny lock.unlock": "[deny[0] service_not_entity]",
		"read light.hal":                   "[read[0] matches_nothing]",
		"read area:attic":                  "[read[0] no_such_place]",
		"services camera.snapshot":         "[services[0] needs_whole_home]",
		"services notify.nobody":           "[services[0] no_such_service]",
	} {
		var got []string
		for _, doubt := range policy.Everything().Doubts(testHouse(), grants.Of(grant), func(policy.PlaceKind, string) bool { return false }) {
			got = append(got, doubt.Field, doubt.Code)
		}
		verify.Same(t, grant, fmt.Sprint(got), want)
	}
}

func TestAServiceThatHasSinceAppearedIsNoObstacle(t *testing.T) {
	h, standing := testHouse(), standingOf("read light.hall", policy.AllScopes)
	asked := standing.Access.Asked(h, policy.Call{Domain: "notify", Service: "late"})
	for _, c := range []struct {
		service  *policy.Service
		obstacle bool
	}{{nil, true}, {&policy.Service{}, false}, {&policy.Service{HasTarget: true}, true}} {
		h.Services["notify.late"] = c.service
		verify.Same(t, fmt.Sprint(c.service), standing.Lacks(h, asked).Obstacle != "", c.obstacle)
	}
}
