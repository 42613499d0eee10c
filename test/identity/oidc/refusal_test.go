//go:build !quick

package oidc

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"latchkey/internal/identity/account"
)

func TestRefusedCallbacks(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	h.add("school", second, nil)
	h.add("mistyped", first, object{"client_secret": "another"})
	login := first.account(t, roles("admin"))
	second.setClaims(t, login, roles("admin"))

	back := func(b *browser) string { return b.callback(b.departure("oidc")) }
	going := func(name, value string) func(*browser) string {
		return func(b *browser) string { return b.callback(with(b.departure("oidc"), name, value)) }
	}
	coming := func(name, value string) func(*browser) string {
		return func(b *browser) string { return with(back(b), name, value) }
	}
	for _, c := range []struct {
		name, code, reason string
		callback           func(*browser) string
	}{
		{"no state", "invalid_state", "no cookie", coming("state", "")},
		{"a made-up state", "invalid_state", "no cookie", coming("state", "made-up")},
		{"another browser's callback", "invalid_state", "no cookie", func(b *browser) string { b.departure("oidc"); return back(h.browser(login)) }},
		{"a cookie under another state's name", "invalid_state", "not that of this state", func(b *browser) string {
			b.departure("oidc")
			theirs := back(h.browser(login))
			target, _ := url.Parse(theirs)
			b.client.Jar.SetCookies(target, []*http.Cookie{{Name: "lk_oauth_" + param(theirs, "state"), Value: b.cookies(theirs)[0].Value}})
			return theirs
		}},
		{"another provider's callback", "invalid_state", "not that of this state", func(b *browser) string {
			callback := b.callback(b.departure("school"))
			target, _ := url.Parse(strings.Replace(callback, "/school/", "/oidc/", 1))
			b.client.Jar.SetCookies(target, b.cookies(callback))
			return target.String()
		}},
		{"too late", "invalid_state", "over 15 minutes", func(b *browser) string { defer h.clock.Advance(15 * time.Minute); return back(b) }},
		{"another nonce", "invalid_id_token", "nonce", going("nonce", "another")},
		{"no nonce", "invalid_id_token", "nonce", going("nonce", "")},
		{"another PKCE challenge", "exchange_failed", "invalid_grant", going("code_challenge", oauth2.S256ChallengeFromVerifier(oauth2.GenerateVerifier()))},
		{"another browser's code", "exchange_failed", "invalid_grant", func(b *browser) string { return with(back(b), "code", param(back(h.browser(login)), "code")) }},
		{"another client's code", "exchange_failed", "invalid_grant", going("client_id", first.register(t, "oidc", nil))},
		{"a wrong client secret", "exchange_failed", "invalid_client", func(b *browser) string { return b.callback(b.departure("mistyped")) }},
		{"another issuer", "wrong_issuer", string(first), coming("iss", string(second))},
		{"no issuer, where one was promised", "wrong_issuer", string(first), coming("iss", "")},
		{"no code", "provider_error", "no code", coming("code", "")},
		{"the provider's error", "provider_error", "login_required", going("prompt", "none")},
		{"cancelled", "access_denied", "declined", func(b *browser) string {
			loginPage := b.get(b.get(b.departure("oidc")).location())
			return b.callback(regexp.MustCompile(`href="([^"]+/abort)"`).FindStringSubmatch(loginPage.body)[1])
		}},
		{"an unknown provider", "unknown_provider", "slug", func(b *browser) string { return strings.Replace(back(b), "/oidc/", "/gone/", 1) }},
	} {
		b := h.browser(login)
		expect(t, c.name, b.finish(c.callback(b)), "/login?error="+c.code)
		expect(t, c.name, b.role(), "nobody")
		latest, _, _ := strings.Cut(h.audited("auth.login"), "\n")
		expectIn(t, c.name, latest, "refused "+c.code)
		expectIn(t, c.name, latest, c.reason)
		h.clock.Advance(2 * time.Minute) // Rows close in time are folded and rationed.
	}
	expect(t, "accounts made", len(h.Accounts.List()), 0)
}

func TestAStateWorksOnce(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.browser(first.account(t, roles("admin")))
	departure := b.departure("oidc")
	callback, freshCode := b.callback(departure), b.callback(departure)
	kept := b.cookies(callback)
	expect(t, "the first use", b.finish(callback), "/")
	expect(t, "the same browser again", b.finish(callback), "/login?error=invalid_state")

	for name, replay := range map[string]string{"the same code": callback, "a fresh code": freshCode} {
		copied := h.browser("")
		expect(t, name, copied.get(replay, "Cookie", kept[0].String()).location(), publicURL+"/login?error=invalid_state")
		expect(t, name, copied.role(), "nobody")
	}
	expectIn(t, "the audit log", h.audited("auth.login"), "used already")
}

func TestARefusalKeepsThePageAskedFor(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.browser(first.account(t, object{"roles": []string{"printer"}, "email": "neighbour@example.org"}))
	expect(t, "the page", b.finish(publicURL+oauth+"oidc?next=/home"), "/login?error=no_role&next=%2Fhome")
	expectIn(t, "the audit log", h.audited("auth.login"), `refused no_role oidc: "neighbour@example.org" has no role or tenant at "Single sign-on". Roles found: ["printer"]`)
	expect(t, "accounts made", len(h.Accounts.List()), 0)
}

func TestADisabledAccountStaysOut(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	b := h.signedIn("oidc", first.account(t, roles("operator")))
	h.expect(http.MethodPut, "/api/v1/auth/users/"+b.user().ID, object{"disabled": true}, "200")
	expect(t, "the page", b.signIn("oidc"), "/login?error=account_disabled")
	expect(t, "the role", b.role(), "nobody")
}

func TestCallbacksAreRationed(t *testing.T) {
	t.Parallel()
	h := start(t, fromSettings(t, first))
	h.addUser(account.Profile{Username: "owner", GivenRole: "admin"})
	b := h.browser("")
	guess := func() string {
		query := url.Values{"state": {param(b.departure("oidc"), "state")}, "code": {"guess"}, "iss": {string(first)}}
		return b.finish(publicURL + oauth + "oidc/callback?" + query.Encode())
	}
	for range 25 {
		expect(t, "within the limit", guess(), "/login?error=exchange_failed")
	}
	expect(t, "beyond it", guess(), "/login?error=rate_limited")
	h.signedIn("oidc", first.account(t, roles("member")))
}
