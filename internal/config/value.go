package config

import (
	"encoding"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// parser reads one value. Its errors give the fix, and leave it to the caller
// to show the value.
type parser struct {
	tags   reflect.StructTag
	dir    string
	getenv func(string) string
}

func (p parser) parse(target reflect.Value, text string) error {
	if err := p.parseInto(target.Addr().Interface(), text); err != nil {
		return err
	}
	if least := p.tags.Get("min"); least != "" {
		bound := reflect.New(target.Type())
		if err := p.parseInto(bound.Interface(), least); err != nil {
			panic(fmt.Sprintf("config: min:%q: %v", least, err))
		}
		if target.Int() < bound.Elem().Int() {
			return fmt.Errorf("use %s or more", least)
		}
	}
	return nil
}

func (p parser) parseInto(target any, text string) (err error) {
	switch target := target.(type) {
	case *string:
		*target, err = p.parseString(text)
	case *bool:
		*target, err = parseBool(text)
	case *int:
		if *target, err = strconv.Atoi(text); err != nil {
			err = errors.New("use a whole number, in digits alone")
		}
	case *time.Duration:
		*target, err = ParseDuration(text)
	case *netip.Prefix:
		*target, err = parseNetwork(text)
	case *slog.Level:
		if target.UnmarshalText([]byte(strings.Replace(strings.ToLower(text), "warning", "warn", 1))) != nil {
			err = errors.New("use debug, info, warn or error")
		}
	case encoding.TextUnmarshaler:
		err = target.UnmarshalText([]byte(text))
	default:
		panic(fmt.Sprintf("config: cannot parse into %T", target))
	}
	return err
}

func (p parser) parseString(text string) (string, error) {
	if choices := p.tags.Get("oneof"); choices != "" {
		words := strings.Split(choices, ",")
		if text = strings.ToLower(text); !slices.Contains(words, text) {
			return "", fmt.Errorf("use %s", strings.Join(words, " or "))
		}
	}
	switch as := p.tags.Get("as"); as {
	case "":
		return text, nil
	case "directory":
		return p.directory(text)
	case "certificates":
		return p.certificates(text)
	case "address":
		return parseAddress(text)
	case "url":
		return parseHAURL(text)
	case "token":
		return parseHAToken(text)
	default:
		panic(fmt.Sprintf("config: as:%q is unknown", as))
	}
}

// path makes text absolute. It expands "~", since no shell has seen a file's values.
func (p parser) path(text string) (string, error) {
	if text == "~" || strings.HasPrefix(text, "~/") {
		home := p.getenv("HOME")
		if home == "" {
			return "", errors.New("HOME is not set: write the path in full")
		}
		text = filepath.Join(home, text[1:])
	}
	if !filepath.IsAbs(text) {
		text = filepath.Join(p.dir, text)
	}
	return filepath.Abs(text)
}

func (p parser) directory(text string) (string, error) {
	path, err := p.path(text)
	if err != nil {
		return "", err
	}
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return "", errors.New("that is a file: name a directory")
	}
	return path, nil
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, errors.New("use true or false")
}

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

var hostName = regexp.MustCompile(`^[\pL\d_-]{1,63}(\.[\pL\d_-]{1,63})*\.?$`)

func isHost(host string) bool {
	_, err := netip.ParseAddr(host)
	return err == nil || hostName.MatchString(host) && strings.Trim(host, "0123456789.") != ""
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
