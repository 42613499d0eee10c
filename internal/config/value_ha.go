package config

import (
	"errors"
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"latchkey/internal/gateway/logging"
)

var (
	apiSuffix    = regexp.MustCompile(`(?i)(/+api)?(/+websocket)?/*$`)
	frontendPage = regexp.MustCompile(`(?i)/(api|auth|config|lovelace|profile|developer-tools|dashboard-[^/]*|home/overview)(/|$)`)
	localName    = regexp.MustCompile(`(?i)^[^.:]+$|\.(local|lan|home|internal|localhost|home\.arpa)\.?$`)
)

// parseHAURL returns the base to which "/api/…" is added.
func parseHAURL(text string) (string, error) {
	const example = "such as http://homeassistant.local or http://homeassistant.local:8123"
	if logging.Mask(text) != text {
		return "", errors.New("it holds a token: put that in ha_token, and here only the address, " + example)
	}
	if !strings.Contains(text, "://") {
		text = "//" + text
	}
	u, err := url.Parse(text)
	switch {
	case err != nil, !isHost(u.Hostname()), u.Port() != "" && !isPort(u.Port()), strings.HasSuffix(u.Host, ":"), u.Host == "http", u.Host == "https":
		return "", errors.New("use an address " + example)
	case u.User != nil:
		return "", errors.New("remove the user name and password; Latchkey signs in with ha_token")
	case u.RawQuery != "" || u.Fragment != "":
		return "", errors.New("remove everything from the \"?\" or \"#\" on")
	}

	switch u.Scheme {
	case "http", "ws":
		u.Scheme = "http"
	case "https", "wss":
		u.Scheme = "https"
	case "":
		if u.Scheme = guessScheme(u); u.Scheme == "" {
			return "", errors.New("begin it with https:// or http://")
		}
	default:
		return "", errors.New("begin it with https:// or http://")
	}
	path := apiSuffix.ReplaceAllString(u.Path, "")
	if frontendPage.MatchString(path) {
		return "", errors.New("that is a page within Home Assistant: remove the path, to leave an address " + example)
	}
	return (&url.URL{Scheme: u.Scheme, Host: strings.ToLower(u.Host), Path: path}).String(), nil
}

// guessScheme never chooses plain HTTP for a host that may be across the
// internet, since the token would travel in the clear.
func guessScheme(u *url.URL) string {
	address, _ := netip.ParseAddr(u.Hostname())
	switch {
	case u.Port() == "443":
		return "https"
	case address.IsLoopback(), address.IsPrivate(), localName.MatchString(u.Hostname()):
		return "http"
	}
	return ""
}

// parseHAToken takes a token as it is pasted.
func parseHAToken(text string) (string, error) {
	text = unquote(text)
	if scheme, rest, _ := strings.Cut(text, " "); strings.EqualFold(scheme, "Bearer") {
		text = trim(rest)
	}
	switch {
	case text == "":
		return "", errors.New("it is empty: paste a long-lived access token from Home Assistant (Profile, Security)")
	case strings.HasPrefix(text, "lk_"):
		return "", errors.New("that is a Latchkey token: use a long-lived access token from Home Assistant (Profile, Security)")
	case strings.ContainsFunc(text, isBlank):
		return "", errors.New("it has a space or a line break inside: paste the token again, on one line")
	case strings.ContainsFunc(text, func(r rune) bool { return r < '!' || r > '~' || r == '"' || r == '\'' }):
		return "", errors.New("it has a quote or another character that no token has: paste the token again, whole")
	}
	return text, nil
}
