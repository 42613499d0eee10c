package consent

import (
	"maps"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"

	"latchkey/test/harness/haclient"
)

const (
	agentCallback = "https://agent.example/callback"
	webAppURL     = "http://dashboard.example:3000/"
)

// app plays a client by hand. One with no verifier signs in as to Home Assistant.
type app struct {
	house
	id, redirect, verifier string
}

type keys struct {
	Access    string `json:"access_token"`
	Refresh   string `json:"refresh_token"`
	ExpiresIn int    `json:"expires_in"`
	Scope     string
}

func (k keys) keyID() string { return strings.Split(k.Access, ".")[0] }
func (k keys) path() string  { return "/api/v1/api-tokens/" + k.keyID() }

func (h house) registered(redirects ...string) app {
	h.t.Helper()
	redirects = append(redirects, agentCallback)
	body := h.want(http.StatusCreated, h.send(h.anyone(), "POST /auth/register", object{"client_name": "Agent", "redirect_uris": redirects}))
	return app{h, body["client_id"].(string), agentCallback, oauth2.GenerateVerifier()}
}

func (h house) webApp() app {
	return app{house: h, id: webAppURL, redirect: webAppURL + "?auth_callback=1"}
}

func (h house) bothKinds() []app { return []app{h.registered(), h.webApp()} }

// changed applies changes in the form of a query. An empty value removes its name.
func (h house) changed(values url.Values, changes []string) url.Values {
	h.t.Helper()
	more, err := url.ParseQuery(strings.Join(changes, "&"))
	h.must(err)
	maps.Copy(values, more)
	maps.DeleteFunc(values, func(_ string, value []string) bool { return value[0] == "" })
	return values
}

func (a app) authorizeURL(changes ...string) string {
	query := url.Values{"client_id": {a.id}, "redirect_uri": {a.redirect}, "response_type": {"code"}, "state": {"a b+c"}}
	if a.verifier != "" {
		query.Set("code_challenge", oauth2.S256ChallengeFromVerifier(a.verifier))
		query.Set("code_challenge_method", "S256")
	}
	return "/auth/authorize?" + a.changed(query, changes).Encode()
}

// follow plays the browser, and returns the path of the request that the consent page would show.
func (h house) follow(authorizeURL string) string {
	h.t.Helper()
	reply := h.send(h.anyone(), "GET "+strings.TrimPrefix(authorizeURL, h.URL), nil)
	request, ok := strings.CutPrefix(reply.Header.Get("Location"), "/consent?request=")
	if reply.Status != http.StatusFound || !ok {
		h.t.Fatalf("%s did not lead to the consent page: %s", authorizeURL, reply)
	}
	return "/api/v1/consent/" + request
}

// approve returns the URL to which the browser goes.
func (h house) approve(by person, authorizeURL string, key object) string {
	h.t.Helper()
	return h.want(http.StatusOK, h.send(by.Client, "POST "+h.follow(authorizeURL)+"/approve", key))["redirect_to"].(string)
}

func (h house) queryOf(uri string) url.Values {
	h.t.Helper()
	parsed, err := url.Parse(uri)
	h.must(err)
	return parsed.Query()
}

func (a app) code(by person, key object) string {
	a.t.Helper()
	return a.queryOf(a.approve(by, a.authorizeURL(), key)).Get("code")
}

func (a app) redeem(code string, changes ...string) *haclient.Response {
	a.t.Helper()
	form := url.Values{"grant_type": {"authorization_code"}, "client_id": {a.id}, "code": {code}, "code_verifier": {a.verifier}}
	return a.send(a.anyone(), "POST /auth/token", a.changed(form, changes))
}

func (a app) refresh(token string, changes ...string) *haclient.Response {
	a.t.Helper()
	form := url.Values{"grant_type": {"refresh_token"}, "client_id": {a.id}, "refresh_token": {token}}
	return a.send(a.anyone(), "POST /auth/token", a.changed(form, changes))
}

func (h house) keysOf(reply *haclient.Response) (k keys) {
	h.t.Helper()
	h.want(http.StatusOK, reply)
	h.must(reply.Decode(&k))
	return k
}

// signsIn goes through the whole flow for the kitchen lights.
func (a app) signsIn() keys {
	a.t.Helper()
	return a.keysOf(a.redeem(a.code(a.owner, kitchenKey)))
}
