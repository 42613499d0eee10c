//go:build !quick

package oidc

import (
	"encoding/json"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/config"
	"latchkey/internal/server/api"
	"latchkey/test/harness/verify"
)

func TestSignIn(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.browser(first.account(t, object{"roles": []string{"operator"}, "name": "The Parent", "email": "Parent@example.org", "email_verified": true}))

	const next = "/tokens?filter=a%20b&page=2"
	departure := b.get(publicURL + oauth + "oidc?remember_me=true&next=" + url.QueryEscape(next))
	for _, name := range []string{"state", "nonce", "code_challenge"} {
		if value := param(departure.location(), name); len(value) < 26 || value == param(b.departure("oidc"), name) {
			t.Errorf("%s is %q: short, or the same as the next sign-in's", name, value)
		}
	}
	if c := departure.Cookies()[0]; !c.HttpOnly || c.SameSite != http.SameSiteLaxMode || c.MaxAge != 900 || c.Path != oauth+"oidc/callback" {
		t.Errorf("the state's cookie is %s", c)
	}
	arrival := b.get(b.callback(departure.location()))
	expect(t, "the page at the end", arrival.location(), publicURL+next)

	lives := map[string]int{}
	for _, c := range arrival.Cookies() {
		lives[c.Name] = c.MaxAge
	}
	const month = 30 * 24 * 3600
	want := map[string]int{departure.Cookies()[0].Name: -1, "lk_session": 900, "lk_refresh": month, "lk_csrf": month}
	if diff := cmp.Diff(want, lives); diff != "" {
		t.Errorf("the cookies' lives (-want +got):\n%s", diff)
	}
	u := b.user()
	if u.Name != "The Parent" || *u.Role != "user" || *u.Email != "parent@example.org" || !u.EmailVerified || u.HasPassword || u.Username != nil {
		t.Errorf("the user is %+v", u)
	}
	expect(t, "the states", b.get(publicURL+"/api/states").StatusCode, http.StatusOK)
	expect(t, "a refresh", b.fetch(http.MethodPost, "/auth/refresh", nil, nil), "200")
	expect(t, "the account at the next sign-in", h.signedIn("oidc", b.login).user().ID, u.ID)
	expectIn(t, "the audit log", h.audited("auth.login"), "Signed in by provider oidc.")

	for what, text := range map[string]string{"a URL": strings.Join(b.visited, "\n"), "the log": h.Log(), "the audit log": h.audited("")} {
		if found := regexp.MustCompile(`eyJ[\w-]+\.|(id|access)_token=|s3cret`).FindString(text); found != "" {
			t.Errorf("%s holds %q", what, found)
		}
	}
}

func TestNextStaysLocal(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b, long := h.browser(first.account(t, roles("member"))), "/consent?x="+strings.Repeat("a&", 1150)
	for next, want := range map[string]string{
		"https://other.example/": "/", "//other.example": "/", `/\other.example`: "/", long: long, "/" + strings.Repeat("a", 4000): "/",
	} {
		departure := b.get(publicURL + oauth + "oidc?next=" + url.QueryEscape(next))
		if size := len(departure.Header.Get("Set-Cookie")); size > 4096 {
			t.Errorf("a browser would drop a cookie of %d bytes", size)
		}
		expect(t, next[:10], b.finish(departure.location()), want)
	}
}

func TestAPageOfTheAPIIsReachedFromOurOwn(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.browser(first.account(t, roles("member")))
	arrival := b.get(b.callback(b.get(publicURL+oauth+"oidc?next=/api/states").location()), "Sec-Fetch-Site", "cross-site")
	expect(t, "Refresh", arrival.Header.Get("Refresh"), "0; url=/api/states")
	expect(t, "the role", b.role(), "readonly")
}

func TestTwoProvidersAtOnce(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	h.add("school", second, object{"name": "School"})

	var offered []api.OfferedProvider
	_, text := h.call("", http.MethodGet, "/api/auth/oauth/providers", nil)
	verify.NoError(t, json.Unmarshal([]byte(text), &offered))
	if diff := cmp.Diff([]api.OfferedProvider{
		{Slug: "oidc", Name: "Single sign-on", Kind: "oidc", URL: publicURL + oauth + "oidc"},
		{Slug: "school", Name: "School", Kind: "oidc", URL: publicURL + oauth + "school"},
	}, offered); diff != "" {
		t.Errorf("the providers (-want +got):\n%s", diff)
	}

	// The same subject at two issuers, in three tabs of one browser.
	b := h.browser(first.account(t, roles("admin")))
	second.setClaims(t, b.login, roles("member"))
	tabs := []string{b.departure("oidc"), b.departure("school"), b.departure("oidc")}
	var ids []string
	for i, want := range []string{"admin", "readonly", "admin"} {
		expect(t, "the page", b.finish(tabs[i]), "/")
		expect(t, "the role", b.role(), want)
		ids = append(ids, b.user().ID)
	}
	if ids[0] == ids[1] || ids[0] != ids[2] {
		t.Errorf("the accounts are %q", ids)
	}
}

func TestEachWayOfSendingTheSecret(t *testing.T) {
	t.Parallel()
	h := start(t)
	for method, secret := range map[string]any{"client_secret_basic": clientSecret, "client_secret_post": clientSecret, "none": nil} {
		slug := strings.ReplaceAll(method, "_", "-")
		h.add(slug, first, object{"client_id": first.register(t, slug, object{"token_endpoint_auth_method": method}), "client_secret": secret})
		expect(t, method, h.signedIn(slug, first.account(t, roles("admin"))).role(), "admin")
	}
}

func TestASignInMovesToThePublicOrigin(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first), func(cfg *config.Config) {
		cfg.AuthStrategy, cfg.IngressListen, cfg.IngressPeers = config.StrategyIngress, "127.0.0.1:0", []netip.Addr{netip.MustParseAddr("127.0.0.1")}
	})
	login := first.account(t, roles("member"))
	expect(t, "from another name", h.browser(login).finish("http://other.test"+oauth+"oidc?next=/home"), "/home")

	r, _ := http.NewRequest(http.MethodGet, "http://"+h.IngressAddress()+oauth+"oidc?next=/home", nil)
	r.Host = "keys.test:8124"
	r.Header.Set("X-Ingress-Path", "/api/hassio_ingress/abc")
	reply, err := new(http.Transport).RoundTrip(r)
	verify.NoError(t, err)
	defer reply.Body.Close()
	expect(t, "cookies under ingress", len(reply.Cookies()), 0)
	expect(t, "from ingress", h.browser(login).finish(reply.Header.Get("Location")), "/home")

	// A proxy that rewrites Host makes every request look misplaced.
	moved := h.browser(login).get("http://other.test" + oauth + "oidc").location()
	expectIn(t, "the second move", h.browser(login).get(strings.Replace(moved, publicURL, "http://other.test", 1)).location(), string(first))
}

func TestRedirectURIsFromTheSettings(t *testing.T) {
	t.Parallel()
	const callback, goodbye = publicURL + "/api/auth/oauth/oidc/callback", publicURL + "/goodbye"
	h := start(t, fromSettings(t, first), func(cfg *config.Config) {
		cfg.PublicURL, cfg.OIDCRedirectURI, cfg.OIDCPostLogoutRedirectURI = "", callback, goodbye
		cfg.OIDCClientID = first.register(t, "oidc", object{"redirect_uris": []string{callback}, "post_logout_redirect_uris": []string{goodbye}})
	})
	b := h.signedIn("oidc", first.account(t, roles("admin")))
	expect(t, "the page after signing out", b.finish(b.signOut()), "/goodbye")
}

func TestSignOutEndsBothSessions(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.signedIn("oidc", first.account(t, roles("admin")))
	asksForLogin := func() bool { return strings.Contains(b.get(b.departure("oidc")).location(), "/interaction/") }
	userID, end := b.user().ID, b.signOut()

	sessions, err := h.Sessions.List(t.Context(), userID)
	verify.NoError(t, err)
	expect(t, "sessions left", len(sessions), 0)
	expect(t, "the provider asks for a login before it is told", asksForLogin(), false)
	expect(t, "the page after signing out", b.finish(end), "/login")
	expect(t, "the provider asks for a login after it is told", asksForLogin(), true)

	hint, _ := h.call(param(end, "id_token_hint"), http.MethodGet, "/api/v1/auth/sessions", nil)
	expect(t, "the hint as a credential", hint, "401 UNAUTHORIZED")
}
