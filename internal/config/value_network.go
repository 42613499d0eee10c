package config

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// parseNetwork reads a CIDR range, or an address as the range of itself alone.
func parseNetwork(text string) (netip.Prefix, error) {
	network, err := netip.ParsePrefix(text)
	if address, addressErr := netip.ParseAddr(text); addressErr == nil {
		network, err = netip.PrefixFrom(address, address.BitLen()), nil
	}
	if err != nil {
		return netip.Prefix{}, errors.New("use IP addresses or ranges such as 192.168.1.10 or 10.0.0.0/8, with commas between them")
	}
	if network.Addr().Is4In6() && network.Bits() >= 96 {
		network = netip.PrefixFrom(network.Addr().Unmap(), network.Bits()-96)
	}
	return network.Masked(), nil
}

const maxHostLabel = 63

func isHostName(text string) bool {
	foreign := func(r rune) bool { return !unicode.IsLetter(r) && !strings.ContainsRune("0123456789_-", r) }
	for label := range strings.SplitSeq(strings.TrimSuffix(text, "."), ".") {
		if label == "" || utf8.RuneCountInString(label) > maxHostLabel || strings.ContainsFunc(label, foreign) {
			return false
		}
	}
	return true
}

func isHost(host string) bool {
	_, err := netip.ParseAddr(host)
	return err == nil || isHostName(host) && strings.Trim(host, "0123456789.") != ""
}

func isPort(port string) bool {
	_, err := strconv.ParseUint(port, 10, 16)
	return err == nil
}

// parseAddress reads an address to listen on. A port alone means every interface.
func parseAddress(text string) (string, error) {
	if isPort(text) {
		return ":" + text, nil
	}
	host, port, err := net.SplitHostPort(text)
	if err != nil || !isPort(port) || host != "" && !isHost(host) {
		return "", errors.New("use an address and a port up to 65535, such as :8124, 127.0.0.1:8124 or [::1]:8124")
	}
	return text, nil
}

// parseExactAddress reads one address, which may be written as a range of one.
func parseExactAddress(text string) (netip.Addr, error) {
	network, err := parseNetwork(text)
	switch {
	case err != nil, network.IsSingleIP() && network.Addr().IsUnspecified():
		return netip.Addr{}, errors.New("use exact IP addresses such as 172.30.32.2, with commas between them")
	case !network.IsSingleIP():
		return netip.Addr{}, errors.New("that is a range, and anything in it could pose as any user: name each address exactly, such as 172.30.32.2")
	}
	return network.Addr(), nil
}

// parseHost returns a name in lower case with no final dot, or an address with no brackets.
func parseHost(text string) (string, error) {
	if address, err := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]")); err == nil {
		return address.String(), nil
	}
	if !isHost(text) {
		return "", errors.New("use a host name alone, such as ha.example.com, with no scheme, port or wildcard")
	}
	return strings.ToLower(strings.TrimSuffix(text, ".")), nil
}

// parseOrigin reads a scheme, a host and perhaps a port.
func parseOrigin(text string) (string, error) {
	origin := strings.ToLower(strings.TrimRight(text, "/"))
	u, err := url.Parse(origin)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || origin != u.Scheme+"://"+u.Host ||
		!isHost(u.Hostname()) || u.Port() != "" && !isPort(u.Port()) {
		return "", errors.New("use http:// or https://, a host and perhaps a port, with no path")
	}
	return origin, nil
}

// parseSite reads an origin, and returns it as a browser writes it in the header Origin.
func parseSite(text string) (string, error) {
	if strings.Contains(text, "*") {
		return "", errors.New("name each site in full, such as https://dashboard.example.com, with no wildcard")
	}
	origin, err := parseOrigin(text)
	if err != nil {
		return "", err
	}
	u, _ := url.Parse(origin) // parseOrigin has parsed it.
	host := u.Hostname()
	if strings.ContainsFunc(host, func(r rune) bool { return r > unicode.MaxASCII }) {
		return "", errors.New("write the name as a browser sends it, in the form that begins with xn--")
	}
	if address, err := netip.ParseAddr(host); err == nil && address.Is6() {
		host = "[" + address.String() + "]"
	}
	if port, err := strconv.Atoi(u.Port()); err == nil && port != map[string]int{"http": 80, "https": 443}[u.Scheme] {
		host += ":" + strconv.Itoa(port)
	}
	return u.Scheme + "://" + host, nil
}
