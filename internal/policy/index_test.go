package policy_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"latchkey/internal/policy"
)

func TestTheIndexFindsAllThatAGrantReads(t *testing.T) {
	house := testHouse()
	index, ids := policy.NewIndex(house), slices.Sorted(maps.Keys(house.Entities))
	terms := rapid.SampledFrom(slices.Concat(ids, strings.Fields(`* light.* l*.* *.study light.s* light.?all cover.*a* zone.* light.gone
		light.kit switch.disabled area:kitchen area:hall area:none floor:ground label:cosy label:guest device:hub device:child device:composite`)))
	selector := rapid.OneOf(terms, terms, rapid.Just(policy.WholeHome), rapid.Custom(func(t *rapid.T) string {
		return terms.Draw(t, "left") + " & " + terms.Draw(t, "right")
	}))
	grant := rapid.Custom(func(t *rapid.T) *policy.Access {
		list := func(name string, most int) []string { return rapid.SliceOfN(selector, 0, most).Draw(t, name) }
		return policy.Compile(policy.Grant{Read: list("read", 4), Control: list("control", 2), Set: list("set", 1), Deny: list("deny", 1)})
	})
	rapid.Check(t, func(t *rapid.T) {
		first, second, third := grant.Draw(t, "first"), grant.Draw(t, "second"), grant.Draw(t, "third")
		for _, access := range []*policy.Access{first, first.Within(second), first.Or(second), first.Or(second).Within(third)} {
			want := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !access.CanRead(house, id) })
			if got := index.Readable(access); !slices.Equal(got, want) {
				t.Fatalf("the index finds %v, and the grant reads %v", got, want)
			}
		}
	})
}

func TestTheIndexKnowsEachKindOfTerm(t *testing.T) {
	index := policy.NewIndex(testHouse())
	for selector, want := range map[string]string{
		"light.hall":       "light.hall",
		"light.hal":        "",
		"light.s*":         "light.strip light.study",
		"light.?all":       "light.hall",
		"*.porch":          "camera.porch image.porch",
		"area:hall":        "light.hall",
		"floor:upper":      "light.study",
		"label:tools":      "switch.led",
		"label:cosy":       "light.kitchen switch.led",
		"device:hub":       "light.hall light.kitchen",
		"device:composite": "light.hall light.kitchen",
	} {
		if got := strings.Join(index.Readable(policy.Compile(policy.Grant{Read: []string{selector}})), " "); got != want {
			t.Errorf("%s reads %q, want %q", selector, got, want)
		}
	}
}
