package policy_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
)

func resolveInTestHouse(kind policy.PlaceKind, text string) (string, error) {
	return policy.FindPlace(kind, text, map[policy.PlaceKind]map[string]string{
		policy.Area: {
			"kitchen": "Cookery", "pantry": "kitchen", "bed_bath": "Bed & Bath", "kuche": "Küche",
			"st_john": "St. John's: East", "twin_1": "Twin", "twin_2": "twin",
		},
		policy.Floor:  {"ground": " Ground floor "},
		policy.Label:  {"guest": "Guest"},
		policy.Device: {strings.Repeat("a", 32): "H"},
	}[kind])
}

func TestSelectorsAreStoredInOneSpelling(t *testing.T) {
	for _, tc := range []struct{ text, want string }{
		{" Light.Hall ", "light.hall"},
		{"sensor.*_temp?", "sensor.*_temp?"},
		{"*.*", "*"},
		{"*.hall", "*.hall"},
		{"WHOLE_HOME", "whole_home"},
		{"AREA : cookery", "area:kitchen"},
		{"area:kitchen", "area:kitchen"}, // An id beats another area's name.
		{"area:KÜCHE", "area:kuche"},
		{"area:St. John's: East", "area:st_john"},
		{"area:Bed & Bath", "area:bed_bath"},
		{"area:Bed & Bath&light.*", "area:bed_bath & light.*"},
		{"light.* & floor:ground floor & label:Guest", "light.* & floor:ground & label:guest"},
		{"device:h", "device:" + strings.Repeat("a", 32)},
	} {
		got, faults := policy.Grant{Read: []string{tc.text}}.Normalize(resolveInTestHouse)
		if faults != nil || !slices.Equal(got.Read, []string{tc.want}) {
			t.Errorf("%q gave %q, %v; want %q", tc.text, got.Read, faults, tc.want)
		}
		if again, faults := got.Normalize(resolveInTestHouse); faults != nil || !cmp.Equal(again, got) {
			t.Errorf("%q changed again, to %q, %v", tc.want, again.Read, faults)
		}
	}
}

func TestBadEntriesAreFaults(t *testing.T) {
	for _, tc := range []struct{ grant, reason string }{
		{"read ", "not an entity id"},
		{"read light", "not an entity id"},
		{"read *_temperature", "not an entity id"},
		{"read light.[ab]", "not an entity id"},
		{`read light.\*`, "not an entity id"},
		{"read light.a,light.b", "not an entity id"},
		{"read light.\u212aitchen", "not an entity id"},
		{"read light.hall\x00", "not an entity id"},
		{"read light.* &", "not an entity id"},
		{"read & light.*", "not an entity id"},
		{"deny room:kitchen", "not a kind of place"},
		{"deny area: ", "needs an id or a name"},
		{"deny area:attic", "no area has that id or name; there are bed_bath, kitchen"},
		{"deny area:*", "no area has"},
		{"deny area:twin", "twin_1, twin_2"},
		{"control whole_home & light.*", "stands alone"},
		{"set light." + strings.Repeat("*", 600), "512 characters"},
		{"set " + strings.Repeat("device:h & ", 20) + "light.*", "512 characters"},
		{"services notify.*", "exact name"},
		{"services lock.unlock", "under control"},
		{"services script.greet", "runs a script"},
		{"events *", "exact name"},
		{"events " + strings.Repeat("e", 65), "exact name"},
		{"events Call_Service", "own event types"},
		{"fire state_changed", "own event types"},
		{"fire homeassistant_stop", "own event types"},
		{"fire entity_registry_updated", "own event types"},
		{"templates  ", "a template has"},
		{"read " + strings.Repeat("a.b, ", 5000) + "a.b", "5000 entries"},
	} {
		got, faults := grants.Of(tc.grant).Normalize(resolveInTestHouse)
		if len(faults) != 1 || !strings.Contains(faults[0].Reason, tc.reason) || !cmp.Equal(got, policy.Grant{}) {
			t.Errorf("%.60q gave %.200v, %v; want only a fault with %q", tc.grant, got, faults, tc.reason)
		}
	}
}

func TestNormalizeDropsRepeatsAndReportsEveryFault(t *testing.T) {
	got, faults := grants.Of("read light.a, LIGHT.A, bad; services Notify.Phone, remote.send_command; events Ring , *; templates  {{ 1 }}").
		Normalize(resolveInTestHouse)
	want := grants.Of("read light.a; services notify.phone, remote.send_command; events Ring; templates  {{ 1 }}")
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if len(faults) != 2 || faults[0].Field != "read[2]" || faults[1].Field != "events[1]" {
		t.Errorf("faults = %v", faults)
	}
}

func TestOnlyAMissingPlaceIsErrNoSuchPlace(t *testing.T) {
	for text, want := range map[string]bool{"attic": true, "twin": false} {
		if _, err := resolveInTestHouse(policy.Area, text); err == nil || errors.Is(err, policy.ErrNoSuchPlace) != want {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestRename(t *testing.T) {
	renames := map[string]string{"light.a": "light.b", "light.b": "light.a", "lock.c": "lock.d"}
	for before, after := range map[string]string{
		"read lock.c; control lock.c; deny lock.c; set lock.c": "read lock.d; control lock.d; deny lock.d; set lock.d",
		"control light.a; deny light.b":                        "control light.b; deny light.a",
		"control area:hall & lock.c":                           "control area:hall & lock.d",
		"control lock.c*, lock.cc, label:lock.c":               "control lock.c*, lock.cc, label:lock.c",
		"services lock.c; templates lock.c":                    "services lock.c; templates lock.c",
	} {
		original := grants.Of(before)
		got, changed := original.Rename(renames)
		if !cmp.Equal(got, grants.Of(after)) || changed != (before != after) {
			t.Errorf("%s gave %v, %v; want %s", before, got, changed, after)
		}
		if !cmp.Equal(original, grants.Of(before)) {
			t.Errorf("%s was changed in place", before)
		}
	}
}

func TestScopesThatAGrantNeeds(t *testing.T) {
	const reads, writes = "devices:read", "devices:read, devices:write"
	for grant, want := range map[string]string{
		"": reads, "read *; deny a.b; events ring; templates x": reads,
		"control a.b": writes, "set a.b": writes, "services a.b": writes, "fire ring": writes,
	} {
		if got := grants.Of(grant).Scopes().String(); got != want {
			t.Errorf("%q needs %s, want %s", grant, got, want)
		}
	}
}

func TestScopes(t *testing.T) {
	if all, err := policy.ParseScopes(policy.AllScopes.Names()); all != policy.AllScopes || len(all.Names()) != 13 || err != nil {
		t.Errorf("all scopes came back as %s, %v", all, err)
	}
	for _, name := range []string{"", "devices", "devices:*", "users:read", "to\u212aens:write"} {
		if _, err := policy.ParseScopes([]string{"devices:read", name}); err == nil {
			t.Errorf("%q passed for a scope", name)
		}
	}
	scopes, err := policy.ParseScopes([]string{" Devices:WRITE ", "audit:read"})
	caller := policy.Caller{Scopes: scopes}
	if err := errors.Join(err, caller.Need(policy.DevicesWrite|policy.AuditRead)); err != nil {
		t.Error(err)
	}
	refusal, ok := errors.AsType[*policy.Refusal](caller.Need(policy.DevicesWrite | policy.DevicesRead))
	if !ok || refusal.Missing != (policy.Need{Kind: "scopes", Value: "devices:read"}) {
		t.Errorf("a missing scope gave %+v", refusal)
	}
}
