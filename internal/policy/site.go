package policy

import (
	"cmp"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"unicode"
)

// Site is what tells a link to Core from one to another host. The zero Site takes every host for Core.
type Site struct {
	// URLs are Core's internal and external URL, where they are set.
	URLs []string
	// Integrations are the loaded ones. Each may serve paths under /api/ and its own name.
	Integrations []string
}

// owner says whose a link's host is.
type owner int

const (
	ownedByCore owner = iota
	// ownedByEither is a host that Core may count as its own without listing it in its config.
	ownedByEither
	ownedByAnother
)

// ownerOf errs towards Core. Besides its two URLs, Core answers to its IP
// address, its name on the Supervisor's network and its names in the cloud.
func (s Site) ownerOf(link *url.URL) owner {
	host, port := hostAndPort(link)
	if len(s.Integrations) == 0 || link.Scheme == "" || !isPlainHost(host) ||
		host == "homeassistant" || strings.HasSuffix(host, ".nabu.casa") || port == "8123" {
		return ownedByCore
	}
	corePorts := []string{"80", "443"}
	for _, text := range s.URLs {
		own, err := url.Parse(text)
		if err != nil {
			return ownedByCore
		}
		ownHost, ownPort := hostAndPort(own)
		if port == ownPort && (host == ownHost || !isPlainHost(ownHost)) {
			return ownedByCore
		}
		corePorts = append(corePorts, ownPort)
	}
	_, err := netip.ParseAddr(host)
	switch isAddress := err == nil; {
	case isAddress && slices.Contains(corePorts, port):
		return ownedByCore
	case isAddress, port == "443" && slices.Contains(s.Integrations, "cloud"):
		return ownedByEither
	default:
		return ownedByAnother
	}
}

// serves reports whether a path is under /api/ and the name of a loaded integration, as /api/camera_proxy is.
func (s Site) serves(path string) bool {
	return slices.ContainsFunc(s.Integrations, func(name string) bool { return strings.HasPrefix(path, "/api/"+name) })
}

// servesOutsideAPI reports whether a path starts with an integration's name,
// as /auth/token does. Any other, such as /mnt/music, is the player's own.
func (s Site) servesOutsideAPI(path string) bool {
	first, _, _ := strings.Cut(path[1:], "/")
	return len(s.Integrations) == 0 || slices.Contains(s.Integrations, first)
}

func hostAndPort(link *url.URL) (host, port string) {
	usual := "80"
	if link.Scheme == "https" {
		usual = "443"
	}
	return strings.TrimSuffix(LowerASCII(link.Hostname()), "."), cmp.Or(strings.TrimLeft(link.Port(), "0"), usual)
}

// isPlainHost reports whether a host has one spelling. Core maps international names to others.
func isPlainHost(host string) bool {
	return host != "" && !strings.Contains(host, "xn--") &&
		!strings.ContainsFunc(host, func(r rune) bool { return r > unicode.MaxASCII || r == '%' })
}
