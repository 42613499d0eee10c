package policy_test

import (
	"slices"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
)

// TestEntityRules gives, for each grant, the entities that get each verdict.
func TestEntityRules(t *testing.T) {
	type verdicts = map[string]string
	const guarded = "lock.front alarm_control_panel.home cover.garage valve.main siren.hall script.greet scene.evening automation.dusk update.core switch.door"
	h := testHouse()
	checks := map[string]func(a *policy.Access, id string) *policy.Refusal{
		"read":    func(a *policy.Access, id string) *policy.Refusal { return a.CheckRead(h, id) },
		"control": func(a *policy.Access, id string) *policy.Refusal { return a.CheckControl(h, id) },
		"set":     func(a *policy.Access, id string) *policy.Refusal { return a.CheckSet(h, id, nil) },
	}
	for _, tc := range []struct {
		rule, check, grant string
		want               verdicts
	}{
		{"an empty grant", "read", "", verdicts{"not_granted": "light.hall"}},
		{"a stored grant that does not parse", "read", "read *; deny ???", verdicts{"not_granted": "light.hall"}},
		{"an id", "read", "read light.hall", verdicts{allowed: "light.hall", "not_granted": "light.all"}},
		{"a glob", "read", "read *.?all", verdicts{allowed: "light.hall siren.hall", "not_granted": "light.all"}},
		{"an area", "read", "read area:kitchen", verdicts{allowed: "light.strip switch.led lock.door", "not_granted": "light.hall lock.front"}},
		{"a floor", "read", "read floor:ground", verdicts{allowed: "light.hall", "not_granted": "light.study"}},
		{"a label", "read", "read label:guest, label:cosy", verdicts{allowed: "light.hall light.kitchen", "not_granted": "light.strip"}},
		{"a device", "read", "read device:hub", verdicts{allowed: "light.kitchen light.hall", "not_granted": "light.strip"}},
		{"a child device", "read", "read device:child", verdicts{allowed: "light.hall", "not_granted": "light.kitchen"}},
		{"a split device", "read", "read device:composite", verdicts{allowed: "light.kitchen", "not_granted": "light.strip"}},
		{"an intersection", "read", "read area:kitchen & light.*", verdicts{allowed: "light.kitchen", "not_granted": "light.hall switch.led"}},
		{"control and set imply read", "read", "control light.hall; set sensor.*", verdicts{allowed: "light.hall sensor.garden", "not_granted": "light.all"}},
		{"no state", "read", "read *", verdicts{allowed: "light.new", "no_such_entity": "light.gone switch.disabled"}},
		{"an unplaced entity", "read", "read light.*", verdicts{allowed: "light.hall", "not_granted": "light.new"}},
		{"deny wins", "read", "read light.study, *; deny floor:upper", verdicts{allowed: "light.hall", "denied": "light.study"}},
		{"deny covers a wrapped switch", "read", "read *; deny lock.*, fan.*", verdicts{allowed: "switch.led", "denied": "switch.door switch.fan"}},
		{"a maker", "read", "read light.* < read floor:ground", verdicts{allowed: "light.hall", "not_granted": "light.study switch.led"}},

		{"read is not control", "control", "read *; set *; control light.hall", verdicts{allowed: "light.hall", "not_granted": "light.study"}},
		{"an unplaced entity", "control", "control *", verdicts{allowed: "light.hall", "not_granted": "light.new"}},
		{"deny wins", "control", "control whole_home, lock.front; deny lock.front", verdicts{allowed: "lock.door", "denied": "lock.front"}},
		{"* leaves out guarded entities", "control", "control *", verdicts{allowed: "cover.blind switch.fan", "guarded": guarded}},
		{"so do places", "control", "control area:kitchen", verdicts{allowed: "cover.blind", "guarded": "lock.door cover.garage switch.door"}},
		{"so does a glob of domains", "control", "control *.door, l*.*", verdicts{allowed: "light.hall", "guarded": "lock.door switch.door"}},
		{"whole_home has them", "control", "control whole_home", verdicts{allowed: guarded + " light.unknown", "no_such_entity": "lock.gone"}},
		{"a domain names them", "control", "control area:kitchen & lock.*, cover.g*", verdicts{allowed: "lock.door cover.garage", "not_granted": "lock.front"}},
		{"naming counts only where it matches", "control", "control *, area:hall & lock.*", verdicts{allowed: "light.hall", "guarded": "lock.door"}},
		{"switch.* is not a name", "control", "control switch.*, switch.doo?, lock.door", verdicts{allowed: "switch.led lock.door", "guarded": "switch.door"}},
		{"an id is", "control", "control switch.door", verdicts{allowed: "switch.door", "not_granted": "lock.door"}},
		{"the maker must name them too", "control", "control lock.*, light.* < control *", verdicts{allowed: "light.hall", "guarded": "lock.door"}},
		{"a maker who only reads", "control", "control * < read *; control light.hall", verdicts{allowed: "light.hall", "not_granted": "light.kitchen"}},
		{"groups", "control", "control *; deny area:study", verdicts{allowed: "group.lights group.loop", "group": "group.mixed group.nested light.all light.unknown"}},
		{"members are not the group", "control", "control light.*", verdicts{allowed: "light.all", "not_granted": "group.lights"}},
		{"nor the group its members", "control", "control lock.both, lock.door", verdicts{allowed: "lock.door", "group": "lock.both"}},

		{"set", "set", "control *; set sensor.*; deny sensor.x", verdicts{allowed: "sensor.garden sensor.fresh", "not_granted": "light.hall sensor.x"}},
		{"set by place", "set", "set area:hall", verdicts{allowed: "light.hall", "not_granted": "light.fresh"}},
		{"never these", "set", "set whole_home", verdicts{allowed: "cover.blind", "guarded": guarded + " lock.fresh", "group": "group.fresh light.all light.unknown"}},
	} {
		access := accessOf(tc.grant)
		for want, ids := range tc.want {
			for id := range strings.FieldsSeq(ids) {
				if got := codeOf(checks[tc.check](access, id)); got != want {
					t.Errorf("%s: %s %s under %q is %s, want %s", tc.rule, tc.check, id, tc.grant, got, want)
				}
				if tc.check == "control" && access.CanControl(h, id) != (want == allowed) {
					t.Errorf("%s: CanControl(%s) disagrees with CheckControl", tc.rule, id)
				}
			}
		}
	}
}

func TestSetCannotMakeAGroupOrAGarageDoor(t *testing.T) {
	for _, tc := range []struct{ id, attribute, value, want string }{
		{"cover.blind", "device_class", "shade", allowed},
		{"binary_sensor.fresh", "device_class", "door", allowed},
		{"cover.blind", "device_class", "garage", "guarded"},
		{"cover.fresh", "device_class", "gate", "guarded"},
		{"light.hall", "entity_id", "light.study", "group"},
		{"light.hall", "group_entities", "light.study", "group"},
		{"light.hall", "is_hue_group", "true", "group"},
	} {
		if got := codeOf(accessOf("set *").CheckSet(testHouse(), tc.id, map[string]any{tc.attribute: tc.value})); got != tc.want {
			t.Errorf("%v is %s", tc, got)
		}
	}
}

func TestRefusalsNameNothingHidden(t *testing.T) {
	h, access := testHouse(), accessOf("control area:kitchen, group.*; deny camera.*")
	missing := access.CheckControl(h, "light.gone")
	for _, id := range []string{"light.study", "camera.porch", "switch.disabled"} {
		if r := access.CheckControl(h, id); r.Message != missing.Message || !strings.Contains(r.Reason(), id) {
			t.Errorf("%s: %+v", id, r)
		}
	}
	if r := access.CheckControl(h, "group.nested"); strings.Contains(r.Message, "study") || r.Missing.Value != "light.study" {
		t.Errorf("a group with a hidden member: %+v", r)
	}
}

func TestNamedEntriesAreExact(t *testing.T) {
	const grant = "services notify.phone; events ring, call_service; fire knock; templates {{ 1 }}"
	for _, tc := range []struct {
		access      *policy.Access
		list        policy.List
		entry, want string
	}{
		{accessOf(grant), policy.Services, "notify.phone", allowed},
		{accessOf(grant), policy.Services, "notify.phone2", "not_granted"},
		{accessOf(grant), policy.Events, "ring", allowed},
		{accessOf(grant), policy.Events, "knock", "not_granted"},
		{accessOf(grant), policy.Events, "call_service", "unsupported"},
		{accessOf(grant), policy.Fire, "knock", allowed},
		{accessOf(grant), policy.Fire, "ring", "not_granted"},
		{accessOf(grant), policy.Templates, "{{ 1 }}", allowed},
		{accessOf(grant), policy.Templates, "{{ 1 }} ", "not_granted"},
		{accessOf(grant + " < control whole_home"), policy.Fire, "knock", "not_granted"},
		{policy.Everything(), policy.Fire, "anything", allowed},
		{policy.Everything(), policy.Fire, "state_changed", "unsupported"},
	} {
		if got := codeOf(tc.access.CheckNamed(tc.list, tc.entry)); got != tc.want {
			t.Errorf("%s %q is %s, want %s", tc.list, tc.entry, got, tc.want)
		}
	}
}

func TestWholeHomeGrants(t *testing.T) {
	const spelled = "control *, cover.*, lock.*, alarm_control_panel.*, valve.*, siren.*, script.*, scene.*, automation.*"
	for grant, want := range map[string][2]bool{
		"control whole_home":                {true, true},
		spelled + ", update.*":              {true, true},
		spelled:                             {true, false},
		"read whole_home":                   {true, false},
		"control whole_home < read *":       {true, false},
		"control whole_home; deny camera.*": {false, false},
		"read light.*":                      {false, false},
	} {
		if a := accessOf(grant); [2]bool{a.ReadsAll(), a.ControlsAll()} != want {
			t.Errorf("%q: reads all %v, controls all %v", grant, a.ReadsAll(), a.ControlsAll())
		}
	}
}

func TestOnlyEqualReadersShareAReadKey(t *testing.T) {
	seen := map[string]string{}
	for _, grant := range []string{"", "read *", "read a.b", "deny a.b", "read a.b, c.d", "read a.b & c.d", "read a.b; deny c.d", "read a.b < read c.d"} {
		key := accessOf(grant).ReadKey()
		if other, shared := seen[key]; shared {
			t.Errorf("%q and %q share a key", grant, other)
		}
		seen[key] = grant
	}
	if got := seen[accessOf("control a.b; fire ring").ReadKey()]; got != "read a.b" {
		t.Errorf("control a.b shares with %q", got)
	}
}

func TestLacks(t *testing.T) {
	wanted := grants.Of("read whole_home, light.*; control whole_home, lock.*; set sensor.*; fire ring")
	for holder, want := range map[string]string{
		"control whole_home; set a.b; fire ring": "",
		"control *":                              "control[0] fire[0] set[0]",
		"read light.*; events ring":              "control[0] control[1] fire[0] read[0] set[0]",
	} {
		var fields []string
		for _, fault := range accessOf(holder).Lacks(wanted) {
			fields = append(fields, fault.Field)
		}
		if slices.Sort(fields); strings.Join(fields, " ") != want {
			t.Errorf("%q lacks %v, want %s", holder, fields, want)
		}
	}
}
