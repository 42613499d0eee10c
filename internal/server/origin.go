package server

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"latchkey/internal/policy"
)

func errOtherOrigin() error {
	return &policy.Refusal{Code: policy.CodeOtherOrigin, Message: "This request came from another site's page, and has no token of its own."}
}

// sameOrigin is false when a browser says that another origin's page made the
// request. Browsers send Sec-Fetch-Site only over TLS and to localhost, so on a
// home network it comes down to Origin and Referer. A program sends none of them.
func (s *Server) sameOrigin(r *http.Request) bool {
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" {
		return site == "same-origin" || site == "none"
	}
	page := cmp.Or(r.Header.Get("Origin"), r.Header.Get("Referer"))
	if page == "" {
		return true
	}
	origin, err := url.Parse(page)
	if err != nil || origin.Host == "" || origin.Scheme == "http" && s.scheme(r) == "https" {
		return false
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[origin.Scheme]
	host := strings.TrimSuffix(s.host(r), defaultPort)
	return strings.EqualFold(host, strings.TrimSuffix(origin.Host, defaultPort))
}

// RootURL returns a function that gives the URL by which a client knows this
// server: publicURL, or if that is empty, the one that it used.
func (s *Server) RootURL(publicURL string) func(*http.Request) string {
	return func(r *http.Request) string {
		return cmp.Or(publicURL, s.scheme(r)+"://"+s.host(r)+IngressPath(r))
	}
}

// host is the host and port that the client asked for. A page cannot make a
// browser send X-Forwarded-Host to another origin.
func (s *Server) host(r *http.Request) string {
	if forwarded := r.Header.Get("X-Forwarded-Host"); forwarded != "" && s.isForwarded(r) {
		first, _, _ := strings.Cut(forwarded, ",")
		return strings.TrimSpace(first)
	}
	return r.Host
}
