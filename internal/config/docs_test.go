package config

import (
	"os"
	"regexp"
	"testing"
)

func readManual(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestTheManualListsEverySettingWithItsDefault(t *testing.T) {
	documented := map[string]string{}
	row := regexp.MustCompile("(?m)^\\| `([a-z0-9_]+)` \\| (?:`([^`]*)`|[^|`]*) \\|")
	for _, cells := range row.FindAllStringSubmatch(readManual(t), -1) {
		documented[cells[1]] = cells[2]
	}
	declared := map[string]string{}
	for _, s := range Settings() {
		declared[s.Name] = s.Default
		if s.Help == "" {
			t.Errorf("%s has no help", s.Name)
		}
	}
	if d := diff(declared, documented); d != "" {
		t.Errorf("Config (-) and docs/settings.md (+) differ:\n%s", d)
	}
}

func TestTheManualsExampleLoads(t *testing.T) {
	example := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(readManual(t))
	if example == nil {
		t.Fatal("docs/settings.md has no example")
	}
	if _, err := load(t, example[1], nil, nil, "ha_url"); err != nil {
		t.Error(err)
	}
}
