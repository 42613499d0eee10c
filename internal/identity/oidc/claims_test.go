package oidc

import (
	"encoding/json"
	"strings"
	"testing"

	"latchkey/internal/identity/tenant"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestTheNamesInAClaim(t *testing.T) {
	for _, c := range []struct {
		path, sets string
		want       []string
	}{
		{"roles", `{"roles":"printer admin"}`, []string{"printer admin"}},
		{"roles", `{"roles":"a, b"}`, []string{"a", "a, b", "b"}},
		{"roles", `{"roles":["b",1,"","a","b",["admin"]]}`, []string{"a", "b"}},
		{"roles", `{"roles":{"a":{},"b":true,"admin":false,"root":null}}`, []string{"a", "b"}},
		{"roles", `{"roles":true}`, nil},
		{"roles", `{"roles":["a"]},{"roles":["admin"]}`, []string{"a"}},
		{"roles", `{"roles":[]},{"roles":["b"]}`, []string{"b"}},
		{"realm.roles", `{"realm":{"roles":["a"]}}`, []string{"a"}},
		{"realm_roles", `{"realm":{"roles":["a"]}}`, nil},
		{"https://id.example/app.roles", `{"https://id.example/app":{"roles":["a"]}}`, []string{"a"}},
		{"email", `{"email":"a@example.org","email_verified":true}`, []string{"a@example.org"}},
		{"email", `{"email":"a@example.org"},{"email":"a@example.org","email_verified":"true"}`, []string{"a@example.org"}},
		{"email", `{"email":"a@example.org","email_verified":"false"}`, nil},
		{"email", `{"email":"a@example.org"},{"email":"b@example.org","email_verified":true}`, nil},
		{"email", `{"email":"a@example.org"},{"email_verified":true}`, nil},
	} {
		var said claims
		verify.NoError(t, json.Unmarshal([]byte("["+c.sets+"]"), &said))
		verify.Same(t, c.path+" in "+c.sets, said.names(c.path), c.want)
	}
}

func TestWhatNamesGive(t *testing.T) {
	for _, c := range []struct {
		kind          Kind
		admitGuests   bool
		roles, groups string
		role          policy.Role
		tenants       int
	}{
		{KindOIDC, false, "kin boss staff", "", policy.RoleAdmin, 0},
		{KindOIDC, false, "kin staff", "", policy.RoleUser, 0},
		{KindOIDC, false, "kin", "lodgers", policy.RoleReadonly, 1},
		{KindOIDC, false, "", "lodgers", policy.RoleGuest, 1},
		{KindOIDC, false, "lodgers", "boss", "", 0},
		{KindOIDC, false, "admin", "", "", 0},
		{KindOIDC, true, "admin", "", policy.RoleGuest, 0},
		{KindOIDC, false, "Boss", "Lodgers", "", 0},
		{KindGitHub, false, "Boss", "Lodgers", policy.RoleAdmin, 1},
		{KindGitHub, false, "\u212ain", "", "", 0},
	} {
		p := Provider{Spec: Spec{
			Kind: c.kind, AdmitGuests: c.admitGuests,
			Roles:   RoleNames{Admin: []string{"boss"}, Operator: []string{"staff"}, Member: []string{"kin"}},
			Tenants: []GroupTenant{{Group: "lodgers", Tenant: "flat", Role: tenant.Viewer}},
		}}
		held, admitted := p.standingOf(&person{roles: strings.Fields(c.roles), groups: strings.Fields(c.groups)})
		if held.role != c.role || len(held.tenants) != c.tenants || admitted != (c.role != "") {
			t.Errorf("%+v: got %+v, %t", c, held, admitted)
		}
	}
}
