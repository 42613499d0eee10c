package supervisor

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"html"
	"net/http"
	"net/http/cookiejar"
	"net/url"
)

const sessionCookie = "ingress_session"

// User is who has opened the panel. The stand-in does not check it against
// Core. An empty field leaves its header out, as when the Supervisor lacks it.
type User struct{ ID, Username, Name string }

// ingressToken has the length and the alphabet of a real one.
func ingressToken() string {
	random := make([]byte, 32)
	_, _ = rand.Read(random)
	return base64.RawURLEncoding.EncodeToString(random)
}

// IngressURL is the add-on's root as a browser sees it, with no final slash.
func (s *Supervisor) IngressURL() string { return s.FrontURL + s.IngressPath }

// Cookie starts an ingress session for the user.
func (s *Supervisor) Cookie(user User) *http.Cookie {
	s.mu.Lock()
	defer s.mu.Unlock()
	session := rand.Text()
	s.sessions[session] = user
	return cookieFor(session)
}

func cookieFor(session string) *http.Cookie {
	return &http.Cookie{Name: sessionCookie, Value: session, Path: "/api/hassio_ingress/", SameSite: http.SameSiteStrictMode}
}

// Browser returns a client that keeps cookies, holds an ingress session for the
// user, and follows no redirect. Its Jar also suits a [websocket.Dialer].
func (s *Supervisor) Browser(user User) *http.Client {
	jar, _ := cookiejar.New(nil)
	front, _ := url.Parse(s.FrontURL)
	jar.SetCookies(front, []*http.Cookie{s.Cookie(user)})
	return &http.Client{
		Jar: jar, Transport: &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// PanelURL is a page for a real browser. It gives it an ingress session for the
// user, and shows the add-on in the frame "iframe#panel", as the sidebar does.
// Adding "&page=home" opens that page of the add-on.
func (s *Supervisor) PanelURL(user User) string {
	return s.FrontURL + "/panel?session=" + s.Cookie(user).Value
}

const panelPage = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Home Assistant</title>
<link rel="icon" href="data:,">
<body style="margin: 0">
<iframe id="panel" title="Latchkey" src="%s/%s" style="display: block; width: 100%%; height: 100vh; border: 0"></iframe>
</body>
</html>
`

func (s *Supervisor) panel(w http.ResponseWriter, r *http.Request) {
	http.SetCookie(w, cookieFor(r.URL.Query().Get("session")))
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	fmt.Fprintf(w, panelPage, s.IngressPath, html.EscapeString(r.URL.Query().Get("page")))
}

func (s *Supervisor) userOf(r *http.Request) (User, bool) {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return User{}, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	user, ok := s.sessions[cookie.Value]
	return user, ok
}
