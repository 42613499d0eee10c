package policy_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestWhatEachRoleHolds(t *testing.T) {
	for role, want := range map[policy.Role]string{
		policy.RoleAdmin: "read control write users tokens", policy.RoleUser: "read control write",
		policy.RoleReadonly: "read", policy.RoleGuest: "write", "owner": "",
	} {
		held := role.Holding("")
		has := map[string]bool{
			"read": held.Access.CanRead(testHouse(), "lock.door"), "control": held.Access.CheckControl(testHouse(), "lock.door") == nil,
			"write": held.Scopes.Has(policy.DevicesWrite), "users": held.Scopes.Has(policy.UsersWrite), "tokens": held.Scopes.Has(policy.TokensWrite),
		}
		maps.DeleteFunc(has, func(_ string, yes bool) bool { return !yes })
		verify.SameInAnyOrder(t, string(role), slices.Collect(maps.Keys(has)), strings.Fields(want))
	}
}

func TestParseRole(t *testing.T) {
	for text, want := range map[string]policy.Role{"\tAdmin\n": policy.RoleAdmin, "guest": policy.RoleGuest, "ADM\u0130N": "", "owner": "", "": ""} {
		if got, err := policy.ParseRole(text); got != want || (err == nil) != (want != "") {
			t.Errorf("ParseRole(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
}
