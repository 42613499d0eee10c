//go:build !quick

package mcp

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestNothingOutlivesTheCredential(t *testing.T) {
	g := start(t)
	stranger := &agent{t: t}
	if err := stranger.send("connect", haclient.Object{"url": g.URL + "/mcp"}, nil); err == nil || !strings.HasPrefix(err.Error(), "401") {
		t.Errorf("with no token: %v", err)
	}
	key := g.Issue(t, token.Spec{Grant: kitchen})
	a := connect(t, g, key.Wire)
	const read = `{"entity_ids": ["` + fixture.KitchenLight + `"]}`
	use[any](a, "get_state", read)
	g.Regrant(t, key.Token.KeyID, policy.Grant{Read: []string{"area:garage"}})
	a.failure("get_state", read)
	g.Revoke(t, key.Token.KeyID)
	if err := a.send("call", haclient.Object{"name": "get_overview"}, nil); err == nil || !strings.Contains(err.Error(), "revoked") {
		t.Errorf("after revocation: %v", err)
	}
}

func TestHTTP(t *testing.T) {
	g := start(t)
	good, noScope := g.Token(t, kitchen), g.Issue(t, token.Spec{Scopes: policy.AuditRead}).Wire
	limited := g.Issue(t, token.Spec{Grant: kitchen, Terms: policy.Terms{RateLimit: 1}}).Wire
	const list = `{"jsonrpc": "2.0", "id": 1, "method": "tools/list"}`
	withData := func(data string) string {
		return `{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "perform_action", "arguments":
			{"action": "light.turn_on", "area": "kitchen", "data": ` + data + `}}}`
	}
	for _, test := range []struct{ token, method, body, want, inBody string }{
		{"", "POST", list, "401 Bearer", "jsonrpc"},
		{"", "GET", "", "401 Bearer", "jsonrpc"},
		{"lk_00000000.0", "POST", list, `401 Bearer error="invalid_token"`, "not valid"},
		{noScope, "POST", list, `403 Bearer error="insufficient_scope", scope="devices:read"`, "devices:read"},
		{good, "POST", list, "200 ", "find_entities"},
		{good, "POST", `{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "get_overview"}}`, "200 ", "Kitchen"},
		{good, "GET", "", "405 ", ""},
		{good, "POST", "[" + list + "]", "400 ", "-32600"},
		{good, "POST", "{", "400 ", "-32700"},
		{good, "POST", withData(`{"brightness": 1e999}`), "400 ", "-32700"},
		{good, "POST", withData(`{"effect": "\ud800"}`), "400 ", "-32700"},
		{good, "POST", withData(`{"effect": ` + strings.Repeat("[", 2000) + strings.Repeat("]", 2000) + `}`), "400 ", "-32700"},
		{limited, "POST", list, "200 ", "find_entities"},
		{limited, "POST", list, "429 ", "rate limit"},
	} {
		r, err := http.NewRequestWithContext(t.Context(), test.method, g.URL+"/mcp", strings.NewReader(test.body))
		verify.NoError(t, err)
		// As a reverse proxy on this machine would send it, for an app on another site.
		r.Host = "keys.home.example"
		r.Header = http.Header{"Content-Type": {"application/json"}, "Origin": {"https://agent.example"}}
		if test.token != "" {
			r.Header.Set("Authorization", "Bearer "+test.token)
		}
		reply, err := http.DefaultClient.Do(r)
		verify.NoError(t, err)
		body, err := io.ReadAll(reply.Body)
		verify.NoError(t, err)
		reply.Body.Close()
		got := fmt.Sprint(reply.StatusCode, " ", reply.Header.Get("WWW-Authenticate"))
		if !strings.HasPrefix(got, test.want) || !strings.Contains(string(body), test.inBody) || reply.Header.Get("Mcp-Session-Id") != "" {
			t.Errorf("%s %.200s:\n got %s %.300s\nwant %s with %q", test.method, test.body, got, body, test.want, test.inBody)
		}
	}
}

type bearer string

func (b bearer) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Header.Set("Authorization", "Bearer "+string(b))
	return http.DefaultTransport.RoundTrip(r)
}

// The Go client speaks the newest revision of the protocol, in which lists may be cached.
func TestGoClient(t *testing.T) {
	g := start(t)
	session, err := sdk.NewClient(&sdk.Implementation{Name: "test"}, nil).Connect(deadline(t), &sdk.StreamableClientTransport{
		Endpoint: g.URL + "/mcp", HTTPClient: &http.Client{Transport: bearer(g.Token(t, kitchen))},
	}, nil)
	verify.NoError(t, err)
	defer session.Close()
	tools, err := session.ListTools(t.Context(), nil)
	verify.NoError(t, err)
	verify.Same(t, "the list", fmt.Sprint(len(tools.Tools), " ", tools.CacheScope), "7 private")
	result, err := session.CallTool(t.Context(), &sdk.CallToolParams{Name: "find_entities", Arguments: haclient.Object{"domain": "cover"}})
	verify.NoError(t, err)
	if !strings.Contains(fmt.Sprint(result.StructuredContent), fixture.KitchenWindow) {
		t.Errorf("found %v", result.StructuredContent)
	}
}
