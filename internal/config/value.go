package config

import (
	"encoding"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"latchkey/internal/policy"
)

// parser reads one value. Its errors give the fix, and leave it to the caller
// to show the value.
type parser struct {
	tags   reflect.StructTag
	dir    string
	pemDir string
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
		} else if p.tags.Get("as") == "port" && !isPort(text) {
			err = errors.New("use a port, up to 65535")
		}
	case *policy.Grant:
		err = addSelector(target, text)
	case *time.Duration:
		*target, err = ParseDuration(text)
	case *netip.Addr:
		*target, err = parseExactAddress(text)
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
	case "pem":
		return p.pemFile(text)
	case "host":
		return parseHost(text)
	case "origin":
		return parseOrigin(text)
	case "site":
		return parseSite(text)
	case "link":
		return parseLink(text)
	case "mailbox":
		return parseMailbox(text)
	case "membership":
		return parseMembership(text)
	case "key":
		return parseKey(text)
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
