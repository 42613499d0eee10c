package server

import (
	"net/http"
	"slices"
	"strings"
)

// A page on one of [Options.CORSOrigins] may read the reply to a request that has a
// token of its own, and the gate's refusal of one that has none. It is never
// allowed credentials, and [Server.sameOrigin] still takes it for another site's.
const (
	corsMethods = "GET, HEAD, POST, PUT, PATCH, DELETE"
	corsExposed = "Content-Disposition, ETag, Location, Retry-After, WWW-Authenticate, " + RenewalHeader
	corsMaxAge  = "600"
)

// corsHeaders are those that a page may send, besides MCP's. A proxy may pass a
// forwarding header on, by which the page would pose as our own, so none is here.
var corsHeaders = []string{
	"accept", "accept-language", "authorization", "cache-control", "content-type", "idempotency-key", "if-match",
	"last-event-id", "pragma", "x-requested-with",
}

// listedOrigin returns the origin of the page that made r, if it is listed.
func (s *Server) listedOrigin(r *http.Request) (origin string, ok bool) {
	origins := r.Header["Origin"]
	if len(origins) != 1 || !slices.Contains(s.opts.CORSOrigins, origins[0]) || ingressConnOf(r) != nil {
		return "", false
	}
	return origins[0], true
}

// shareReply lets a listed page read the reply to r, which must owe nothing to an ambient credential.
func (s *Server) shareReply(header http.Header, r *http.Request) {
	if origin, ok := s.listedOrigin(r); ok {
		header.Set("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Expose-Headers", corsExposed)
	}
}

// serveCORS comes before routing, so that a page can also read a 404 or 405. It
// reports whether r was a preflight, which it has then answered.
func (s *Server) serveCORS(w http.ResponseWriter, r *http.Request) (answered bool) {
	header := w.Header()
	header.Add("Vary", "Origin")
	if _, present := bearer(r.Header); present {
		s.shareReply(header, r)
		return false
	}
	origin, listed := s.listedOrigin(r)
	if !listed || r.Method != http.MethodOptions || r.Header.Get("Access-Control-Request-Method") == "" {
		return false
	}
	if slices.ContainsFunc(s.routes, func(own Route) bool { return own.Method == r.Method && own.Path == r.URL.Path }) {
		return false
	}
	header.Set("Access-Control-Allow-Origin", origin)
	header.Set("Access-Control-Allow-Methods", corsMethods)
	header.Set("Access-Control-Allow-Headers", allowedHeaders(r.Header["Access-Control-Request-Headers"]))
	header.Set("Access-Control-Max-Age", corsMaxAge)
	// Some browsers ask this before a public site's page may call a home network.
	if r.Header.Get("Access-Control-Request-Private-Network") == "true" {
		header.Set("Access-Control-Allow-Private-Network", "true")
	}
	w.WriteHeader(http.StatusNoContent)
	return true
}

// allowedHeaders adds those of MCP that were asked for, since their names are open-ended.
func allowedHeaders(asked []string) string {
	allowed := slices.Clone(corsHeaders)
	for name := range strings.SplitSeq(strings.ToLower(strings.Join(asked, ",")), ",") {
		if name = strings.TrimSpace(name); strings.HasPrefix(name, "mcp-") {
			allowed = append(allowed, name)
		}
	}
	return strings.Join(allowed, ", ")
}
