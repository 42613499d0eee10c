package server

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"latchkey/internal/identity/session"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
)

// The cookies of a session, and the headers that go with one.
const (
	SessionCookie = "lk_session"
	RefreshCookie = "lk_refresh"
	CSRFCookie    = "lk_csrf"
	CSRFHeader    = "X-CSRF-Token"
	RenewalHeader = "X-Refresh-Token"
)

func (p *Pass) recognizeSession(jwt string, now time.Time) (err error) {
	p.source = policy.SourceSession
	// A session's own errors are worded for a refresh, and here a JWT has been shown.
	switch p.claims, err = p.server.opts.Sessions.Verify(jwt, now); {
	case errors.Is(err, session.ErrExpired):
		return errSignInExpired
	case errors.Is(err, session.ErrEnded):
		return errSessionEnded
	case err != nil:
		return token.ErrUnknown
	}
	p.userID = p.claims.UserID
	return nil
}

// checkSession lets a stream that was opened by cookie outlive that cookie's
// few minutes: a browser renews it for as long as the session lasts.
func (p *Pass) checkSession(now time.Time) error {
	switch {
	case p.source != policy.SourceSession:
		return nil
	case !p.server.opts.Sessions.Live(p.claims.SessionID, now):
		return errSessionEnded
	case !p.byCookie && !now.Before(p.claims.ExpiresAt):
		return errSignInExpired
	default:
		return nil
	}
}

func (p *Pass) checkCSRF(r *http.Request) error {
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead
	if !p.byCookie || reads || p.server.opts.Sessions.CheckCSRF(p.claims.SessionID, r.Header.Get(CSRFHeader)) {
		return nil
	}
	return &policy.Refusal{
		Code: policy.CodeCSRF, Message: "A change made by cookie needs the header " + CSRFHeader + ", with the value of the cookie " + CSRFCookie + ".",
	}
}

func (p *Pass) offerRenewal(w http.ResponseWriter, _ *http.Request, now time.Time) {
	if p.source != policy.SourceSession || p.byCookie {
		return
	}
	if jwt, ok := p.server.opts.Sessions.Renew(p.claims, now); ok {
		w.Header().Set(RenewalHeader, jwt)
	}
}

// CookiePath is the path of the session's cookies. Under ingress it keeps them from Home Assistant and other add-ons.
func CookiePath(r *http.Request) string { return cmp.Or(IngressPath(r), "/") }

// clearSessionCookie keeps a dead cookie from standing in the way of the next credential.
func (s *Server) clearSessionCookie(w http.ResponseWriter, r *http.Request) {
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // Secure has to follow the scheme, or plain HTTP would not work.
		Name: SessionCookie, Path: CookiePath(r), MaxAge: -1,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: s.scheme(r) == "https",
	})
}

// redirectToLogin sends a browser that needs to sign in to the login page, and reports whether it did.
func (s *Server) redirectToLogin(w http.ResponseWriter, r *http.Request, err error) bool {
	if !problem.Is(err, problem.Unauthenticated) || r.Method != http.MethodGet {
		return false
	}
	mode := r.Header.Get("Sec-Fetch-Mode")
	navigates := mode == "navigate" || mode == "" && strings.HasPrefix(r.Header.Get("Accept"), "text/html")
	// Signing in would not help one who sent a token, or whom ingress has refused.
	if !navigates || r.Header.Get("Authorization") != "" || r.URL.Query().Has("token") ||
		s.opts.IngressUser != nil && fromIngress(r) {
		return false
	}
	_ = Redirect(w, http.StatusFound, IngressPath(r)+"/login?"+url.Values{"next": {LocalPath(r.URL.RequestURI())}}.Encode())
	return true
}

// LocalPath returns next if it is a path on this server, and else "/". Browsers
// read a backslash as a slash, and skip tabs and line breaks.
func LocalPath(next string) string {
	const maxLength = 4096
	target, err := url.Parse(next)
	if err != nil || len(next) > maxLength || !strings.HasPrefix(next, "/") {
		return "/"
	}
	unusual := func(r rune) bool { return r <= ' ' || r >= 0x7f || r == '\\' }
	if strings.ContainsFunc(next, unusual) || strings.HasPrefix(next, "//") ||
		strings.ContainsAny(target.Path, "\\\t\r\n") || strings.Contains(target.Path, "//") || strings.Contains(target.Path+"/", "/../") {
		return "/"
	}
	return next
}
