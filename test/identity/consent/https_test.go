//go:build !quick

package consent

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/http/httputil"
	"net/netip"
	"net/url"
	"strings"
	"testing"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/account"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/test/harness/haclient"
)

// secureBrowser reaches the gateway through a proxy that ends TLS, and keeps cookies as a browser does.
type secureBrowser struct {
	house
	client *http.Client
	origin string
}

func startBehindTLS(t *testing.T) secureBrowser {
	t.Helper()
	proxy := httptest.NewUnstartedServer(nil)
	origin := "https://" + proxy.Listener.Addr().String()
	h := startOnCore(t, func(cfg *config.Config) {
		cfg.PublicURL, cfg.TrustedProxies = origin, []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
	})
	target, err := url.Parse(h.URL)
	h.must(err)
	proxy.Config.Handler = &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		r.SetXForwarded()
	}}
	proxy.StartTLS()
	t.Cleanup(proxy.Close)

	client := proxy.Client()
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	client.Jar, err = cookiejar.New(nil)
	h.must(err)
	return secureBrowser{h, client, origin}
}

// fetch sends as a page of the given origin would. site is what a newer browser adds, and may be empty.
func (b secureBrowser) fetch(request string, body object, origin, site string) *haclient.Response {
	b.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	text, err := json.Marshal(body)
	b.must(err)
	r, err := http.NewRequestWithContext(b.t.Context(), method, b.origin+path, strings.NewReader(string(text)))
	b.must(err)
	r.Header = http.Header{"Content-Type": {"application/json"}, "Origin": {origin}, "Sec-Fetch-Site": {site}}
	for _, cookie := range b.client.Jar.Cookies(r.URL) {
		if cookie.Name == server.CSRFCookie {
			r.Header.Set(server.CSRFHeader, cookie.Value)
		}
	}
	reply, err := b.client.Do(r)
	b.must(err)
	defer reply.Body.Close()
	for _, cookie := range reply.Cookies() {
		b.same(cookie.Name+" is Secure", cookie.Secure, true)
	}
	text, err = io.ReadAll(reply.Body)
	b.must(err)
	return &haclient.Response{Status: reply.StatusCode, Header: reply.Header, Body: text}
}

func TestConsentFromAnHTTPSOrigin(t *testing.T) {
	const password, dashboard = "a long enough password", "https://dashboard.example"
	b := startBehindTLS(t)
	_, err := b.Accounts.Create(t.Context(), gateway.Operator(), account.Profile{Username: "parent", GivenRole: policy.RoleAdmin}, password)
	b.must(err)
	signedIn := b.fetch("POST /api/v1/auth/login", object{"username": "parent", "password": password}, b.origin, "same-origin")
	b.want(http.StatusOK, signedIn)

	for site, a := range map[string]app{"same-origin": b.registered(), "": {house: b.house, id: dashboard + "/", redirect: dashboard + "/?auth_callback=1"}} {
		sent := b.fetch("GET "+a.authorizeURL(), nil, dashboard, "cross-site")
		id, ok := strings.CutPrefix(sent.Header.Get("Location"), "/consent?request=")
		if !ok {
			t.Fatalf("%s did not come to the consent page: %s", a.id, sent)
		}
		approve := "POST /api/v1/consent/" + id + "/approve"
		for _, from := range [][2]string{{dashboard, "cross-site"}, {dashboard, ""}, {strings.Replace(b.origin, "https", "http", 1), ""}} {
			b.same("an approval from "+from[0], b.fetch(approve, kitchenKey, from[0], from[1]).Status, http.StatusForbidden)
		}

		back := b.want(http.StatusOK, b.fetch(approve, kitchenKey, b.origin, site))["redirect_to"].(string)
		b.same("it goes back to the app", strings.HasPrefix(back, a.redirect), true)
		b.same("iss", b.queryOf(back).Get("iss"), b.origin)
		b.same("what the key sees", b.sees(b.keysOf(a.redeem(b.queryOf(back).Get("code"))).Access), kitchenLights)
	}
}
