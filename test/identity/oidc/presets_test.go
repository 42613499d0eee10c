package oidc

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"latchkey/test/harness/verify"

	"github.com/golang-jwt/jwt/v5"
)

func TestGoogle(t *testing.T) {
	t.Parallel()
	h, m := start(t), newMock(t, httptest.NewServer)
	h.addTenant("flat")
	h.addMock("", m, object{
		"kind": "google", "roles": object{"admin": []string{"Kin@example.org"}, "member": []string{"hd:example.com"}},
		"tenants": []object{{"group": "lodger@example.org", "tenant": "flat", "role": "viewer"}},
	})
	verified := func(address string) object { return object{"email": address, "email_verified": true} }
	for name, c := range map[string]struct {
		claims        object
		role, tenants string
	}{
		"a listed address":        {verified("kin@example.org"), "admin", ""},
		"unverified":              {object{"email": "kin@example.org", "email_verified": false}, "nobody", ""},
		"the Kelvin sign":         {verified("\u212Ain@example.org"), "nobody", ""},
		"the Workspace domain":    {object{"hd": "example.com"}, "readonly", ""},
		"an address that ends so": {verified("anyone@example.com"), "nobody", ""},
		"a roles claim":           {roles("admin", "kin@example.org"), "nobody", ""},
		"a tenant's address":      {verified("lodger@example.org"), "guest", "flat:viewer"},
	} {
		c.claims["sub"] = name
		m.play(script{claims: c.claims, callback: url.Values{"authuser": {"0"}, "scope": {"email"}}})
		b := h.browser("")
		b.signIn("google")
		expect(t, name, b.role(), c.role)
		expect(t, name, h.tenantsOf(b.user().ID), c.tenants)
	}
}

func newAppleKey(t *testing.T, curve elliptic.Curve) (key *ecdsa.PrivateKey, p8 string) {
	key, err := ecdsa.GenerateKey(curve, rand.Reader)
	verify.NoError(t, err)
	der, err := x509.MarshalPKCS8PrivateKey(key)
	verify.NoError(t, err)
	return key, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}

func TestApple(t *testing.T) {
	t.Parallel()
	h, m := start(t), newMock(t, httptest.NewServer)
	key, p8 := newAppleKey(t, elliptic.P256())
	h.addMock("", m, object{"kind": "apple", "client_secret": p8, "apple_team_id": "TEAM", "apple_key_id": "KEY", "roles": object{"operator": []string{"parent@example.org"}}})
	posted := url.Values{"user": {`{"name": {"firstName": "The", "lastName": "Parent"}, "email": "parent@example.org"}`}, "id_token": {"posted-token"}}

	m.play(script{claims: object{"sub": "2"}, callback: posted})
	expect(t, "an address in the form alone", h.browser("").signIn("apple"), "/login?error=no_role")
	m.play(script{callback: url.Values{"error": {"user_cancelled_authorize"}}})
	expect(t, "cancelled", h.browser("").signIn("apple"), "/login?error=access_denied")

	signed := object{"email": "parent@example.org", "email_verified": "true"}
	m.play(script{claims: signed, callback: posted})
	b := h.signedIn("apple", "")
	expect(t, "the role", b.role(), "user")
	expect(t, "the form's token is in a URL", strings.Contains(strings.Join(b.visited, " "), "posted-token"), false)
	m.play(script{claims: signed})
	expect(t, "the name, which comes only once", h.signedIn("apple", "").user().Name, "The Parent")

	m.locked(func() {
		expect(t, "response_mode", m.asked.Get("response_mode"), "form_post")
		secret, err := jwt.Parse(m.redeemed.Get("client_secret"), func(*jwt.Token) (any, error) { return &key.PublicKey, nil },
			jwt.WithValidMethods([]string{"ES256"}), jwt.WithIssuer("TEAM"), jwt.WithSubject("latchkey"), jwt.WithAudience(m.URL),
			jwt.WithExpirationRequired(), jwt.WithTimeFunc(h.clock.Now))
		verify.NoError(t, err)
		expect(t, "the key id", secret.Header["kid"], "KEY")
	})
}

func TestGitHub(t *testing.T) {
	t.Parallel()
	h, m := start(t), newMock(t, httptest.NewServer)
	h.addMock("", m, object{
		"kind": "github", "discovery_url": nil, "github_url": m.URL,
		"roles": object{"admin": []string{"Owner", "id:7"}, "operator": []string{"team:family/parents"}, "member": []string{"org:family"}},
	})
	answer := func(id int, login string, more object) {
		replies := object{
			"/api/v3/user": http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				expect(t, "Authorization", r.Header.Get("Authorization"), "Bearer access")
				_ = json.NewEncoder(w).Encode(object{"id": id, "login": login, "email": "public@example.org"})
			}),
			"/api/v3/user/orgs": []object{}, "/api/v3/user/teams": []object{}, "/api/v3/": object{},
		}
		maps.Copy(replies, more)
		m.play(script{replies: replies, callback: url.Values{"iss": {m.URL + "/login/oauth"}}})
	}
	onPageTwo := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		orgs := slices.Repeat([]object{{"login": "other"}}, 100)
		if r.FormValue("page") == "2" {
			orgs = []object{{"login": "Family"}}
		}
		_ = json.NewEncoder(w).Encode(orgs)
	})
	team := func(org string) object {
		return object{"/api/v3/user/teams": []object{{"slug": "parents", "organization": object{"login": org}}}}
	}
	for _, c := range []struct {
		id    int
		login string
		more  object
		role  string
	}{
		{1, "owner", nil, "admin"},
		{7, "by-id", nil, "admin"},
		{2, "in-team", team("family"), "user"},
		{3, "in-org", object{"/api/v3/user/orgs": onPageTwo}, "readonly"},
		{4, "in-another-team", team("other"), "nobody"},
		{5, "admin", nil, "nobody"},
		{6, "family", nil, "nobody"},
		{0, "owner", nil, "nobody"},
	} {
		answer(c.id, c.login, c.more)
		b := h.browser("")
		b.signIn("github")
		expect(t, c.login, b.role(), c.role)
	}
	m.locked(func() {
		expect(t, "the scopes", m.asked.Get("scope"), "user:email read:org")
		expect(t, "the secret", m.redeemed.Get("client_secret"), clientSecret)
	})

	answer(7, "renamed", object{"/api/v3/user/emails": []object{{"email": "old@example.org", "verified": true}, {"email": "own@example.org", "primary": true, "verified": true}}})
	b := h.signedIn("github", "")
	expect(t, "the account after a new login", b.user().Name, "by-id")
	expect(t, "the address", *b.user().Email, "own@example.org")
	expect(t, "the subject", b.identities()[0].Subject, "7")
	expectIn(t, "the test", h.expect(http.MethodPost, providers+"/github/test", nil, "200"), `"ok":true`)

	answer(7, "renamed", object{"/api/v3/user/teams": status(http.StatusForbidden)})
	expect(t, "teams cannot be listed", h.browser("").signIn("github"), "/login?error=provider_unavailable")
	m.play(script{replies: object{"/login/oauth/access_token": object{"error": "bad_verification_code"}}})
	expect(t, "an error with status 200", h.browser("").signIn("github"), "/login?error=exchange_failed")
}
