package haapi

import (
	"slices"
	"strings"
	"testing"

	"latchkey/internal/wire"
)

func filterOf(t *testing.T, text string) (entityFilter, error) {
	t.Helper()
	given, err := wire.DecodeInput([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return parseEntityFilter(given.(map[string]any))
}

func TestEntityFilter(t *testing.T) {
	const all = "light.a light.b fan.a fan.b"
	for text, want := range map[string]string{
		`{}`:                                 all,
		`{"include": {}, "exclude": {}}`:     all,
		`{"include": {"entities": "Fan.A"}}`: "fan.a",
		`{"include": {"domains": "light", "entities": ["fan.b"]}}`:               "light.a light.b fan.b",
		`{"include": {"entity_globs": "*.[!a]"}}`:                                "light.b fan.b",
		`{"include": {"entity_globs": "["}}`:                                     "",
		`{"exclude": {"domains": "fan", "entity_globs": "*.b"}}`:                 "light.a",
		`{"exclude": {"entities": "fan.a"}}`:                                     "light.a light.b fan.b",
		`{"include": {"domains": "fan"}, "exclude": {"entity_globs": "*.a"}}`:    "fan.b",
		`{"include": {"entity_globs": "*.a"}, "exclude": {"domains": "fan"}}`:    "light.a fan.a",
		`{"include": {"entity_globs": "*.a"}, "exclude": {"entities": "fan.a"}}`: "light.a",
		`{"include": {"entities": "fan.a"}, "exclude": {"domains": "fan"}}`:      "light.a light.b fan.a",
		`{"include": {"entities": "fan.a"}, "exclude": {"entities": "fan.b"}}`:   "fan.a",
	} {
		filter, err := filterOf(t, text)
		got := strings.Join(slices.DeleteFunc(strings.Fields(all), func(id string) bool { return !filter.keeps(id) }), " ")
		if err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestBadEntityFilters(t *testing.T) {
	for _, text := range []string{
		`{"include": {"areas": []}}`,
		`{"exclude": {"domains": [1]}}`,
		`{"exclude": {"entities": "nonsense"}}`,
		`{"include": {"entity_globs": "` + strings.Repeat("*", 256) + `"}}`,
		`{"include": {"domains": [` + strings.Repeat(`"a",`, maxFilterPatterns) + `"a"]}}`,
	} {
		if _, err := filterOf(t, text); err == nil {
			t.Errorf("accepted %.80s", text)
		}
	}
}
