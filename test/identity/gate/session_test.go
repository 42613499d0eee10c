package gate

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func TestACookieCountsOnlyFromOurOwnOrigin(t *testing.T) {
	h := start(t)
	proofs := h.signIn(h.addUser(policy.RoleUser))
	cookie := byCookie(proofs)
	behindProxy := caller{from: proxy, host: "backend:8124", lines: cookie.lines}.with("X-Forwarded-Host: keys.example.org", "X-Forwarded-Proto: https")

	h.checkAll([]whoCase{
		{"a program", cookie, "session user"},
		{"our page", cookie.with("Origin: http://latchkey.local:8124"), "session user"},
		{"our page, by Referer", cookie.with("Referer: http://latchkey.local:8124/tokens"), "session user"},
		{"our page, by Sec-Fetch-Site", cookie.with("Sec-Fetch-Site: same-origin"), "session user"},
		{"our page behind a proxy", behindProxy.with("Origin: https://keys.example.org"), "session user"},
		{"plain HTTP of our name", behindProxy.with("Origin: http://keys.example.org"), "403 OTHER_ORIGIN"},
		{"another port", cookie.with("Origin: http://latchkey.local:8123"), "403 OTHER_ORIGIN"},
		{"another site, by Referer", cookie.with("Referer: http://other.example/latchkey.local:8124"), "403 OTHER_ORIGIN"},
		{"a sandboxed frame", cookie.with("Origin: null"), "403 OTHER_ORIGIN"},
		{"a sibling site", cookie.with("Sec-Fetch-Site: same-site"), "403 OTHER_ORIGIN"},
		{"a host claimed by no proxy", cookie.with("Origin: http://other.example", "X-Forwarded-Host: other.example"), "403 OTHER_ORIGIN"},
		{"another site with a Bearer JWT", bearer(proofs.Bearer).with("Origin: http://other.example"), "session user"},
	})

	for origin, want := range map[string]string{h.URL: "auth_ok", "http://other.example": ""} {
		conn, response, err := websocket.DefaultDialer.Dial("ws"+h.URL[4:]+"/api/websocket", http.Header{"Origin": {origin}, "Cookie": {"lk_session=" + proofs.Cookie}})
		h.must(err)
		var greeting, verdict struct{ Type string }
		h.must(conn.ReadJSON(&greeting))
		h.must(conn.WriteJSON(haclient.Object{"type": "auth", "access_token": ""}))
		if _ = conn.ReadJSON(&verdict); verdict.Type != want {
			t.Errorf("a socket from %s got %q, want %q", origin, verdict.Type, want)
		}
		_, _ = response.Body.Close(), conn.Close()
	}
}

func TestOnlyABrowserIsSentToTheLoginPage(t *testing.T) {
	h := start(t)
	nobody := caller{from: anywhere}
	for name, c := range map[string]struct {
		caller caller
		want   string
	}{
		"a navigation":          {nobody.with("Accept: text/html,*/*"), "/login?next=%2Fapi%2Fv1%2Faudit%3Flimit%3D1"},
		"with a dead cookie":    {nobody.with("Sec-Fetch-Mode: navigate", "Cookie: lk_session=a.b.c"), "/login?next=%2Fapi%2Fv1%2Faudit%3Flimit%3D1"},
		"a script":              {nobody.with("Accept: text/html", "Sec-Fetch-Mode: cors"), ""},
		"curl":                  {nobody.with("Accept: */*"), ""},
		"a bad token":           {bearer("nonsense").with("Accept: text/html"), ""},
		"refused under ingress": {byIngress("nobody").with("Accept: text/html"), ""},
	} {
		r := h.send(c.caller, "GET /api/v1/audit?limit=1")
		if got := r.header.Get("Location"); got != c.want || c.want == "" && r.status != http.StatusUnauthorized {
			t.Errorf("%s: %d to %q, want %q", name, r.status, got, c.want)
		}
	}
	if got := h.send(nobody.with("Cookie: lk_session=a.b.c"), "GET /api/").header.Get("Set-Cookie"); !strings.HasPrefix(got, "lk_session=; Path=/; Max-Age=0") {
		t.Errorf("a dead cookie is answered with %q", got)
	}
}

func TestATokenNeverExceedsWhatItsOwnerHoldsNow(t *testing.T) {
	h := start(t)
	h.addUser(policy.RoleAdmin)
	owner := h.addUser(policy.RoleUser)
	me, other := bearer(h.signIn(owner).Bearer), bearer(h.signIn(h.addUser(policy.RoleUser)).Bearer)
	expect := func(c caller, request string, want int) reply {
		t.Helper()
		r := h.send(c, request)
		if r.status != want {
			t.Errorf("%s: %d %s, want %d", request, r.status, r.body, want)
		}
		return r
	}
	become := func(edit func(*account.Profile)) {
		_, err := h.Accounts.Update(t.Context(), gateway.Operator(), owner.ID, account.Change{Edit: edit})
		h.must(err)
	}

	for _, beyond := range []string{
		`"scopes":["audit:read"]`, `"scopes":["tokens:write"]`, `"grant":{"set":["sensor.x"]}`,
		`"grant":{"templates":["{{ 1 }}"]}`, `"grant":{"services":["notify.notify"]}`, `"grant":{"fire":["bell"]}`,
	} {
		expect(me, `POST /api/v1/api-tokens {"name":"x",`+beyond+`}`, http.StatusForbidden)
	}
	var made struct {
		Wire  string
		Token struct {
			KeyID string `json:"key_id"`
			Owner string
		}
	}
	h.must(haclient.Decode([]byte(expect(me, `POST /api/v1/api-tokens {"name":"x","grant":{"control":["light.*"]}}`, http.StatusCreated).body), &made))
	key, path := bearer(made.Wire), "/api/v1/api-tokens/"+made.Token.KeyID
	if made.Token.Owner != owner.ID {
		t.Errorf("the owner is %q", made.Token.Owner)
	}
	expect(me, "PATCH "+path+` {"scopes":["users:write"]}`, http.StatusForbidden)
	expect(me, "PATCH "+path+` {"name":"Lamps"}`, http.StatusOK)
	for _, request := range []string{"GET " + path, "PATCH " + path + " {}", "POST " + path + "/rotate", "DELETE " + path} {
		expect(other, request, http.StatusNotFound)
	}
	if list := expect(other, "GET /api/v1/api-tokens", http.StatusOK); strings.Contains(list.body, made.Token.KeyID) {
		t.Error("another user's list has the token")
	}
	expect(caller{from: adminNetwork}, "GET "+path, http.StatusOK)

	const read, toggle = "GET /api/states/light.hall", `POST /api/services/light/toggle {"entity_id":"light.hall"}`
	expect(key, toggle, http.StatusOK)
	become(func(p *account.Profile) { p.GivenRole = policy.RoleReadonly })
	expect(key, toggle, http.StatusForbidden)
	expect(key, read, http.StatusOK)
	become(func(p *account.Profile) { p.GivenRole = policy.RoleGuest })
	expect(key, read, http.StatusNotFound)
	become(func(p *account.Profile) { p.GivenRole, p.Disabled = policy.RoleUser, true })
	expect(key, read, http.StatusUnauthorized)
	if shown := expect(caller{from: adminNetwork}, "GET "+path, http.StatusOK); !strings.Contains(shown.body, `"status":"suspended"`) {
		t.Errorf("the token of a disabled user is %s", shown.body)
	}
	become(func(p *account.Profile) { p.Disabled = false })
	expect(key, toggle, http.StatusOK)
}
