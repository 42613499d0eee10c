package config

import (
	"errors"
	"net/mail"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// parseLink keeps a URL as it is written, since a provider compares it exactly.
func parseLink(text string) (string, error) {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || !isHost(u.Hostname()) ||
		u.User != nil || strings.ContainsAny(text, "# ") {
		return "", errors.New("use a whole https:// or http:// address, with no password and no \"#\"")
	}
	return text, nil
}

func parseMailbox(text string) (string, error) {
	if _, err := mail.ParseAddress(text); err != nil {
		return "", errors.New("use one address, such as keys@example.com or Latchkey <keys@example.com>")
	}
	return text, nil
}

// A group's name may itself hold "=", as an LDAP name does.
var membership = regexp.MustCompile(`(?i)^.*[^=\s]\s*=\s*[\w-]+\s*(:\s*(viewer|operator|admin))?$`)

func parseMembership(text string) (string, error) {
	if !membership.MatchString(text) {
		return "", errors.New("use group=tenant-slug, or group=tenant-slug:role with viewer, operator or admin")
	}
	return text, nil
}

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
