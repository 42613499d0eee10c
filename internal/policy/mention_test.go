package policy_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/policy"
)

func TestMentionsFollowTheHome(t *testing.T) {
	h := &policy.House{
		Entities: map[string]*policy.Entity{"blaster.hall": {ID: "blaster.hall"}, "camera.local": {ID: "camera.local"}},
		Domains:  map[string]bool{"blaster": true, "camera": true},
		Services: map[string]*policy.Service{"blaster.fire": {}, "script.greet": {}},
	}
	for text, want := range map[string]string{
		"sent by blaster.hall.":                          "blaster.hall",
		"states.blaster.hall.state":                      "blaster.hall",
		"blaster.gone and light.gone":                    "blaster.gone light.gone",
		"camera.local or weather.local":                  "camera.local",
		"blaster.fire light.turn_on script.greet":        "script.greet",
		"example.org image.png v1.2 21.5 other.thing a.": "",
	} {
		if got := strings.Join(h.Mentions(text), " "); got != want {
			t.Errorf("%q mentions %q, want %q", text, got, want)
		}
	}
	for name, want := range map[string]bool{"blaster.hall": false, "blaster.gone": false, "camera.local": true, "example.org": true} {
		if got := accessOf("read camera.*").MayMention(h, name); got != want {
			t.Errorf("%s may be shown: %t", name, got)
		}
	}
}

func FuzzDottedNames(f *testing.F) {
	for _, seed := range []string{"", "a.b.c", "é.light.hall…", "21.5 light. .hall light..hall", "3_day.blind"} {
		f.Add(seed)
	}
	dotted := regexp.MustCompile(`^[a-z0-9_]*[a-z][a-z0-9_]*\.[a-z0-9_]+$`)
	f.Fuzz(func(t *testing.T, text string) {
		names := policy.DottedNames(nil, text+" blaster.hall "+text)
		if !slices.Contains(names, "blaster.hall") {
			t.Errorf("%q hides an id beside it", text)
		}
		for _, name := range names {
			if !dotted.MatchString(name) {
				t.Errorf("%q gave %q", text, name)
			}
		}
	})
}
