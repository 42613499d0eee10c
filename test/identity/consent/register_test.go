package consent

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestRegistrationChecksTheClient(t *testing.T) {
	h := start(t)
	register := func(body any) string { return outcome(h.send(h.anyone(), "POST /auth/register", body)) }
	const badURI, badMetadata = "400 invalid_redirect_uri", "400 invalid_client_metadata"
	for uri, want := range map[string]string{
		agentCallback + "?a=b": "201", "http://localhost/cb": "201", "http://[::1]:1000/": "201", "com.example.app:/cb": "201", "vscode://a.b/cb": "201",
		"": badURI, "/cb": badURI, "https://": badURI, "http://agent.example/": badURI, "http://localhost.agent.example/": badURI,
		"javascript:alert(1)": badURI, "JavaScript://a.b/%0aalert(1)": badURI, "data:text/html,x": badURI, "file:///etc": badURI,
		agentCallback + "#part": badURI, "https://user@agent.example/": badURI, agentCallback + strings.Repeat("x", 1024): badURI,
	} {
		h.same(uri, register(object{"redirect_uris": []string{uri}}), want)
	}
	uris := []string{agentCallback}
	for _, test := range []struct {
		body any
		want string
	}{
		{object{}, badURI},
		{object{"redirect_uris": slices.Repeat(uris, 11)}, badURI},
		{object{"redirect_uris": agentCallback}, badMetadata},
		{[]int{}, badMetadata},
		{object{"redirect_uris": uris, "grant_types": []string{"client_credentials"}}, badMetadata},
		{object{"redirect_uris": uris, "response_types": []string{"token"}}, badMetadata},
		{object{"redirect_uris": uris, "client_name": strings.Repeat("x", 40_000)}, "413 invalid_request"},
	} {
		h.same(fmt.Sprintf("%.100v", test.body), register(test.body), test.want)
	}

	got := h.want(http.StatusCreated, h.send(h.anyone(), "POST /auth/register", object{
		"redirect_uris": uris, "client_name": " An\n\u202eagent\x00 " + strings.Repeat("é", 100), "client_uri": "javascript:alert(1)",
		"logo_uri": "https://agent.example/logo.png", "token_endpoint_auth_method": "client_secret_basic",
	}))
	h.same("the registration", got, object{
		"client_id": got["client_id"], "client_id_issued_at": json.Number(fmt.Sprint(h.clock.Now().Unix())),
		"client_name": "An agent " + strings.Repeat("é", 51), "redirect_uris": []any{agentCallback},
		"grant_types": []any{"authorization_code", "refresh_token"}, "response_types": []any{"code"}, "token_endpoint_auth_method": "none",
	})
}

func TestRegistrationIsRateLimited(t *testing.T) {
	h := start(t)
	for range 20 {
		h.registered()
	}
	reply := h.send(h.anyone(), "POST /auth/register", object{"redirect_uris": []string{agentCallback}})
	h.same("one more", []string{outcome(reply), reply.Header.Get("Retry-After")}, []string{"429 too_many_requests", "180"})
	h.clock.Advance(181 * time.Second)
	h.registered()
}

func TestOnlyUnusedClientsAreDropped(t *testing.T) {
	h := start(t)
	known := func(a app) bool { return h.send(h.anyone(), "GET "+a.authorizeURL(), nil).Status == http.StatusFound }
	used, oldest, next := h.registered(), h.registered(), h.registered()
	h.Revoke(t, used.signsIn().keyID())
	var newest app
	for range 499 {
		h.clock.Advance(181 * time.Second)
		newest = h.registered()
	}
	h.same("with 501 unused", []bool{known(used), known(oldest), known(next)}, []bool{true, false, true})
	h.clock.Advance(7*24*time.Hour - time.Second)
	h.same("within a week", known(newest), true)
	h.clock.Advance(time.Second)
	h.same("after a week", []bool{known(used), known(newest)}, []bool{true, false})
}
