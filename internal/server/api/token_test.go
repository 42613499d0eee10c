package api_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

func TestLifeOfAToken(t *testing.T) {
	f := start(t)
	made := f.create(f.owner.Wire, `{
		"name": "Hall tablet", "grant": {"control": ["Area:Kitchen & LIGHT.*"]}, "report_admin": true, "rate_limit": 600,
		"not_before": "2020-01-01T01:00:00+01:00", "expires_at": "2999-03-01T00:00:00Z",
		"schedule": [{}], "networks": ["127.0.0.1"]}`)
	path := tokens + "/" + made.Token.KeyID
	want := api.Token{
		KeyID: made.Wire[:11], Name: "Hall tablet", Status: token.Active, CreatedAt: made.Token.CreatedAt, CreatedBy: f.owner.Token.KeyID,
		NotBefore: new(time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)), ExpiresAt: new(time.Date(2999, 3, 1, 0, 0, 0, 0, time.UTC)),
		Scopes: []string{"devices:read", "devices:write"}, Grant: policy.Grant{Control: []string{"area:kitchen & light.*"}},
		Schedule: []policy.Window{{Days: []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}, From: "00:00", To: "24:00"}},
		Networks: []string{"127.0.0.1/32"}, RateLimit: new(600), ReportAdmin: true,
	}
	check := func(step string, got api.Token) {
		t.Helper()
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("%s (-want +got):\n%s", step, diff)
		}
	}
	check("created", made.Token)

	f.expect(made.Wire, "GET", "/api/states/light.kitchen_ceiling", "", "200")
	r := f.send(f.owner.Wire, "GET", "/api/api-tokens/"+made.Token.KeyID, "")
	used := decode[api.CheckedToken](t, r, http.StatusOK).Token
	if used.LastUsedAt == nil || strings.Contains(r.body, made.Wire[12:]) {
		t.Fatalf("after its first use: %s", r.body)
	}
	want.LastUsedAt = used.LastUsedAt

	patch := func(body string) api.Token {
		return decode[api.CheckedToken](t, f.send(f.owner.Wire, "PATCH", path, body), http.StatusOK).Token
	}
	check("absent keeps", patch(`{}`))
	want.Grant, want.Scopes = policy.Grant{Read: []string{"sensor.*"}}, []string{"devices:read"}
	check("default scopes follow the grant", patch(`{"grant": {"read": ["sensor.*"]}}`))
	patch(`{"scopes": ["devices:read"]}`)
	want.Grant = policy.Grant{Control: []string{"fan.*"}}
	check("chosen scopes do not", patch(`{"grant": {"control": ["fan.*"]}}`))
	f.expect(f.owner.Wire, "PATCH", path, `{"name": null, "rate_limit": 5}`, "422 VALIDATION_FAILED name:INVALID")
	want.Scopes = []string{"devices:read", "devices:write"}
	check("cleared scopes follow again", patch(`{"scopes": null}`))
	want.Grant, want.Scopes, want.NotBefore, want.ExpiresAt = policy.Grant{}, []string{"devices:read"}, nil, nil
	want.Schedule, want.Networks, want.RateLimit, want.ReportAdmin = []policy.Window{}, []string{}, nil, false
	check("null clears", patch(`{"grant": null, "not_before": null, "expires_at": null, "schedule": null,
		"networks": null, "rate_limit": null, "report_admin": null}`))
	if r := f.send(made.Wire, "GET", "/api/states/light.kitchen_ceiling", ""); r.status != http.StatusNotFound {
		t.Errorf("the next request with an empty grant: %+v", r)
	}

	f.expect(f.owner.Wire, "DELETE", path, "", "204")
	f.expect(made.Wire, "GET", tokens, "", "401 UNAUTHORIZED")
	f.expect(f.owner.Wire, "DELETE", path, "", "204")
	f.expect(f.owner.Wire, "PATCH", path, `{"name": "Back"}`, "409 TOKEN_REVOKED")
	if got := decode[api.CheckedToken](t, f.send(f.owner.Wire, "GET", path, ""), http.StatusOK).Token; got.Status != token.Revoked || got.RevokedAt == nil {
		t.Errorf("once revoked: %+v", got)
	}
}

func TestListIsPagedNewestFirst(t *testing.T) {
	f := start(t)
	for _, name := range []string{"A", "B", "C"} {
		f.Issue(t, token.Spec{Name: name})
	}
	for query, want := range map[string]string{"": "C B A Owner ", "?limit=2&offset=1": "B A ", "?offset=9223372036854775807": ""} {
		r, got := f.send(f.owner.Wire, "GET", tokens+query, ""), ""
		listed := decode[[]api.Token](t, r, http.StatusOK)
		for _, item := range listed {
			got += item.Name + " "
		}
		if got != want || listed == nil || r.header.Get("X-Total-Count") != "4" {
			t.Errorf("%q: %s of %s, want %s", query, r.body, r.header.Get("X-Total-Count"), want)
		}
	}
}

func TestANarrowMaker(t *testing.T) {
	f := start(t)
	end := time.Now().Add(24 * time.Hour)
	maker := f.Issue(t, token.Spec{
		Grant:  policy.Grant{Control: []string{"area:kitchen & light.*"}},
		Scopes: policy.DevicesRead | policy.DevicesWrite | policy.TokensWrite, Terms: policy.Terms{ExpiresAt: end},
	})
	f.expect(maker.Wire, "POST", tokens,
		`{"name": "a", "scopes": ["audit:read"], "grant": {"templates": ["{{ 1 }}"]}, "expires_at": "2999-01-01T00:00:00Z"}`,
		"403 FORBIDDEN scopes:EXCEEDS_MAKER grant.templates[0]:EXCEEDS_MAKER expires_at:EXCEEDS_MAKER")

	child := f.create(maker.Wire, `{"name": "a", "grant": {"control": ["*", "lock.*"]}}`)
	if got := decode[[]map[string]any](t, f.send(child.Wire, "GET", "/api/states", ""), http.StatusOK); len(got) != 2 {
		t.Errorf("its token sees %v, and not just the two kitchen lights", got)
	}
	if got := child.Token.ExpiresAt; got == nil || !got.Equal(maker.Token.Terms.ExpiresAt) {
		t.Errorf("its token expires at %v", got)
	}

	for _, route := range []string{"GET %s", "PATCH %s", "DELETE %s", "POST %s/rotate"} {
		method, path, _ := strings.Cut(route, " ")
		ask := func(keyID string) response {
			return f.send(maker.Wire, method, tokens+"/"+strings.Replace(path, "%s", keyID, 1), "{}")
		}
		if hidden, missing := ask(f.owner.Token.KeyID), ask("lk_00000000"); hidden.status != http.StatusNotFound || hidden.body != missing.body {
			t.Errorf("%s: hidden is %+v, and missing %+v", route, hidden, missing)
		}
	}
	place := func(name string) string {
		return strings.ReplaceAll(f.send(maker.Wire, "POST", tokens, `{"name": "a", "grant": {"read": ["area:`+name+`"]}}`).body, name, "")
	}
	if hidden, missing := place("bedroom"), place("narnia"); hidden != missing {
		t.Errorf("a hidden area gives %s, and a missing one %s", hidden, missing)
	}
	f.expect(maker.Wire, "PATCH", tokens+"/"+maker.Token.KeyID, `{"expires_at": null}`, "403 FORBIDDEN")
	if r := f.send(maker.Wire, "GET", tokens, ""); r.header.Get("X-Total-Count") != "2" {
		t.Errorf("it lists %s", r.body)
	}
}

func TestRotate(t *testing.T) {
	f := start(t)
	path := tokens + "/" + f.owner.Token.KeyID + "/rotate"
	rotate := func(wire, body string) api.IssuedToken {
		t.Helper()
		return decode[api.IssuedToken](t, f.send(wire, "POST", path, body), http.StatusOK)
	}
	f.expect(f.owner.Wire, "POST", path, `{"grace_seconds": -1}`, "422 VALIDATION_FAILED grace_seconds:INVALID")
	second := rotate(f.owner.Wire, `{"grace_seconds": 3600}`)
	if second.Token.KeyID != f.owner.Token.KeyID || second.Token.GraceEndsAt == nil {
		t.Errorf("rotated: %+v", second.Token)
	}
	f.expect(f.owner.Wire, "GET", tokens, "", "200")
	f.expect(f.owner.Wire, "POST", path, "", "403 FORBIDDEN")

	third := rotate(second.Wire, "")
	f.expect(second.Wire, "GET", tokens, "", "401 UNAUTHORIZED")

	socket, err := haclient.New(f.URL, third.Wire).Connect(f.deadline())
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	graceEnd := time.Now().Add(time.Second)
	fourth := rotate(third.Wire, `{"grace_seconds": 1}`)
	if _, err := socket.WaitClosed(f.deadline()); err != nil || time.Now().Before(graceEnd) {
		t.Errorf("a socket with the old secret did not close when the grace ended: %v", err)
	}
	f.expect(fourth.Wire, "GET", tokens, "", "200")
}

func TestTemporaryToken(t *testing.T) {
	f := start(t)
	for body, want := range map[string]struct {
		grant  policy.Grant
		scopes policy.Scopes
	}{
		``:                                      {f.owner.Token.Grant, policy.AllScopes},
		`{"scopes": ["audit:read"]}`:            {f.owner.Token.Grant, policy.AuditRead},
		`{"grant": {"read": ["area:Kitchen"]}}`: {policy.Grant{Read: []string{"area:kitchen"}}, policy.DevicesRead},
	} {
		got := decode[api.IssuedToken](t, f.send(f.owner.Wire, "POST", tokens+"/temp", body), http.StatusCreated).Token
		if !cmp.Equal(got.Grant, want.grant) || !cmp.Equal(got.Scopes, want.scopes.Names()) || got.ExpiresAt.Sub(got.CreatedAt) != time.Hour {
			t.Errorf("%q: %+v", body, got)
		}
	}
	f.expect(f.owner.Wire, "POST", tokens+"/temp", `{"expires_at": "2999-01-01T00:00:00Z"}`, "422 VALIDATION_FAILED expires_at:UNKNOWN_FIELD")
	f.expect(f.owner.Wire, "POST", tokens+"/temp", `{"grant": {"fire": ["ring"]}}`, "403 FORBIDDEN grant.fire[0]:EXCEEDS_MAKER")
}
