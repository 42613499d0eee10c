//go:build !quick

package oidc

import (
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"latchkey/internal/config"
	"latchkey/test/harness/verify"
)

const wellKnown = "/.well-known/openid-configuration"

func TestFaultyTokens(t *testing.T) {
	t.Parallel()
	h, m := start(t), newMock(t, httptest.NewServer)
	h.addMock("mock", m, object{"admit_guests": true})
	const invalid, unavailable = "invalid_id_token", "provider_unavailable"
	leaks := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
	})
	for name, c := range map[string]struct {
		script
		code string
	}{
		"nothing wrong":           {script{}, ""},
		"several audiences":       {script{claims: object{"aud": []string{"other", "latchkey"}, "azp": "latchkey"}}, ""},
		"another issuer":          {script{claims: object{"iss": string(first)}}, invalid},
		"another audience":        {script{claims: object{"aud": "other"}}, invalid},
		"another party":           {script{claims: object{"aud": []string{"other", "latchkey"}, "azp": "other"}}, invalid},
		"expired":                 {script{claims: object{"exp": time.Now().Add(-time.Hour).Unix()}}, invalid},
		"no subject":              {script{claims: object{"sub": ""}}, invalid},
		"another key":             {script{sign: signWith(jwt.SigningMethodRS256, newKey())}, invalid},
		"unsigned":                {script{sign: signWith(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType)}, invalid},
		"signed with our secret":  {script{sign: signWith(jwt.SigningMethodHS256, []byte(clientSecret))}, invalid},
		"no ID token":             {script{replies: object{"/token": object{"access_token": "access"}}}, invalid},
		"no access token":         {script{replies: object{"/token": object{}}}, "exchange_failed"},
		"a token endpoint down":   {script{replies: object{"/token": status(http.StatusBadGateway)}}, unavailable},
		"a token endpoint moving": {script{replies: object{"/token": leaks}}, "exchange_failed"},
	} {
		m.play(c.script)
		b := h.browser("")
		expect(t, name, param(b.signIn("mock"), "error"), c.code)
		expect(t, name+" signs in", b.role() == "guest", c.code == "")
	}
	m.locked(func() { expect(t, "redirects followed", m.hits["/elsewhere"], 0) })
	if strings.Contains(h.audited("")+h.Log(), "private detail") {
		t.Error("a provider's reply is on record")
	}

	m.locked(func() { m.script, m.published = script{}, newKey() })
	expect(t, "after the provider changes its key", h.browser("").signIn("mock"), "/")
}

func TestDiscoveryIsLazyAndCached(t *testing.T) {
	t.Parallel()
	m := newMock(t, httptest.NewServer)
	m.play(script{replies: object{wellKnown: status(http.StatusServiceUnavailable)}})
	h := start(t, func(cfg *config.Config) { cfg.OIDCDiscoveryURL, cfg.OIDCClientID = m.URL, "latchkey" })
	h.add("home", first, nil)
	asked := func() (n int) { m.locked(func() { n = m.hits[wellKnown] }); return n }
	h.expect(http.MethodGet, oauth+"providers", nil, "200")
	expect(t, "requests before anyone sets out", asked(), 0)

	for range 3 {
		expect(t, "while it is down", h.browser("").signIn("oidc"), "/login?error=provider_unavailable")
	}
	expect(t, "requests while it is down", asked(), 1)
	expectIn(t, "the audit log", h.audited("auth.login"), "status 503")
	h.signedIn("home", first.account(t, roles("member")))

	m.play(script{claims: roles("member")})
	h.clock.Advance(5 * time.Second)
	h.signedIn("oidc", "")
	h.signedIn("oidc", "")
	expect(t, "requests once it is up", asked(), 2)
	h.clock.Advance(time.Hour)
	h.signedIn("oidc", "")
	expect(t, "requests an hour later", asked(), 3)
}

func TestAHungProviderHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	h, m := start(t, fromSettings(t, first)), newMock(t, httptest.NewServer)
	h.addMock("mock", m, nil)
	reached, ended := make(chan struct{}), make(chan string, 1)
	m.play(script{replies: object{wellKnown: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		close(reached)
		<-r.Context().Done()
	})}})
	go func() {
		defer close(ended)
		ended <- h.browser("").signIn("mock")
	}()
	<-reached
	h.signedIn("oidc", first.account(t, roles("member")))
	expect(t, "the hung provider's sign-in", <-ended, "/login?error=provider_unavailable")
}

func TestTheTestOfAProvider(t *testing.T) {
	t.Parallel()
	m, untrusted := newMock(t, httptest.NewTLSServer), start(t)
	roots := filepath.Join(t.TempDir(), "ca.pem")
	verify.NoError(t, os.WriteFile(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: m.Certificate().Raw}), 0o600))
	h := start(t, fromSettings(t, first), func(cfg *config.Config) { cfg.OIDCCAFile = roots })
	h.addMock("mock", m, nil)
	untrusted.addMock("mock", m, nil)

	expectIn(t, "without oidc_ca_file", untrusted.expect(http.MethodPost, providers+"/mock/test", nil, "200"), "unknown authority")
	expectIn(t, "the real one", h.expect(http.MethodPost, providers+"/oidc/test", nil, "200"), `"ok":true,"problem":null,"issuer":"`+string(first)+`","ends_sessions":true`)
	for want, s := range map[string]script{
		`"ok":true`:             {discovery: object{"issuer": m.URL + "/"}},
		"calls itself":          {discovery: object{"issuer": string(first)}},
		"names no":              {discovery: object{"token_endpoint": ""}},
		"not an https URL":      {discovery: object{"token_endpoint": "http://127.0.0.1:1/token"}},
		"javascript:":           {discovery: object{"end_session_endpoint": "javascript:alert(1)"}},
		"give it a signing key": {discovery: object{"id_token_signing_alg_values_supported": []string{"HS256"}}},
		"over 1 MiB":            {discovery: object{"padding": strings.Repeat("a", 1<<20)}},
		"not the JSON":          {replies: object{wellKnown: status(http.StatusOK)}},
		"status 404":            {replies: object{"/keys": status(http.StatusNotFound)}},
		"no signing key":        {replies: object{"/keys": object{}}},
	} {
		m.play(s)
		expectIn(t, "the test", h.expect(http.MethodPost, providers+"/mock/test", nil, "200"), want)
	}
}
