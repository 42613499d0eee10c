package policy_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
)

func TestOrAllowsWhatEitherDoes(t *testing.T) {
	h := testHouse()
	accesses := []string{
		"", "read whole_home", "control area:kitchen; deny light.strip", "control light.*; deny area:kitchen",
		"control lock.door, light.*; fire ring < read *; control area:kitchen; fire ring", "set sensor.*",
	}
	for _, first := range accesses {
		for _, second := range accesses {
			a, b := accessOf(first), accessOf(second)
			both := a.Or(b)
			for id, e := range h.Entities {
				answers := func(x *policy.Access) [4]bool {
					return [4]bool{x.CanRead(h, id), !e.Group && x.CanControl(h, id), x.CheckSet(h, id, nil) == nil, x.Holds(policy.Fire, "ring")}
				}
				for i, got := range answers(both) {
					if want := answers(a)[i] || answers(b)[i]; got != want {
						t.Errorf("%q or %q: answer %d for %s is %t", first, second, i, id, got)
					}
				}
			}
		}
	}
	if !accessOf("control group.lights, light.hall").Or(accessOf("control light.kitchen")).CanControl(h, "group.lights") {
		t.Error("a group is not controlled, though all its members are")
	}
	if a, b := accessOf("read light.*"), accessOf("read area:kitchen"); a.Or(b).ReadKey() == a.Within(b).ReadKey() {
		t.Error("a union and an intersection share a read key")
	}
}

func TestReadOnly(t *testing.T) {
	all := grants.Of("read a.a; control b.b; set c.c; deny d.d; services e.e; events f; fire g; templates h")
	all.Endpoints = []string{"/api/pool"}
	if diff := cmp.Diff(grants.Of("read a.a, b.b, c.c; deny d.d; events f; templates h"), all.ReadOnly()); diff != "" {
		t.Error(diff)
	}
}

func TestReveal(t *testing.T) {
	for grant, want := range map[string]string{
		"control area:kitchen, area:study, light.*; deny area:study":                                                      "control area:kitchen, light.*",
		"read light.hall, light.study, light.gone; deny light.study":                                                      "read light.hall",
		"read light.stu*, label:guest, label:none; deny light.study":                                                      "read label:guest",
		"read whole_home; events ring; deny *":                                                                            "events ring",
		"read light.hall; templates {{ states.light.hall }}, {{ states.light.study.state }}, {{ states('light.study') }}": "read light.hall; templates {{ states.light.hall }}",
	} {
		if diff := cmp.Diff(grants.Of(want), accessOf(grant).Reveal(testHouse(), grants.Of(grant))); diff != "" {
			t.Errorf("%s:\n%s", grant, strings.TrimSpace(diff))
		}
	}
}
