package addon

import (
	"encoding/json"
	"fmt"
	"image/png"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
)

// notOffered are the settings that the add-on's options leave out, besides every secret.
// Any other needs a line in config.yaml's schema and a name in translations/en.yaml.
var notOffered = []string{
	"data_dir", "listen", "ha_url", "ha_ca_file", "force_no_auth",
	"ingress_listen", "ingress_peers", "supervisor_url", "ha_direct_host",
}

// manifest is config.yaml.
type manifest struct {
	Version string
	Options map[string]any
	Schema  map[string]any
	Rest    map[string]any `yaml:",inline"`
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", name))
	must(t, err)
	return string(text)
}

func readYAML[T any](t *testing.T, name string) (document T) {
	t.Helper()
	decoder := yaml.NewDecoder(strings.NewReader(read(t, name)))
	decoder.KnownFields(true)
	must(t, decoder.Decode(&document))
	return document
}

func loadOptions(t *testing.T, options map[string]any) (config.Config, error) {
	t.Helper()
	text, err := json.Marshal(options)
	must(t, err)
	cfg, _, err := loadIn(t, map[string]string{"data/options.json": string(text)}, nil)
	return cfg, err
}

func TestOptionsTranslationsAndSettingsAgree(t *testing.T) {
	var offered []string
	stale := slices.Clone(notOffered)
	for _, s := range config.Settings() {
		if !s.Secret && !slices.Contains(notOffered, s.Name) {
			offered = append(offered, s.Name)
		}
		stale = slices.DeleteFunc(stale, func(name string) bool { return name == s.Name })
	}
	slices.Sort(offered)
	if len(stale) > 0 {
		t.Errorf("notOffered names %v, which are not settings", stale)
	}
	if diff := cmp.Diff(offered, slices.Sorted(maps.Keys(readYAML[manifest](t, "config.yaml").Schema))); diff != "" {
		t.Errorf("the settings (-) and config.yaml's schema (+) differ:\n%s", diff)
	}

	english := readYAML[struct {
		Configuration map[string]struct{ Name, Description string }
		Network       map[string]string
	}](t, "translations/en.yaml")
	if diff := cmp.Diff(offered, slices.Sorted(maps.Keys(english.Configuration))); diff != "" {
		t.Errorf("the settings (-) and translations/en.yaml (+) differ:\n%s", diff)
	}
	for name, words := range english.Configuration {
		if words.Name == "" || words.Description == "" {
			t.Errorf("%s lacks a name or a description", name)
		}
	}
	if english.Network["8124/tcp"] == "" {
		t.Error("the port has no description")
	}
}

func TestSchema(t *testing.T) {
	m := readYAML[manifest](t, "config.yaml")
	kind := regexp.MustCompile(`^(?:str|bool|port|url|email|int(?:\(\d*,\d*\))?|list\((.+)\))\??$`)
	for name := range m.Options {
		if m.Schema[name] == nil {
			t.Errorf("the option %s is not in the schema, so the Supervisor drops it", name)
		}
	}
	for name, entry := range m.Schema {
		if list, ok := entry.([]any); ok && len(list) == 1 {
			entry = list[0]
		}
		text, _ := entry.(string)
		match := kind.FindStringSubmatch(text)
		if match == nil {
			t.Errorf("%s has the unknown type %v", name, entry)
			continue
		}
		if m.Options[name] == nil && !strings.HasSuffix(text, "?") {
			t.Errorf("%s needs a value in options or a final \"?\", or a new install cannot start", name)
		}
		for choice := range strings.FieldsFuncSeq(match[1], func(r rune) bool { return r == '|' }) {
			if cfg, err := loadOptions(t, map[string]any{name: choice}); err != nil || len(cfg.Warnings) > 0 {
				t.Errorf("the choice %s of %s gives %v, %v", choice, name, err, cfg.Warnings)
			}
		}
	}
}

func TestDefaultOptionsChangeOnlyTheStrategy(t *testing.T) {
	got, err := loadOptions(t, readYAML[manifest](t, "config.yaml").Options)
	must(t, err)
	want, err := loadOptions(t, map[string]any{"auth_strategy": config.StrategyIngress})
	must(t, err)
	got.DataDir, got.HADirect, want.HADirect, got.Published, want.Published = want.DataDir, nil, nil, nil, nil
	if diff := cmp.Diff(want, got, cmp.Comparer(func(a, b netip.Addr) bool { return a == b })); diff != "" {
		t.Error(diff)
	}
}

// The Supervisor drops a misspelt key in silence, and most keys that are not here would add a right.
func TestRightsAndPorts(t *testing.T) {
	got := readYAML[manifest](t, "config.yaml").Rest
	for _, words := range []string{"name", "description", "panel_title", "panel_icon", "image"} {
		delete(got, words)
	}
	defaults, err := loadOptions(t, nil)
	must(t, err)
	port := func(address string) int {
		number, err := strconv.Atoi(strings.TrimPrefix(address, ":"))
		must(t, err)
		return number
	}
	want := map[string]any{
		"slug": "latchkey", "arch": []any{"aarch64", "amd64"}, "init": false, "timeout": 30, "backup": "cold",
		"ingress": true, "ingress_port": port(defaults.IngressListen), "panel_admin": false,
		"ports":             map[string]any{fmt.Sprintf("%d/tcp", port(defaults.Listen)): 8124},
		"watchdog":          fmt.Sprintf("[PROTO:tls_cert_file]://[HOST]:[PORT:%d]/health", port(defaults.Listen)),
		"homeassistant_api": true, "hassio_api": true,
		"map": []any{
			map[string]any{"type": "ssl", "read_only": true},
			map[string]any{"type": "addon_config", "read_only": false},
		},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("config.yaml (-want +got):\n%s", diff)
	}
}

func TestVersion(t *testing.T) {
	if got, want := gateway.Version(), readYAML[manifest](t, "config.yaml").Version; got != want {
		t.Errorf("the program says %s, and config.yaml %s", got, want)
	}
}

func TestBaseImages(t *testing.T) {
	dockerfile := read(t, "Dockerfile")
	tag := regexp.MustCompile(`(?m)^ARG BUILD_FROM=ghcr.io/home-assistant/base:(.+)$`).FindStringSubmatch(dockerfile)
	if tag == nil {
		t.Fatal("BUILD_FROM has no default")
	}
	want := map[string]map[string]string{"build_from": {
		"aarch64": "ghcr.io/home-assistant/aarch64-base:" + tag[1], "amd64": "ghcr.io/home-assistant/amd64-base:" + tag[1],
	}}
	if diff := cmp.Diff(want, readYAML[map[string]map[string]string](t, "build.yaml")); diff != "" {
		t.Errorf("the Dockerfile (-) and build.yaml (+) differ:\n%s", diff)
	}
	release := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, "go.mod"))[1]
	if !strings.Contains(dockerfile, "/golang:"+release+"-") {
		t.Errorf("the Dockerfile does not build with Go %s, as go.mod asks", release)
	}
}

func TestTheReleaseHasAnImageForEveryArchitecture(t *testing.T) {
	var workflow struct {
		Jobs map[string]struct {
			Strategy struct{ Matrix map[string]any }
		}
	}
	must(t, yaml.Unmarshal([]byte(read(t, ".github/workflows/release.yaml")), &workflow))
	if diff := cmp.Diff(readYAML[manifest](t, "config.yaml").Rest["arch"], workflow.Jobs["image"].Strategy.Matrix["arch"]); diff != "" {
		t.Errorf("config.yaml (-) and the release workflow (+) differ:\n%s", diff)
	}
}

func TestArtwork(t *testing.T) {
	for name, want := range map[string][2]int{"icon.png": {128, 128}, "logo.png": {250, 100}} {
		picture, err := png.DecodeConfig(strings.NewReader(read(t, name)))
		if got := [2]int{picture.Width, picture.Height}; err != nil || got != want {
			t.Errorf("%s is %v, %v; want %v", name, got, err, want)
		}
	}
}
