package api_test

import (
	"net/http"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func TestTokenAndAuditRoutesNeedTheirScope(t *testing.T) {
	f := start(t)
	checked := 0
	for _, route := range f.Routes() {
		// One never ends, and the other needs no scope. test/identity/gate tries both.
		if route.Path == "/api/v1/audit/stream" || route.Path == tokens+"/self" {
			continue
		}
		scope := policy.TokensWrite
		if strings.HasPrefix(route.Path, "/api/v1/audit") {
			scope = policy.AuditRead
		} else if !strings.HasPrefix(route.Path, tokens) {
			continue
		}
		checked++
		with, without := f.Issue(t, token.Spec{Scopes: scope | policy.DevicesRead}), f.Issue(t, token.Spec{Scopes: policy.AllScopes &^ scope})
		path, body := strings.Replace(route.Path, ":key_id", with.Token.KeyID, 1), "{}"
		f.expect("", route.Method, path, body, "401 UNAUTHORIZED")
		f.expect(without.Wire, route.Method, path, body, "403 MISSING_SCOPE")
		if r := f.send(with.Wire, route.Method, path, body); strings.Contains(r.body, "MISSING_SCOPE") || r.status == http.StatusUnauthorized || r.status >= 500 {
			t.Errorf("%s %s with its scope: %d %s", route.Method, path, r.status, r.body)
		}
	}
	if checked < 9 {
		t.Errorf("%d routes were checked", checked)
	}
}

func TestBadRequests(t *testing.T) {
	f := start(t)
	const malformed, invalid = "400 BAD_REQUEST", "422 VALIDATION_FAILED "
	for body, want := range map[string]string{
		``:                   malformed,
		`{"name": "a"`:       malformed,
		`name=a`:             malformed,
		`{"name": "a"} {}`:   malformed,
		`{"name": "\ud800"}`: malformed,
		`{"name": "a", "grant": {"deny": ["lock.*"], "deny": []}}`: malformed,
		`{"name": "a", "rate_limit": 1e999}`:                       malformed,
		strings.Repeat("[", 100_000):                               malformed,
		`{"name": "` + strings.Repeat("a", 2<<20) + `"}`:           "413 TOO_LARGE",

		`[]`:             invalid + ":INVALID",
		`null`:           invalid + ":INVALID",
		`{}`:             invalid + "name:REQUIRED",
		`{"name": null}`: invalid + "name:INVALID",
		`{"name": " "}`:  invalid + "name:INVALID",
		`{"name": 1, "owner": "guest", "grant": {"write": [], "read": "light.*"}, "expires_at": "soon"}`: invalid +
			"expires_at:INVALID grant.read:INVALID grant.write:UNKNOWN_FIELD name:INVALID owner:UNKNOWN_FIELD",
		`{"name": "a", "grant": {"deny": ["lock.*"], "Deny": []}}`: invalid + "grant.Deny:UNKNOWN_FIELD",
		`{"name": "a", "Scopes": ["audit:read"]}`:                  invalid + "Scopes:UNKNOWN_FIELD",
		`{"name": "a", "schedule": [{"day": "mon"}]}`:              invalid + "schedule[0].day:UNKNOWN_FIELD",
		`{"name": "a", "schedule": [null]}`:                        invalid + "schedule[0]:INVALID",
		`{"name": "a", "rate_limit": 1e30}`:                        invalid + "rate_limit:INVALID",
		`{"name": "a", "rate_limit": 0}`:                           invalid + "rate_limit:INVALID",
		`{"name": "a", "scopes": []}`:                              invalid + "scopes:INVALID",
		`{"name": "a", "expires_at": "0001-01-01T00:00:00Z"}`:      invalid + "expires_at:INVALID",
		`{"name": "", "grant": {"read": ["area:Narnia", "light"]}, "scopes": ["all"], "schedule": [{"to": "25:00"}],
			"networks": ["home"], "expires_at": "2020-01-01T00:00:00Z"}`: invalid +
			"grant.read[0]:INVALID grant.read[1]:INVALID scopes:INVALID schedule[0].to:INVALID networks[0]:INVALID name:INVALID expires_at:INVALID",
	} {
		f.expect(f.owner.Wire, "POST", tokens, body, want)
	}
	if listed := decode[[]api.Token](t, f.send(f.owner.Wire, "GET", tokens, ""), http.StatusOK); len(listed) != 1 {
		t.Errorf("bad requests made tokens: %+v", listed)
	}

	for request, want := range map[string]string{
		"GET /api/v1/nothing":                       "404 NOT_FOUND",
		"GET /api/v1/api-tokens/lk_00000000":        "404 NOT_FOUND",
		"PUT /api/v1/api-tokens":                    "405 METHOD_NOT_ALLOWED",
		"GET /api/v1/api-tokens?limit=0&offset=-1":  invalid + "limit:INVALID offset:INVALID",
		"GET /api/v1/audit?actor_id=x":              invalid + "actor_id:UNKNOWN_FIELD",
		"GET /api/audit?since=today&outcome=denied": invalid + "outcome:INVALID since:INVALID",
	} {
		method, path, _ := strings.Cut(request, " ")
		f.expect(f.owner.Wire, method, path, "", want)
	}
}

func TestGateErrorsHaveTheAPIsShape(t *testing.T) {
	f := start(t)
	f.expect(f.create(f.owner.Wire, `{"name": "a", "networks": ["10.0.0.0/8"]}`).Wire, "GET", tokens, "", "403 WRONG_NETWORK")
	limited := f.create(f.owner.Wire, `{"name": "a", "scopes": ["tokens:write"], "rate_limit": 1}`).Wire
	f.expect(limited, "GET", tokens, "", "200")
	if r := f.send(limited, "GET", tokens, ""); f.outcome(r) != "429 RATE_LIMITED" || r.header.Get("Retry-After") == "" {
		t.Errorf("over the limit: %+v", r)
	}
}

func TestOnlyPlacesNeedCore(t *testing.T) {
	f := start(t)
	f.house.Down()
	f.await(f.owner.Wire, "/api/states", http.StatusServiceUnavailable)
	r := f.send(f.owner.Wire, "POST", tokens, `{"name": "a", "grant": {"read": ["area:kitchen"]}}`)
	if f.outcome(r) != "503 UNAVAILABLE" || r.header.Get("Retry-After") == "" {
		t.Errorf("with a place: %+v", r)
	}
	made := f.create(f.owner.Wire, `{"name": "a", "grant": {"read": ["light.*"]}}`)
	f.expect(f.owner.Wire, "DELETE", tokens+"/"+made.Token.KeyID, "", "204")
}
