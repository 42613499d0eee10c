package config

import (
	"errors"
	"net/mail"
	"net/url"
	"regexp"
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
