package config

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"latchkey/internal/gateway/logging"
)

// FaultsError is everything that is wrong with the settings. Each names the setting,
// where its value came from, and the fix. None holds a secret.
type FaultsError []string

func (f FaultsError) Error() string {
	if len(f) == 1 {
		return f[0]
	}
	return fmt.Sprintf("the settings have %d faults:\n  %s", len(f), strings.Join(f, "\n  "))
}

// input is a setting's value as one source gave it.
type input struct {
	texts  []string // several for a list in the file, or a repeated flag
	origin string   // "from --listen"
	listed bool     // the file gave a list or a mapping
	dir    string   // where a relative path starts; empty for the working directory
}

// Base is what a platform lays beneath the user's own file, environment and flags.
type Base struct {
	// Files are settings files, weakest first.
	Files []string
	// Defaults replace the usual ones, by setting name.
	Defaults map[string]string
	// PEMDir is where the name of a certificate or key starts, unless it is absolute.
	PEMDir string
}

// loader holds one run of Load.
type loader struct {
	settings []Setting
	getenv   func(string) string
	base     Base
	inputs   map[string]input // the strongest for each setting that was given
	complete bool             // every file could be read
	faults   FaultsError
}

func (l *loader) fault(format string, args ...any) {
	l.faults = append(l.faults, logging.Mask(fmt.Sprintf(format, args...)))
}

// Load reads every setting from the parsed flags, from getenv (usually
// [os.Getenv]) and from the settings file, if there is one. The settings named
// in required must be given. The error is a [FaultsError].
func (f Flags) Load(getenv func(string) string, required ...string) (Config, error) {
	return f.LoadOver(Base{}, getenv, required...)
}

// LoadOver is [Flags.Load] with base beneath all other sources.
func (f Flags) LoadOver(base Base, getenv func(string) string, required ...string) (Config, error) {
	var config Config
	l := loader{settings: Settings(), getenv: getenv, base: base}
	l.load(reflect.ValueOf(&config).Elem(), f, required)
	l.settleStrategy(&config)
	l.checkKeyPair(config)
	l.checkNeeds(config)
	if config.DataDir == "" {
		dir, err := userDataDir(getenv, runtime.GOOS)
		if err != nil {
			l.fault("data_dir has no default, since %s: give --data-dir, LATCHKEY_DATA_DIR, or data_dir in the settings file", err)
		}
		config.DataDir = filepath.Join(dir, "latchkey")
	}
	if len(l.faults) > 0 {
		return Config{}, l.faults
	}
	return config, nil
}

func (l *loader) load(config reflect.Value, flags Flags, required []string) {
	mustExist(l.settings, required)
	l.inputs, l.complete = map[string]input{}, true
	for _, path := range l.base.Files {
		l.readFile(path, "always read")
	}
	if path := cmp.Or(trim(flags.ConfigFile), unquote(trim(l.getenv(envPrefix+"CONFIG")))); path != "" {
		origin := "from --config"
		if trim(flags.ConfigFile) == "" {
			origin = "from " + envPrefix + "CONFIG"
		}
		l.readFile(path, origin)
	}

	for _, s := range l.settings {
		if text := l.getenv(s.Env()); unquote(trim(text)) != "" {
			l.inputs[s.Name] = input{texts: []string{text}, origin: "from " + s.Env()}
		}
		if flag := flags.values[s.Name]; flag != nil && len(flag.texts) > 0 {
			l.inputs[s.Name] = input{texts: flag.texts, origin: "from " + s.Flag()}
		}
		fallback := cmp.Or(l.base.Defaults[s.Name], s.Default)
		switch in, given := l.inputs[s.Name]; {
		case given:
			l.set(config.FieldByIndex(s.field.Index), s, in)
		case fallback != "":
			l.set(config.FieldByIndex(s.field.Index), s, input{texts: []string{fallback}, origin: "the default"})
		case l.complete && slices.Contains(required, s.Name): // An unread file may well hold it.
			l.fault("%s is not set: give %s, %s, or %s in the settings file. %s", s.Name, s.Flag(), s.Env(), s.Name, s.Help)
		}
	}
}

func (l *loader) set(field reflect.Value, s Setting, in input) {
	if !s.isList() {
		// As is usual, the last use of a flag wins.
		l.setOne(field, s, in, in.texts[len(in.texts)-1])
		return
	}
	for _, item := range in.items(s.field.Tag.Get("split")) {
		if field.Kind() != reflect.Slice { // A grant gathers its items itself.
			l.setOne(field, s, in, item)
			continue
		}
		element := reflect.New(field.Type().Elem()).Elem()
		l.setOne(element, s, in, item)
		field.Set(reflect.Append(field, element))
	}
}

// items are the parts of a list that are not blank.
func (in input) items(split string) []string {
	parts := func(r rune) bool {
		return r == '\n' || r == ',' && (split != "never" || !in.listed) || split == "spaces" && isBlank(r)
	}
	var items []string
	for _, text := range in.texts {
		items = append(items, strings.FieldsFunc(unquote(trim(text)), parts)...)
	}
	return slices.DeleteFunc(items, func(item string) bool { return trim(item) == "" })
}

// minMasked is the length below which a value is found in a message by chance, and masking it only garbles the words.
const minMasked = 6

func (l *loader) setOne(target reflect.Value, s Setting, in input, text string) {
	if text = trim(text); !s.Secret {
		text = unquote(text)
	}
	if text == "" {
		l.fault("%s (%s) is empty: give a value, or leave it out", s.Name, in.origin)
		return
	}
	err := parser{tags: s.field.Tag, dir: in.dir, pemDir: l.base.PEMDir, getenv: l.getenv}.parse(target, text)
	switch {
	case err == nil:
	case s.Secret || mayBeSecret(text):
		problem := err.Error()
		if len(text) >= minMasked {
			problem = strings.ReplaceAll(problem, text, "[masked]")
		}
		l.fault("%s (%s): %s", s.Name, in.origin, problem)
	default:
		l.fault("%s (%s) is %q: %s", s.Name, in.origin, text, err)
	}
}

func userDataDir(getenv func(string) string, goos string) (string, error) {
	switch xdg, home := getenv("XDG_DATA_HOME"), getenv("HOME"); {
	case filepath.IsAbs(xdg):
		return xdg, nil
	case goos == "windows" && getenv("LOCALAPPDATA") != "":
		return getenv("LOCALAPPDATA"), nil
	case home == "":
		return "", errors.New("HOME is not set")
	case goos == "darwin":
		return filepath.Join(home, "Library", "Application Support"), nil
	default:
		return filepath.Join(home, ".local", "share"), nil
	}
}
