package server_test

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

const wall = "http://wall.local:3000"

func listingWall(opts *server.Options) { opts.CORSOrigins = []string{wall} }

// fromPage takes each header as "Name: value".
func (f *fixture) fromPage(origin, method, path string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, "http://latchkey.local"+path, nil)
	for _, line := range append(headers, "Origin: "+origin) {
		name, value, _ := strings.Cut(line, ": ")
		r.Header.Add(name, value)
	}
	return f.send(r)
}

func TestWhatAListedPageMayRead(t *testing.T) {
	listed, unset := newFixture(t, listingWall), newFixture(t)
	trusting := newFixture(t, listingWall, func(opts *server.Options) {
		opts.Networks = []server.Network{{Prefix: netip.MustParsePrefix("192.0.2.0/24"), Role: policy.RoleAdmin}}
	})
	wire := listed.issue(token.Spec{Grant: policy.Grant{Read: []string{"*"}}}).Wire
	good := "Authorization: Bearer " + wire
	for name, c := range map[string]struct {
		reply    *httptest.ResponseRecorder
		want     string
		readable bool
	}{
		"a token":                 {listed.fromPage(wall, "GET", "/api/signed-in", good), "200 token", true},
		"a bad token":             {listed.fromPage(wall, "GET", "/api/signed-in", good+"0"), "401 invalid_token", true},
		"no such route":           {listed.fromPage(wall, "GET", "/api/nothing", good), "404 door", true},
		"no token":                {listed.fromPage(wall, "GET", "/api/signed-in"), "401 missing_credential", true},
		"a trusted network":       {trusting.fromPage(wall, "GET", "/api/signed-in"), "403 other_origin", true},
		"a cookie":                {listed.fromPage(wall, "GET", "/api/signed-in", "Cookie: lk_session=a.b.c"), "403 other_origin", true},
		"an open route":           {listed.fromPage(wall, "GET", "/api/public"), "200 anonymous", false},
		"a query that is ignored": {listed.fromPage(wall, "GET", "/api/public?token="+wire), "200 anonymous", false},
		"another port":            {listed.fromPage(wall+"1", "GET", "/api/signed-in", good), "200 token", false},
		"another scheme":          {listed.fromPage("https://wall.local:3000", "GET", "/api/signed-in", good), "200 token", false},
		"no origin to speak of":   {listed.fromPage("null", "GET", "/api/signed-in", good), "200 token", false},
		"no setting":              {unset.fromPage(wall, "GET", "/api/signed-in", good), "401 invalid_token", false},
	} {
		header, want := c.reply.Header(), map[bool]string{true: wall}[c.readable]
		if answer(c.reply) != c.want || header.Get("Access-Control-Allow-Origin") != want || header["Access-Control-Allow-Credentials"] != nil {
			t.Errorf("%s: got %s with %v, want %s for %q", name, answer(c.reply), header, c.want, want)
		}
	}
}

func TestPreflight(t *testing.T) {
	f := newFixture(t, listingWall)
	ask := func(origin string) *httptest.ResponseRecorder {
		return f.fromPage(origin, http.MethodOptions, "/api/signed-in", "Access-Control-Request-Method: DELETE", "Access-Control-Request-Private-Network: true",
			"Access-Control-Request-Headers: authorization,Mcp-Param-Room, x-forwarded-host,x-forwarded-for,x-csrf-token,x-remote-user-id")
	}
	reply := ask(wall)
	for name, want := range map[string]string{
		"Origin": wall, "Credentials": "", "Private-Network": "true", "Methods": "GET, HEAD, POST, PUT, PATCH, DELETE",
		"Headers": "accept, accept-language, authorization, cache-control, content-type, idempotency-key, if-match, last-event-id, pragma, x-requested-with, mcp-param-room",
	} {
		if got := reply.Header().Get("Access-Control-Allow-" + name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	if reply.Code != http.StatusNoContent || reply.Header().Get("Vary") != "Origin" || len(f.refusals()) > 0 {
		t.Errorf("got %d with %v, and the refusals %v", reply.Code, reply.Header(), f.refusals())
	}
	for name := range ask("http://other.local").Header() {
		if strings.HasPrefix(name, "Access-Control-") {
			t.Errorf("a page that is not listed gets %s", name)
		}
	}
}
