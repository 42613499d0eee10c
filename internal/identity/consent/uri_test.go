package consent

import (
	"strings"
	"testing"

	"latchkey/test/harness/verify"
)

func TestWhatAURIMayBe(t *testing.T) {
	for _, c := range []struct {
		uri                string
		redirect, clientID bool
	}{
		{"https://app.example/back?x=1", true, true},
		{"http://app.example/", false, true},
		{"http://localhost:3000/", true, true},
		{"http://[::1]/", true, true},
		{"http://localhost.app.example/", false, true},
		{"http://192.168.1.5/", false, true},
		{"http://192.0.2.1/", false, false},
		{"http://192.0.2.1:8080/", false, true},
		{"https://app.example/a/../b", true, false},
		{"com.example.app:/back", true, false},
		{"vscode://agent/back", true, false},
		{"javascript://app.example/", false, false},
		{"com.example.app:back", false, false},
		{"https://user@app.example/", false, false},
		{"https://app.example/#", false, false},
		{`https://app.example/\other.example`, false, false},
		{"https://\u0430pp.example/", false, false},
		{"https://%D0%B0pp.example/", false, false},
		{"https://app.example:65536/", false, false},
		{"https:///back", false, false},
		{"//app.example/", false, false},
		{"https://app.example/" + strings.Repeat("a", maxURILength), false, false},
	} {
		_, clientID := parseClientURL(c.uri)
		verify.Same(t, c.uri+" as a redirect URI and as a client id", []bool{canRegister(c.uri), clientID}, []bool{c.redirect, c.clientID})
	}
}

func TestWhereAClientMayBeAnswered(t *testing.T) {
	registered := Client{ID: registeredPrefix + "1", RedirectURIs: []string{"https://app.example/back", "http://127.0.0.1:1000/back"}}
	byURL := Client{ID: "https://app.example/"}
	for _, c := range []struct {
		client Client
		uri    string
		want   bool
	}{
		{registered, "https://app.example/back", true},
		{registered, "https://app.example/back/", false},
		{registered, "https://app.example:8443/back", false},
		{registered, "http://127.0.0.1:2000/back", true},
		{registered, "http://127.0.0.1:2000/back?x", false},
		{registered, "http://localhost:1000/back", false},
		{byURL, "https://APP.example:443/any", true},
		{byURL, "http://app.example/", false},
		{byURL, "https://app.example:8443/", false},
		{byURL, "https://sub.app.example/", false},
	} {
		_, err := c.client.verifyRedirect(c.uri)
		verify.Same(t, c.client.ID+" at "+c.uri, err == nil, c.want)
	}
}

func TestWhichResourceIsThisServer(t *testing.T) {
	for resource, want := range map[string]bool{
		"https://keys.example/home": true, "https://KEYS.example:443/home/": true, "https://keys.example/home/mcp": true,
		"https://keys.example/mcp": false, "https://keys.example/home/api": false, "https://keys.example/home?x": false,
		"http://keys.example/home": false, "https://other.example/home": false,
	} {
		verify.Same(t, resource, isOwnResource("https://keys.example/home", resource), want)
	}
}
