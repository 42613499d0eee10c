package signin

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

func TestLoginReply(t *testing.T) {
	s := newSite(t)
	u, c := s.addUser("owner", policy.RoleAdmin), s.client()
	got := answer.As[api.SignedIn](c.login("owner", password).Want(http.StatusOK))
	if got.Token == "" || got.AccessToken != got.Token || got.TokenType != "Bearer" || got.ExpiresIn != 86400 ||
		got.User.ID != u.ID || *got.User.Role != policy.RoleAdmin || len(got.User.Scopes) != len(policy.AllScopes.Names()) {
		t.Errorf("the reply is %+v", got)
	}
	c.read().Want(http.StatusOK, "light.")
	s.program(got.Token).read().Want(http.StatusOK, "light.")
	if row := s.wantRow("auth.login", ""); row.Actor != (audit.Actor{Source: "session", ID: u.ID, Name: "owner", Address: c.address}) {
		t.Errorf("the audit row is %+v", row)
	}
}

func TestLoginRequests(t *testing.T) {
	s := newSite(t)
	s.addUser("keeper", policy.RoleAdmin)
	for _, test := range []struct {
		body   any
		status int
		text   string
	}{
		{object{"username": "  KEEPER ", "password": password}, 200, "keeper"},
		{object{"email": "Keeper@Example.org", "password": password}, 200, "keeper"},
		{object{"username": "keeper@example.org", "password": password}, 200, "keeper"},
		{object{"username": "keeper", "password": password, "next": "/tokens?page=2"}, 200, `"next":"/tokens?page=2"`},
		{object{"username": "keeper", "password": password, "next": "//example.org"}, 200, `"next":"/"`},
		{object{"username": "keeper", "password": password + " "}, 401, "INVALID_CREDENTIALS"},
		{object{"username": "keeper", "password": strings.Repeat("x", 100_000)}, 401, "INVALID_CREDENTIALS"},
		{object{"username": "\u212aeeper", "password": password}, 401, "INVALID_CREDENTIALS"},
		{object{"username": "keeper\x00", "password": password}, 401, "INVALID_CREDENTIALS"},
		{object{"username": "nobody", "password": password}, 401, "INVALID_CREDENTIALS"},
		{object{}, 422, `"username"`},
		{object{"username": " ", "password": password}, 422, `"username"`},
		{object{"username": "keeper"}, 422, `"password"`},
		{object{"username": "keeper", "email": "other@example.org", "password": password}, 422, `"email"`},
		{object{"username": "keeper", "password": password, "ha_token": "x"}, 422, `"ha_token"`},
		{object{"username": "keeper", "password": password, "role": "admin"}, 422, "UNKNOWN_FIELD"},
		{"{", 400, "BAD_REQUEST"},
	} {
		got := s.client().do("POST /api/auth/login", test.body).Want(test.status, test.text)
		if set := len(got.Cookies()) > 0; set != (test.status == http.StatusOK) {
			t.Errorf("%s: it set the cookies %v", got, got.Cookies())
		}
	}
}

func TestCookies(t *testing.T) {
	s := newSite(t)
	s.addUser("owner", policy.RoleAdmin)
	for _, test := range []struct {
		remember      bool
		scheme, lasts string
		secure        string
	}{
		{false, "http", "", ""},
		{true, "http", "; Max-Age=2592000", ""},
		{false, "https", "", "; Secure"},
	} {
		want := map[string]string{
			"lk_session": "lk_session=; Path=/; Max-Age=900; HttpOnly" + test.secure + "; SameSite=Lax",
			"lk_refresh": "lk_refresh=; Path=/" + test.lasts + "; HttpOnly" + test.secure + "; SameSite=Lax",
			"lk_csrf":    "lk_csrf=; Path=/" + test.lasts + test.secure + "; SameSite=Lax",
		}
		c, body := s.client(), object{"username": "owner", "password": password, "remember_me": test.remember}
		for _, reply := range []answer.Answer{
			c.do("POST /auth/login", body, "X-Forwarded-Proto", test.scheme), c.do("POST /auth/refresh", nil, "X-Forwarded-Proto", test.scheme),
		} {
			got := map[string]string{}
			for name, cookie := range reply.Want(http.StatusOK).Cookies() {
				got[name] = strings.Replace(cookie.Raw, cookie.Value, "", 1)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("%s, %+v: %s", reply.Route, test, diff)
			}
		}
	}
}

func TestBearerIsRenewedInItsLastHour(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	// A cookie's JWT is always in its last hour, and must not buy a day.
	s.program(browser.cookies["lk_session"]).read().Want(http.StatusOK).WantHeader("X-Refresh-Token", "")

	old := s.program(browser.jwt)
	s.clock.Advance(23*time.Hour - time.Second)
	old.read().Want(http.StatusOK).WantHeader("X-Refresh-Token", "")
	s.clock.Advance(30 * time.Minute)
	fresh := s.program(old.read().Want(http.StatusOK).Header.Get("X-Refresh-Token"))

	s.restart()
	s.clock.Advance(22 * time.Hour)
	old.read().Want(http.StatusUnauthorized).WantHeader("WWW-Authenticate", `Bearer error="invalid_token"`)
	fresh.read().Want(http.StatusOK).WantHeader("X-Refresh-Token", "")
	s.clock.Advance(2 * time.Hour)
	fresh.read().Want(http.StatusUnauthorized)
}

func TestLifetimesAreSettings(t *testing.T) {
	s := newSite(t, func(cfg *config.Config) {
		cfg.BearerLifetime, cfg.CookieLifetime, cfg.SessionLifetime, cfg.RememberLifetime = 3*time.Hour, time.Minute, time.Hour, 5*time.Hour
	})
	brief, remembered := s.signedIn("owner", policy.RoleAdmin), s.client()
	got := remembered.do("POST /auth/login", object{"username": "owner", "password": password, "remember_me": true}).Want(http.StatusOK, `"expires_in":10800`)
	if cookies := got.Cookies(); cookies["lk_session"].MaxAge != 60 || cookies["lk_refresh"].MaxAge != 5*3600 {
		t.Errorf("the cookies are %v", cookies)
	}
	s.clock.Advance(time.Minute)
	brief.read().Want(http.StatusUnauthorized)
	s.clock.Advance(time.Hour)
	brief.refresh().Want(http.StatusUnauthorized)
	s.program(brief.jwt).read().Want(http.StatusOK)
	for range 2 {
		s.clock.Advance(3 * time.Hour)
		remembered.refresh().Want(http.StatusOK)
	}
	s.program(brief.jwt).read().Want(http.StatusUnauthorized)
	s.clock.Advance(5 * time.Hour)
	remembered.wantEnded()
}

func TestOnlyOurOwnJWTsWork(t *testing.T) {
	secret := []byte(strings.Repeat("s", 32))
	s := newSite(t, func(cfg *config.Config) { cfg.JWTSecret = string(secret) })
	browser := s.signedIn("owner", policy.RoleAdmin)
	for _, test := range []struct {
		name   string
		method jwt.SigningMethod
		key    any
		claim  string
		value  any
		status int
	}{
		{"as issued", jwt.SigningMethodHS256, secret, "", nil, 200},
		{"HS512", jwt.SigningMethodHS512, secret, "", nil, 401},
		{"unsigned", jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, "", nil, 401},
		{"another key", jwt.SigningMethodHS256, []byte(strings.Repeat("t", 32)), "", nil, 401},
		{"another issuer", jwt.SigningMethodHS256, secret, "iss", "other", 401},
		{"another audience", jwt.SigningMethodHS256, secret, "aud", "other", 401},
		{"no audience", jwt.SigningMethodHS256, secret, "aud", nil, 401},
		{"no expiry", jwt.SigningMethodHS256, secret, "exp", nil, 401},
		{"expired", jwt.SigningMethodHS256, secret, "exp", s.clock.Now().Unix(), 401},
		{"no session", jwt.SigningMethodHS256, secret, "sid", nil, 401},
		{"an unknown session", jwt.SigningMethodHS256, secret, "sid", "ses_other", 401},
	} {
		claims := jwt.MapClaims{}
		_, _, err := jwt.NewParser().ParseUnverified(browser.jwt, claims)
		s.must(err)
		if claims[test.claim] = test.value; test.value == nil {
			delete(claims, test.claim)
		}
		signed, err := jwt.NewWithClaims(test.method, claims).SignedString(test.key)
		s.must(err)
		got := s.program(signed).read()
		if challenged := got.Header.Get("WWW-Authenticate") == `Bearer error="invalid_token"`; got.Status != test.status || challenged != (test.status == 401) {
			t.Errorf("%s: %d, %v", test.name, got.Status, got.Header)
		}
	}
	s.restart(func(cfg *config.Config) { cfg.JWTSecret = strings.Repeat("t", 32) })
	browser.wantEnded()
}

func TestNavigationIsSentToLogin(t *testing.T) {
	s := newSite(t)
	req, err := http.NewRequest(http.MethodGet, s.URL+"/api/v1/audit?format=csv", nil)
	s.must(err)
	req.Header.Set("Accept", "text/html")
	response, err := http.DefaultTransport.RoundTrip(req)
	s.must(err)
	defer response.Body.Close()
	if got := response.Header.Get("Location"); got != "/login?next=%2Fapi%2Fv1%2Faudit%3Fformat%3Dcsv" {
		t.Errorf("%s to %q", response.Status, got)
	}
}

func TestWhoami(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("reader", policy.RoleReadonly)
	stale := s.client()
	stale.cookies["lk_session"] = "a.b.c"
	for _, c := range []*client{s.client(), s.program("nonsense"), s.program("lk_00000000." + strings.Repeat("0", 32)), stale} {
		c.do("GET /auth/whoami", nil).Want(http.StatusOK, `{"authenticated":false,"source":"anonymous","user":null,"tenants":[]}`)
	}
	for _, c := range []*client{browser, s.program(browser.jwt)} {
		c.do("GET /auth/whoami", nil).Want(http.StatusOK, `"authenticated":true,"source":"session"`, `"username":"reader"`, `"role":"readonly"`,
			`"scopes":["devices:read","automations:read","areas:read","scenes:read","plugins:read"]`)
	}
	owned := answer.As[api.IssuedToken](browser.do("POST /api-tokens", object{"name": "Tablet", "grant": object{"read": []string{"light.*"}}}).Want(http.StatusCreated))
	want := api.Whoami{Authenticated: true, Tenants: []api.Membership{}, Source: "token", User: &api.Identity{ID: owned.Token.KeyID, Name: "Tablet", Scopes: []string{"devices:read"}}}
	if diff := cmp.Diff(want, s.program(owned.Wire).whoami()); diff != "" {
		t.Error(diff)
	}
}

func TestTokensAreNotPeople(t *testing.T) {
	s := newSite(t)
	c := s.program(s.Issue(t, token.Spec{Scopes: policy.AllScopes, Grant: policy.Grant{Control: []string{policy.WholeHome}}}).Wire)
	for _, route := range []string{
		"POST /auth/logout", "POST /auth/logout-all", "GET /auth/sessions", "DELETE /auth/sessions/any", "PUT /auth/change-password", "PATCH /auth/profile",
	} {
		c.do(route, nil).Want(http.StatusForbidden)
	}
}

func TestPasswordsAreOffUnderIngress(t *testing.T) {
	s := newSite(t)
	browser := s.signedIn("owner", policy.RoleAdmin)
	s.restart(underIngress)
	browser.wantEnded()
	s.client().login("owner", password).Want(http.StatusForbidden, "PASSWORDS_OFF")
	s.client().do("GET /setup/status", nil).Want(http.StatusOK, `"auth_strategy":"ha-ingress","methods":["ha_token"]`)
	s.wantRow("auth.login", "passwords_off")

	s.restart(underIngress, func(cfg *config.Config) { cfg.LocalAccounts = true })
	s.browserOf("owner").read().Want(http.StatusOK)
	s.client().do("GET /setup/status", nil).Want(http.StatusOK, `"methods":["password","ha_token"]`)
}

func TestNoSecretIsKept(t *testing.T) {
	s := newSite(t, func(cfg *config.Config) { cfg.LogLevel = -4 })
	browser := s.signedIn("owner", policy.RoleAdmin)
	s.client().login(otherPassword, password).Want(http.StatusUnauthorized) // Typed in the wrong field.
	s.client().login("owner", otherPassword).Want(http.StatusUnauthorized)
	s.wantNotKept(password, otherPassword, browser.jwt, browser.cookies["lk_session"], browser.cookies["lk_refresh"], browser.cookies["lk_csrf"])
	if !strings.Contains(s.kept(), "$argon2id$v=19$m=19456,t=2,p=1$") {
		t.Error("no Argon2id hash is stored")
	}
}

// kept stops the gateway, and returns its log and all its files.
func (s *site) kept() string {
	s.t.Helper()
	s.Stop()
	all := []string{s.Log()}
	files, err := os.ReadDir(s.DataDir)
	s.must(err)
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(s.DataDir, file.Name()))
		s.must(err)
		all = append(all, string(content))
	}
	return fmt.Sprint(all)
}

func (s *site) wantNotKept(secrets ...string) {
	s.t.Helper()
	kept := s.kept()
	for _, secret := range secrets {
		if strings.Contains(kept, secret) {
			s.t.Errorf("%q is in the log or the data directory", secret)
		}
	}
}
