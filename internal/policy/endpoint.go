package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Endpoint is a route of Core that the owner has opened, unfiltered.
type Endpoint struct {
	Prefix  string
	Methods []string
	// Role is the least that may use it, unless it is Open to all.
	Role Role
	Open bool
}

// closedSegments may not follow "/api/" in an endpoint. The first are routes
// that Latchkey filters or has itself; the rest give out credentials, or reach the Supervisor.
var closedSegments = setOf(`states services events template history logbook calendars config components core stream websocket
	camera_proxy camera_proxy_stream image_proxy image_proxy_stream media_player_proxy hls prometheus webhook mcp
	v1 api-tokens setup audit openapi.json client-errors
	auth onboarding mobile_app cloud backup supervisor`)

// CheckEndpointPrefix says why a prefix cannot be an endpoint.
func CheckEndpointPrefix(prefix string) error {
	rest, ok := strings.CutPrefix(prefix, "/api/")
	if !ok || !isPlainPath(rest) || strings.HasSuffix(rest, "/") || strings.ContainsAny(rest, ":* ") {
		return errors.New("an endpoint is a plain path under /api/, such as /api/my_integration")
	}
	first, _, _ := strings.Cut(strings.ToLower(rest), "/")
	if closedSegments[first] || strings.HasPrefix(first, "hassio") {
		return fmt.Errorf("/api/%s is filtered by Latchkey or leads to credentials, so it cannot be an endpoint", first)
	}
	return nil
}

// isPlainPath reports whether no server on the way could read the path as
// another: each may decode it once more, or resolve dots and doubled slashes.
func isPlainPath(path string) bool {
	unusual := func(r rune) bool { return r < ' ' || r == 0x7f || strings.ContainsRune(`%\?#;`, r) }
	segments := strings.Split(strings.TrimSuffix(path, "/"), "/")
	return !strings.ContainsFunc(path, unusual) &&
		!slices.ContainsFunc(segments, func(segment string) bool { return strings.Trim(segment, ". ") == "" })
}

// FindEndpoint returns the entry that decides a request: among those with the
// longest prefix on whole segments, the first that admits the caller.
func FindEndpoint(endpoints []Endpoint, c Caller, method, path string) (Endpoint, *Refusal) {
	longest := ""
	for _, e := range endpoints {
		if (path == e.Prefix || strings.HasPrefix(path, e.Prefix+"/")) && len(e.Prefix) > len(longest) {
			longest = e.Prefix
		}
	}
	if longest == "" || !isPlainPath(strings.TrimPrefix(path, "/")) {
		return Endpoint{}, refuse(CodeUnsupported, "The setting endpoint_access does not list this path.")
	}
	r := refuse(CodeUnsupported, "The setting endpoint_access does not list %s for %s.", method, longest)
	for _, e := range endpoints {
		if e.Prefix != longest || !slices.Contains(e.Methods, method) {
			continue
		}
		if e.Open || c.Role.AtLeast(e.Role) || c.Access.Holds(Endpoints, e.Prefix) {
			return e, nil
		}
		r = refuse(CodeNotGranted, "%s needs the role %s, or a grant whose endpoints list names it.", e.Prefix, e.Role).needing(Endpoints, e.Prefix)
	}
	return Endpoint{Prefix: longest}, r
}

// AtLeast reports whether r is that role or a higher one. No role is below them all.
func (r Role) AtLeast(least Role) bool {
	order := []Role{RoleGuest, RoleReadonly, RoleUser, RoleAdmin}
	needed := slices.Index(order, least)
	return needed >= 0 && slices.Index(order, r) >= needed
}
