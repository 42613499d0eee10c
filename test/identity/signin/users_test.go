package signin

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
	"latchkey/test/harness/haclient"
)

func TestCreatingUsers(t *testing.T) {
	s := newSite(t)
	admin := s.signedIn("owner", policy.RoleAdmin)
	for i, test := range []struct {
		field  string
		value  any
		status int
	}{
		{"username", " Ab ", 201},
		{"username", "a" + strings.Repeat("0._-", 7) + "xyz", 201},
		{"username", "a", 422},
		{"username", "", 422},
		{"username", strings.Repeat("a", 33), 422},
		{"username", "1abc", 422},
		{"username", "two words", 422},
		{"username", "café", 422},
		{"username", "OWNER", 409},
		{"password", strings.Repeat("é", 9), 422},
		{"password", strings.Repeat("é", 10), 201},
		{"password", strings.Repeat("é", 256), 201},
		{"password", strings.Repeat("x", 257), 422},
		{"role", "ReadOnly", 201},
		{"role", "root", 422},
		{"role", "", 422},
		{"email", "Someone <someone@example.org>", 422},
		{"email", "OWNER@example.org", 409},
		{"display_name", strings.Repeat("x", 101), 422},
		{"display_name", "a\u202eb", 422},
	} {
		body := object{"username": fmt.Sprint("user", i), "password": password, "role": "user"}
		body[test.field] = test.value
		got := admin.do("POST /auth/users", body)
		if named := strings.Contains(string(got.Body), `"field":"`+test.field+`"`); got.Status != test.status || named == (test.status == 201) {
			t.Fatalf("%s %q: %s", test.field, test.value, got)
		}
		if got.Status == http.StatusCreated {
			s.client().login(body["username"].(string), body["password"].(string)).Want(http.StatusOK)
		}
	}
	list := admin.do("GET /api/auth/users?limit=2&offset=1", nil).Want(http.StatusOK).WantHeader("X-Total-Count", "6")
	if users := answer.As[[]api.User](list); len(users) != 2 || *users[0].Username != "ab" || strings.Contains(string(list.Body), "argon2") {
		t.Errorf("the list is %s", list)
	}
	s.wantRow("user.create", "")
}

func TestWhatEachRoleMayDo(t *testing.T) {
	s := newSite(t)
	for _, test := range []struct {
		role                   policy.Role
		scopes                 string
		see, switches, manages int
	}{
		{policy.RoleAdmin, policy.AllScopes.String(), 200, 200, 200},
		{policy.RoleUser, "devices:read, devices:write, automations:read, automations:write, areas:read, areas:write, scenes:read, scenes:write, plugins:read", 200, 200, 403},
		{policy.RoleReadonly, "devices:read, automations:read, areas:read, scenes:read, plugins:read", 200, 403, 403},
		{policy.RoleGuest, "devices:read, devices:write, areas:read, scenes:read", 404, 403, 403},
	} {
		name := string(test.role)
		c := s.signedIn(name, test.role)
		if got := strings.Join(c.whoami().User.Scopes, ", "); got != test.scopes {
			t.Errorf("%s has the scopes %s", name, got)
		}
		c.do("GET /api/states/light.hall", nil).Want(test.see)
		c.do("POST /api/services/light/toggle", object{"entity_id": "light.hall"}).Want(test.switches)
		c.do("GET /auth/users", nil).Want(test.manages)
		c.do("PUT /auth/users/"+name, object{"role": "admin"}).Want(test.manages)
	}
}

func TestChangingUsersNeedsTheWholeHome(t *testing.T) {
	s := newSite(t)
	s.addUser("lodger", policy.RoleGuest)
	with := func(grant policy.Grant) *client {
		return s.program(s.Issue(t, token.Spec{Scopes: policy.UsersWrite, Grant: grant}).Wire)
	}
	wholeHome := []string{policy.WholeHome}
	narrow := []*client{with(policy.Grant{Control: []string{"light.*"}}), with(policy.Grant{Control: wholeHome, Deny: []string{"lock.*"}})}
	for _, test := range []struct {
		route  string
		body   any
		status int
	}{
		{"POST /auth/users", object{"username": "second", "password": password, "role": "admin"}, 201},
		{"PUT /auth/users/lodger", object{"password": otherPassword}, 200},
		{"DELETE /auth/users/lodger", nil, 204},
	} {
		for _, c := range narrow {
			c.do(test.route, test.body).Want(http.StatusForbidden, "whole home")
		}
		with(policy.Grant{Control: wholeHome}).do(test.route, test.body).Want(test.status)
	}
	s.wantRow("user.create", "needs_whole_home")
}

func TestChangingAUser(t *testing.T) {
	s := newSite(t)
	admin, lodger := s.signedIn("owner", policy.RoleAdmin), s.signedIn("lodger", policy.RoleUser)
	byID := "PUT /auth/users/" + lodger.whoami().User.ID
	admin.do(byID, object{"username": "Tenant", "email_verified": true}).Want(http.StatusOK, `"username":"tenant"`, `"email_verified":true`, `"role":"user"`)
	admin.do("PUT /auth/users/TENANT", object{"email": "LODGER@example.org"}).Want(http.StatusOK, `"email_verified":true`)
	admin.do(byID, object{"email": "new@example.org"}).Want(http.StatusOK, `"email_verified":false`)
	admin.do(byID, object{"username": nil, "email": nil}).Want(http.StatusUnprocessableEntity)
	admin.do(byID, object{"username": "owner", "role": "admin"}).Want(http.StatusConflict)
	admin.do(byID, object{"role": "admin", "password": "short"}).Want(http.StatusUnprocessableEntity)
	admin.do("GET /auth/users/tenant", nil).Want(http.StatusOK, `"role":"user"`)
	for _, method := range []string{"GET", "PUT", "DELETE"} {
		admin.do(method+" /auth/users/lodger", object{}).Want(http.StatusNotFound)
	}
	lodger.read().Want(http.StatusOK)

	admin.do(byID, object{"password": otherPassword}).Want(http.StatusOK)
	lodger.wantEnded()
	s.client().login("tenant", otherPassword).Want(http.StatusOK)
	s.wantRow("user.update", "")
}

// tokenOf returns the secret of a token that the user makes for the lights.
func tokenOf(c *client) string {
	c.site.t.Helper()
	body := object{"name": "Lights", "grant": object{"control": []string{"light.*"}}}
	return answer.As[api.IssuedToken](c.do("POST /api-tokens", body).Want(http.StatusCreated)).Wire
}

func TestAChangeOfRoleReachesTokensAndSockets(t *testing.T) {
	s := newSite(t)
	admin, lodger := s.signedIn("owner", policy.RoleAdmin), s.signedIn("lodger", policy.RoleUser)
	bearers := []string{lodger.jwt, tokenOf(lodger)}
	var subscriptions []*haclient.Subscription
	for _, bearer := range bearers {
		subscription, err := s.socket(bearer).Subscribe(t.Context(), object{"type": "subscribe_entities"})
		s.must(err)
		subscriptions = append(subscriptions, subscription)
	}
	for _, step := range []struct {
		role, event string
		status      int
	}{{"user", `{"a":`, 200}, {"guest", `{"r":`, 403}, {"user", `{"a":`, 200}} {
		admin.do("PUT /auth/users/lodger", object{"role": step.role}).Want(http.StatusOK)
		for i, bearer := range bearers {
			s.program(bearer).do("POST /api/services/light/toggle", object{"entity_id": "light.hall"}).Want(step.status)
			_, err := subscriptions[i].WaitFor(t.Context(), func(m haclient.Message) bool {
				return strings.HasPrefix(string(m.Event), step.event) && strings.Contains(string(m.Event), `"light.hall"`)
			})
			s.must(err)
		}
	}
}

func TestDisablingAndDeleting(t *testing.T) {
	s := newSite(t)
	admin, lodger := s.signedIn("owner", policy.RoleAdmin), s.signedIn("lodger", policy.RoleUser)
	wire := tokenOf(lodger)
	sockets := []*haclient.Socket{s.socket(lodger.jwt), s.socket(wire)}

	admin.do("PUT /auth/users/lodger", object{"disabled": true}).Want(http.StatusOK, `"disabled":true,"active":false`)
	s.program(wire).read().Want(http.StatusUnauthorized)
	s.client().login("lodger", otherPassword).Want(http.StatusUnauthorized, "INVALID_CREDENTIALS")
	s.client().login("lodger", password).Want(http.StatusForbidden, "ACCOUNT_DISABLED")
	for _, socket := range sockets {
		s.wantClosed(socket)
	}

	admin.do("PUT /auth/users/lodger", object{"disabled": false}).Want(http.StatusOK)
	lodger.wantEnded()
	s.program(wire).read().Want(http.StatusOK)

	lodger = s.browserOf("lodger")
	admin.do("DELETE /auth/users/lodger", nil).Want(http.StatusNoContent)
	s.client().login("lodger", password).Want(http.StatusUnauthorized)
	s.addUser("lodger", policy.RoleUser) // A namesake inherits nothing.
	lodger.wantEnded()
	s.program(wire).read().Want(http.StatusUnauthorized)
	s.wantRow("user.delete", "")
	s.wantRow("auth.login", "account_disabled")
}

func TestTheLastAdminStays(t *testing.T) {
	s := newSite(t)
	admin := s.signedIn("owner", policy.RoleAdmin)
	s.addUser("deputy", policy.RoleAdmin)
	admin.do("PUT /auth/users/deputy", object{"disabled": true}).Want(http.StatusOK)
	admin.do("DELETE /auth/users/owner", nil).Want(http.StatusConflict, "LAST_ADMIN")
	admin.do("PUT /auth/users/owner", object{"role": "user"}).Want(http.StatusConflict, "LAST_ADMIN")
	admin.do("PUT /auth/users/owner", object{"disabled": true}).Want(http.StatusConflict, "LAST_ADMIN")
	admin.do("PUT /auth/users/owner", object{"role": "ADMIN", "display_name": "Owner"}).Want(http.StatusOK)
	s.wantRow("user.delete", "last_admin")

	admin.do("PUT /auth/users/deputy", object{"disabled": false}).Want(http.StatusOK)
	wire := s.Issue(t, token.Spec{Scopes: policy.UsersWrite, Grant: policy.Grant{Control: []string{policy.WholeHome}}}).Wire
	got := answer.Race(2, func(i int) answer.Answer {
		return s.program(wire).do("DELETE /auth/users/"+[]string{"owner", "deputy"}[i], nil)
	})
	if got[http.StatusNoContent] != 1 || got[http.StatusConflict] != 1 {
		t.Errorf("the statuses are %v", got)
	}
}
