package oidc

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"

	"latchkey/internal/server"
	"latchkey/internal/server/api"
	"latchkey/test/harness/verify"
)

// browser keeps cookies, follows redirects and submits forms. It dials loopback only, from an address of its own.
type browser struct {
	*house
	client *http.Client
	// login is typed into a provider's login page.
	login string
	// visited has every URL asked for.
	visited []string
}

func (h *house) browser(login string) *browser {
	jar, _ := cookiejar.New(nil)
	b := &browser{house: h, login: login}
	dialer := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 1+rand.N[byte](250), rand.N[byte](255), 1+rand.N[byte](250))}}
	transport := &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
		if host, _, _ := net.SplitHostPort(address); strings.HasSuffix(host, ".test") {
			address = strings.TrimPrefix(b.URL, "http://")
		} else if host != "127.0.0.1" {
			return nil, fmt.Errorf("%s is not on loopback", address)
		}
		return dialer.DialContext(ctx, network, address)
	}}
	h.t.Cleanup(transport.CloseIdleConnections)
	b.client = &http.Client{Jar: jar, Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	return b
}

type page struct {
	*http.Response
	body string
}

func (b *browser) send(method, address string, body io.Reader, header ...string) page {
	b.t.Helper()
	r, err := http.NewRequestWithContext(b.t.Context(), method, address, body)
	verify.NoError(b.t, err)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	b.visited = append(b.visited, address)
	reply, err := b.client.Do(r)
	verify.NoError(b.t, err)
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	verify.NoError(b.t, err)
	return page{reply, string(text)}
}

func (b *browser) get(address string, header ...string) page {
	b.t.Helper()
	return b.send(http.MethodGet, address, nil, header...)
}

func (p page) location() string {
	target, err := p.Location()
	if err != nil {
		return ""
	}
	return target.String()
}

var (
	formAction  = regexp.MustCompile(`<form[^>]* action="([^"]+)"`)
	hiddenField = regexp.MustCompile(`<input type="hidden" name="([^"]+)" value="([^"]*)"`)
)

// submit signs in, consents or signs out, as the page asks.
func (b *browser) submit(p page) page {
	b.t.Helper()
	action := formAction.FindStringSubmatch(p.body)
	if action == nil {
		b.t.Fatalf("%s is a dead end: %d %s", p.Request.URL, p.StatusCode, p.body)
	}
	form := url.Values{"login": {b.login}, "password": {"any"}, "logout": {"yes"}}
	for _, field := range hiddenField.FindAllStringSubmatch(p.body, -1) {
		form.Set(field[1], html.UnescapeString(field[2]))
	}
	target, err := p.Request.URL.Parse(html.UnescapeString(action[1]))
	verify.NoError(b.t, err)
	// The gateway's cookies are SameSite=Lax, so a provider's form goes without them.
	if jar := b.client.Jar; target.Host != p.Request.URL.Host {
		b.client.Jar = nil
		defer func() { b.client.Jar = jar }()
	}
	return b.send(http.MethodPost, target.String(), strings.NewReader(form.Encode()), "Content-Type", "application/x-www-form-urlencoded")
}

// walk goes on from address, and returns the first URL for which stop holds, without opening it.
func (b *browser) walk(address string, stop func(*url.URL) bool) string {
	b.t.Helper()
	for range 20 {
		target, err := url.Parse(address)
		if verify.NoError(b.t, err); stop(target) {
			return address
		}
		p := b.get(address)
		for p.location() == "" {
			p = b.submit(p)
		}
		address = p.location()
	}
	b.t.Fatalf("the redirects do not end: %q", b.visited)
	return ""
}

// finish returns the page of Latchkey's own at which the browser ends up, such as "/login?error=no_role".
func (b *browser) finish(address string) string {
	b.t.Helper()
	end := b.walk(address, func(u *url.URL) bool {
		return strings.HasSuffix(u.Hostname(), ".test") && !strings.Contains(u.Path, "/auth/oauth/")
	})
	return strings.TrimPrefix(end, publicURL)
}

func (b *browser) signIn(slug string) string {
	b.t.Helper()
	return b.finish(publicURL + oauth + slug)
}

// signedIn returns a browser that has signed in.
func (h *house) signedIn(slug, login string) *browser {
	h.t.Helper()
	b := h.browser(login)
	if end := b.signIn(slug); end != "/" {
		h.t.Fatalf("the sign-in ended at %s\n%s", end, h.audited("auth.login"))
	}
	return b
}

// departure returns the provider's URL to which a sign-in sends the browser.
func (b *browser) departure(slug string) string {
	b.t.Helper()
	return b.get(publicURL + oauth + slug).location()
}

// callback returns the URL to which the provider sends the browser back.
func (b *browser) callback(departure string) string {
	b.t.Helper()
	return b.walk(departure, func(u *url.URL) bool { return strings.HasSuffix(u.Path, "/callback") })
}

func (b *browser) cookies(address string) []*http.Cookie {
	target, _ := url.Parse(address)
	return b.client.Jar.Cookies(target)
}

// fetch calls the API as the panel does, and returns a verdict as [house.call] does.
func (b *browser) fetch(method, path string, body, into any) string {
	b.t.Helper()
	var csrf string
	for _, cookie := range b.cookies(publicURL) {
		if cookie.Name == server.CSRFCookie {
			csrf = cookie.Value
		}
	}
	var encoded []byte
	if body != nil {
		encoded, _ = json.Marshal(body)
	}
	p := b.send(method, publicURL+"/api/v1"+path, bytes.NewReader(encoded), server.CSRFHeader, csrf)
	if into != nil && p.StatusCode < 300 {
		verify.NoError(b.t, json.Unmarshal([]byte(p.body), into))
	}
	return verdictOf(p.StatusCode, []byte(p.body))
}

func (b *browser) user() api.Identity {
	b.t.Helper()
	var who api.Whoami
	if b.fetch(http.MethodGet, "/auth/whoami", nil, &who); who.User == nil {
		return api.Identity{}
	}
	return *who.User
}

// role is "nobody" for a browser that is not signed in.
func (b *browser) role() string {
	b.t.Helper()
	if role := b.user().Role; role != nil {
		return string(*role)
	}
	return "nobody"
}

func (b *browser) signInWithPassword(username string) *browser {
	b.t.Helper()
	expect(b.t, "sign-in with a password", b.fetch(http.MethodPost, "/auth/login", object{"username": username, "password": password}, nil), "200")
	return b
}

// newToken makes one for a light.
func (b *browser) newToken() string {
	b.t.Helper()
	var issued struct{ Wire string }
	body := object{"name": "Tablet", "grant": object{"read": []string{"light.*"}}}
	expect(b.t, "a new token", b.fetch(http.MethodPost, "/api-tokens", body, &issued), "201")
	return issued.Wire
}

// with replaces a parameter of a URL, and removes it when value is empty.
func with(address, name, value string) string {
	target, _ := url.Parse(address)
	query := target.Query()
	if query.Set(name, value); value == "" {
		query.Del(name)
	}
	target.RawQuery = query.Encode()
	return target.String()
}

func param(address, name string) string {
	target, _ := url.Parse(address)
	return target.Query().Get(name)
}
