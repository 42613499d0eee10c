package server

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"latchkey/internal/policy"
)

// Network gives a role to requests that come from it with no credential.
type Network struct {
	Prefix netip.Prefix
	Role   policy.Role
}

var forwardingHeaders = []string{"X-Forwarded-For", "X-Real-Ip", "Forwarded", "Cf-Connecting-Ip", "Via"}

// localSuffixes cannot be registered in the public DNS.
var localSuffixes = []string{".local", ".localhost", ".home.arpa", ".internal", ".lan"}

// networkRole returns the role of the narrowest trusted network that holds address.
func (s *Server) networkRole(r *http.Request, address netip.Addr) (role policy.Role, ok bool) {
	if s.opts.AdmitAll {
		return policy.RoleAdmin, true
	}
	// What a proxy relays comes from anywhere, unless it is a trusted one that has said from where.
	relayed := slices.ContainsFunc(forwardingHeaders, func(name string) bool { return r.Header[name] != nil })
	if relayed && !s.isProxy(parseAddress(r.RemoteAddr)) || s.isProxy(address) || address.IsUnspecified() || ingressConnOf(r) != nil {
		return "", false
	}
	bits := -1
	for _, network := range s.opts.Networks {
		if network.Prefix.Contains(address) && network.Prefix.Bits() > bits {
			role, bits = network.Role, network.Prefix.Bits()
		}
	}
	return role, bits >= 0
}

// checkHost stops DNS rebinding, by which another site's name comes to mean
// this server, and its pages to count as our own origin.
func (s *Server) checkHost(r *http.Request) error {
	hosts := []string{s.host(r)}
	// After rebinding, a page can set X-Forwarded-Host, and a proxy may pass it on.
	if hosts[0] != r.Host {
		hosts = append(hosts, r.Host)
	}
	if slices.ContainsFunc(hosts, func(host string) bool { return !s.isOwnHost(host) }) {
		return &policy.Refusal{
			Code:    policy.CodeUnknownHost,
			Message: "A request with no credential is not trusted under this host name. Add the name to allowed_hosts, or send a token.",
		}
	}
	return nil
}

func (s *Server) isOwnHost(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	_, err := netip.ParseAddr(strings.Trim(host, "[]"))
	host = strings.ToLower(host)
	if err == nil || !strings.Contains(host, ".") {
		return true
	}
	host = strings.TrimSuffix(host, ".")
	return slices.ContainsFunc(localSuffixes, func(suffix string) bool { return strings.HasSuffix(host, suffix) }) ||
		slices.ContainsFunc(s.opts.AllowedHosts, func(allowed string) bool { return strings.EqualFold(allowed, host) })
}
