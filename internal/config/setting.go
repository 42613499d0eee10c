package config

import (
	"encoding"
	"net/netip"
	"reflect"
	"strings"
	"time"
	"unicode"

	"latchkey/internal/policy"
)

const envPrefix = "LATCHKEY_"

// Setting describes one field of [Config].
type Setting struct {
	Name    string // in the file and the add-on's options
	Help    string
	Default string // as a user would write it; empty when there is no fixed one
	Secret  bool

	field reflect.StructField
}

// Settings lists every setting, in the order of [Config].
func Settings() []Setting { return settingsOf(reflect.TypeFor[Config]()) }

func settingsOf(config reflect.Type) []Setting {
	var settings []Setting
	for field := range config.Fields() {
		if field.Tag.Get("setting") == "" {
			continue
		}
		settings = append(settings, Setting{
			Name:    field.Tag.Get("setting"),
			Help:    field.Tag.Get("help"),
			Default: field.Tag.Get("default"),
			Secret:  field.Tag.Get("secret") == "true",
			field:   field,
		})
	}
	return settings
}

// Env is the name of the setting's environment variable.
func (s Setting) Env() string { return envPrefix + strings.ToUpper(s.Name) }

// Flag is the setting's flag, with its dashes.
func (s Setting) Flag() string { return "--" + strings.ReplaceAll(s.Name, "_", "-") }

func (s Setting) isList() bool {
	return s.field.Type == reflect.TypeFor[policy.Grant]() || s.field.Type.Kind() == reflect.Slice &&
		!reflect.PointerTo(s.field.Type).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// placeholder stands for the value in --help, unless there is a default to show.
func (s Setting) placeholder() string {
	switch as := s.field.Tag.Get("as"); {
	case s.Default != "":
		return s.Default
	case as == "certificates", as == "pem":
		return "FILE"
	case as != "" && s.isList():
		return strings.ToUpper(as) + ",..."
	case as != "":
		return strings.ToUpper(as)
	case s.field.Type == reflect.TypeFor[[]netip.Prefix](), s.field.Type == reflect.TypeFor[[]TrustedNetwork]():
		return "CIDR,..."
	case s.field.Type == reflect.TypeFor[time.Duration]():
		return "DURATION"
	case s.isList():
		return "VALUE,..."
	}
	return "VALUE"
}

// squash drops what people vary in a name: letter case and separators.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || isBlank(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// nearest returns the name of the setting that key was most likely meant to be,
// or "" when none is close.
func nearest(settings []Setting, key string) string {
	key = strings.TrimPrefix(squash(key), squash(envPrefix))
	best, bestDistance := "", 100
	for _, s := range settings {
		name := squash(s.Name)
		distance := editDistance(key, name)
		related := len(key) >= 3 && strings.Contains(name, key) || strings.Contains(key, name)
		if (related || distance <= len(name)/2) && distance < bestDistance {
			best, bestDistance = s.Name, distance
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
