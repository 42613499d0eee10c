package consent

import (
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

const maxURILength = 1024

// editorSchemes belong to agents that do not use a reversed domain name as their scheme.
var editorSchemes = []string{"cursor", "vscode", "vscode-insiders"}

// parseURI takes only an absolute URI that a browser reads in the same way, and
// whose host cannot pass for another: printable ASCII, with no user and no fragment.
func parseURI(text string) (*url.URL, bool) {
	unusual := func(r rune) bool { return r <= ' ' || r >= 0x7f || r == '\\' || r == '#' }
	u, err := url.Parse(text)
	if err != nil || len(text) > maxURILength || strings.ContainsFunc(text+u.Host, unusual) || u.Scheme == "" || u.Opaque != "" || u.User != nil {
		return nil, false
	}
	if _, err := strconv.ParseUint(u.Port(), 10, 16); err != nil && u.Port() != "" {
		return nil, false
	}
	u.Host = strings.ToLower(u.Host)
	return u, !isWeb(u) || u.Hostname() != ""
}

func isWeb(u *url.URL) bool { return u.Scheme == "http" || u.Scheme == "https" }

func isLoopback(u *url.URL) bool {
	address, err := netip.ParseAddr(u.Hostname())
	return isWeb(u) && (u.Hostname() == "localhost" || err == nil && address.IsLoopback())
}

// originOf leaves out a default port.
func originOf(u *url.URL) string {
	return u.Scheme + "://" + strings.TrimSuffix(u.Host, map[string]string{"http": ":80", "https": ":443"}[u.Scheme])
}

// sameSite lets the port vary on loopback, where an app takes whichever is free.
func sameSite(a, b *url.URL) bool {
	return originOf(a) == originOf(b) || isLoopback(a) && a.Scheme == b.Scheme && a.Hostname() == b.Hostname()
}

// parseClientURL applies Home Assistant's rules for a client id.
func parseClientURL(id string) (*url.URL, bool) {
	u, ok := parseURI(id)
	if !ok || !isWeb(u) || slices.ContainsFunc(strings.Split(u.Path, "/"), func(s string) bool { return s == "." || s == ".." }) {
		return nil, false
	}
	address, err := netip.ParseAddr(u.Hostname())
	return u, err != nil || u.Port() != "" || address.IsLoopback() || address.IsPrivate() || address.IsLinkLocalUnicast()
}

// canRegister takes HTTPS, HTTP on loopback, and an app's own scheme. No scheme
// that a browser runs by itself, such as javascript, has a dot.
func canRegister(redirectURI string) bool {
	u, ok := parseURI(redirectURI)
	return ok && (u.Scheme == "https" || isLoopback(u) || strings.Contains(u.Scheme, ".") || slices.Contains(editorSchemes, u.Scheme))
}

// isOwnResource reports whether resource names this server, or its MCP door.
func isOwnResource(issuer, resource string) bool {
	own, ok := parseURI(issuer)
	asked, valid := parseURI(resource)
	if !ok || !valid || originOf(own) != originOf(asked) || asked.RawQuery != "" {
		return false
	}
	path := strings.TrimSuffix(asked.Path, "/")
	return path == own.Path || path == own.Path+"/mcp"
}

func checkResources(issuer string, resources []string) *Error {
	if slices.ContainsFunc(resources, func(resource string) bool { return resource != "" && !isOwnResource(issuer, resource) }) {
		return refusal(InvalidTarget, "The resource is not this server. Use the address that its metadata gives.")
	}
	return nil
}
