package config

import (
	"slices"
	"strings"
)

// checkNeeds reports each setting that cannot work without another.
func (l *loader) checkNeeds(c Config) {
	needs := func(name string, anyOf ...string) {
		in, given := l.inputs[name]
		met := slices.ContainsFunc(anyOf, func(other string) bool { return len(l.inputs[other].texts) > 0 })
		if given && !met && l.complete { // An unread file may well hold the other.
			l.fault("%s (%s) needs %s, which is not set", name, in.origin, strings.Join(anyOf, " or "))
		}
	}
	needs("tls_cert_file", "tls_key_file")
	needs("tls_key_file", "tls_cert_file")
	if c.RequireEmailVerification {
		needs("require_email_verification", "smtp_host")
	}
	needs("smtp_host", "smtp_from")
	needs("smtp_host", "public_url")
	needs("smtp_username", "smtp_password")
	needs("oidc_discovery_url", "oidc_client_id")
	needs("oidc_discovery_url", "public_url", "oidc_redirect_uri")
	needs("oidc_client_id", "oidc_discovery_url")
}
