package server

import (
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"latchkey/internal/policy"
)

// Every reply shares these values. Header.Set replaces a slice and Header.Add
// outgrows it, so a handler can choose its own.
var (
	noStore    = []string{"no-store"}
	noSniff    = []string{"nosniff"}
	noReferrer = []string{"no-referrer"}
	ownFrames  = []string{"SAMEORIGIN"}
	onlyTLS    = []string{"max-age=31536000"}
	noContent  = []string{"default-src 'none'; frame-ancestors 'self'"}
)

// shortPaths are served as the same under /api/v1.
var shortPaths = []string{"/api/auth", "/api/api-tokens", "/api/setup", "/api/audit", "/api/openapi.json", "/api/client-errors"}

// ServeHTTP does what is the same for every request, and then routes it.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.handling.Add(1)
	defer s.handling.Add(-1)

	header := w.Header()
	header["Cache-Control"] = noStore
	header["X-Content-Type-Options"] = noSniff
	header["Referrer-Policy"] = noReferrer
	header["Content-Security-Policy"] = noContent
	header["X-Frame-Options"] = ownFrames
	if r.TLS != nil {
		header["Strict-Transport-Security"] = onlyTLS
	}
	if r.ContentLength != 0 {
		r = withLimitedBody(w, r)
	}
	if slices.ContainsFunc(shortPaths, func(prefix string) bool { return under(r.URL.Path, prefix) }) {
		r.URL.Path, r.URL.RawPath = "/api/v1"+strings.TrimPrefix(r.URL.Path, "/api"), ""
	}
	if len(s.opts.CORSOrigins) > 0 && s.serveCORS(w, r) {
		return
	}
	s.opts.CatchUp()
	s.router.ServeHTTP(w, r)
}

// under reports whether path starts with the whole segments of prefix.
func under(path, prefix string) bool {
	rest, ok := strings.CutPrefix(path, prefix)
	return ok && (rest == "" || rest[0] == '/')
}

// clientAddress is the nearest address that is not a trusted proxy. Where that
// cannot be read it is 0.0.0.0: the proxy's own would pass for the home network.
func (s *Server) clientAddress(r *http.Request) netip.Addr {
	address := parseAddress(r.RemoteAddr)
	hops := forwardedFor(r)
	if fromIngress(r) && len(hops) >= 2 {
		// The Supervisor has added Core's address, and Core that of its own client.
		address, hops = parseAddress(hops[len(hops)-2]), hops[:len(hops)-2]
	}
	for ; s.isProxy(address) && len(hops) > 0; hops = hops[:len(hops)-1] {
		address = parseAddress(hops[len(hops)-1])
	}
	return address
}

func forwardedFor(r *http.Request) []string {
	var hops []string
	for _, line := range r.Header["X-Forwarded-For"] {
		for hop := range strings.SplitSeq(line, ",") {
			hops = append(hops, strings.TrimSpace(hop))
		}
	}
	return hops
}

// isForwarded reports whether the peer is one whose word on scheme and host is taken.
func (s *Server) isForwarded(r *http.Request) bool {
	return s.isProxy(parseAddress(r.RemoteAddr)) || fromIngress(r)
}

func (s *Server) isProxy(address netip.Addr) bool {
	return !address.IsUnspecified() && policy.InNetworks(s.opts.TrustedProxies, address)
}

func parseAddress(text string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return policy.PlainAddress(withPort.Addr())
	}
	if address, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
		return policy.PlainAddress(address)
	}
	return netip.IPv4Unspecified()
}

// Scheme returns https or http, whichever the client used, be it to a trusted proxy.
func Scheme(r *http.Request) string { return exchangeOf(r).pass.server.scheme(r) }

func (s *Server) scheme(r *http.Request) string {
	if r.TLS != nil {
		return "https"
	}
	if lines := r.Header["X-Forwarded-Proto"]; len(lines) > 0 && s.isForwarded(r) {
		// The last value is the nearest proxy's own.
		last := lines[len(lines)-1]
		switch strings.ToLower(strings.TrimSpace(last[strings.LastIndexByte(last, ',')+1:])) {
		case "https", "wss":
			return "https"
		}
	}
	return "http"
}

// logRequest names the route and not the path, which like the query can hold a secret.
func (s *Server) logRequest(x *exchange) {
	if r := &x.request; s.opts.Logger.Enabled(x, slog.LevelDebug) {
		s.opts.Logger.Debug("request", "method", r.Method, "route", r.Pattern, "status", x.reply.status,
			"bytes", x.reply.size, "address", s.clientAddress(r), "key_id", x.pass.admitted.ID)
	}
}
