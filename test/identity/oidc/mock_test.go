package oidc

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"
)

// mock is a provider that asks nobody for a login, and says what a test tells it to.
type mock struct {
	*httptest.Server

	mu sync.Mutex
	script
	published *rsa.PrivateKey
	// asked is the last authorization request, and redeemed the last token request.
	asked, redeemed url.Values
	hits            map[string]int
}

type script struct {
	// claims and discovery are laid over good ones.
	claims, discovery object
	// callback is added to the callback's parameters.
	callback url.Values
	sign     func(jwt.MapClaims) string
	// replies are by path: a value to send as JSON, or a handler.
	replies object
}

func newKey() *rsa.PrivateKey {
	key, _ := rsa.GenerateKey(rand.Reader, 2048)
	return key
}

func newMock(t *testing.T, serve func(http.Handler) *httptest.Server) *mock {
	m := &mock{published: newKey(), hits: map[string]int{}}
	m.Server = serve(m)
	t.Cleanup(m.Close)
	return m
}

func (m *mock) play(s script) { m.locked(func() { m.script = s }) }

func (m *mock) locked(do func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	do()
}

func signWith(method jwt.SigningMethod, key any) func(jwt.MapClaims) string {
	return func(claims jwt.MapClaims) string {
		signed, _ := jwt.NewWithClaims(method, claims).SignedString(key)
		return signed
	}
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "private detail", code) }
}

func (m *mock) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.mu.Lock()
	m.hits[r.URL.Path]++
	reply, scripted := m.replies[r.URL.Path]
	if !scripted {
		reply = m.usualReply(r)
	}
	m.mu.Unlock()
	if handler, ok := reply.(http.HandlerFunc); ok {
		handler(w, r)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(reply)
}

func (m *mock) usualReply(r *http.Request) any {
	switch _ = r.ParseForm(); r.URL.Path {
	case "/.well-known/openid-configuration":
		document := object{"issuer": m.URL, "authorization_endpoint": m.URL + "/authorize", "token_endpoint": m.URL + "/token", "jwks_uri": m.URL + "/keys"}
		maps.Copy(document, m.discovery)
		return document
	case "/keys":
		return object{"keys": []object{{"kty": "RSA", "e": "AQAB", "n": base64.RawURLEncoding.EncodeToString(m.published.N.Bytes())}}}
	case "/authorize", "/login/oauth/authorize":
		m.asked = r.Form
		back := url.Values{"state": {r.Form.Get("state")}, "code": {"code"}}
		maps.Copy(back, m.callback)
		return sendBack(r.Form, back)
	case "/token", "/login/oauth/access_token":
		if m.redeemed = r.PostForm; oauth2.S256ChallengeFromVerifier(r.PostForm.Get("code_verifier")) != m.asked.Get("code_challenge") {
			return status(http.StatusBadRequest)
		}
		claims := jwt.MapClaims{"iss": m.URL, "aud": m.asked.Get("client_id"), "sub": "1", "nonce": m.asked.Get("nonce"), "exp": time.Now().Add(24 * time.Hour).Unix()}
		maps.Copy(claims, m.claims)
		sign := m.sign
		if sign == nil {
			sign = signWith(jwt.SigningMethodRS256, m.published)
		}
		return object{"access_token": "access", "token_type": "bearer", "id_token": sign(claims)}
	}
	return status(http.StatusNotFound)
}

func sendBack(asked, back url.Values) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if asked.Get("response_mode") != "form_post" {
			http.Redirect(w, r, asked.Get("redirect_uri")+"?"+back.Encode(), http.StatusFound)
			return
		}
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprintf(w, `<body onload="document.forms[0].submit()"><form method="post" action="%s">`, asked.Get("redirect_uri"))
		for name := range back {
			fmt.Fprintf(w, `<input type="hidden" name="%s" value="%s">`, name, html.EscapeString(back.Get(name)))
		}
	}
}

// addMock makes a provider for m, of the kind oidc unless more says otherwise.
func (h *house) addMock(slug string, m *mock, more object) {
	h.t.Helper()
	body := object{"slug": slug, "discovery_url": m.URL, "client_id": "latchkey", "client_secret": clientSecret}
	maps.Copy(body, more)
	h.expect(http.MethodPost, providers, body, "201")
}
