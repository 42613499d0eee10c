package config

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"latchkey/internal/logging"
)

var (
	apiSuffix    = regexp.MustCompile(`(?i)(/+api)?(/+websocket)?/*$`)
	frontendPage = regexp.MustCompile(`(?i)/(api|auth|config|lovelace|profile|developer-tools|dashboard-[^/]*|home/overview)(/|$)`)
	localName    = regexp.MustCompile(`(?i)^[^.:]+$|\.(local|lan|home|internal|localhost|home\.arpa)\.?$`)
)

// parseHAURL returns the base to which "/api/…" is added.
func parseHAURL(text string) (string, error) {
	const example = "such as http://homeassistant.local:8123"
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

func (p parser) certificates(text string) (string, error) {
	path, err := p.pemPath(text)
	if err != nil {
		return "", err
	}
	return path, addCertificates(x509.NewCertPool(), path)
}

func addCertificates(pool *x509.CertPool, path string) error {
	pem, err := readText(path)
	if err != nil {
		return fmt.Errorf("it must be a PEM file, but %w", err)
	}
	if !pool.AppendCertsFromPEM([]byte(pem)) {
		return errors.New("it holds no certificate: name a PEM file with a \"BEGIN CERTIFICATE\" block")
	}
	return nil
}

// HARootCAs returns the certificates to trust for Core: the system's and those
// of HACAFile. With no such file it returns nil, which to TLS means the system's.
func (c Config) HARootCAs() (*x509.CertPool, error) {
	if c.HACAFile == "" {
		return nil, nil
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if err := addCertificates(pool, c.HACAFile); err != nil {
		return nil, fmt.Errorf("ha_ca_file %s: %w", c.HACAFile, err)
	}
	return pool, nil
}
