package haapi

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// table returns the rows of the first table under a heading of the manual, as their cells.
func table(t *testing.T, heading string) (rows [][]string) {
	t.Helper()
	page, err := os.ReadFile("../../../docs/ha-api.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n## "+heading+"\n")
	_, body, _ := strings.Cut(section, "---|\n")
	body, _, _ = strings.Cut(body, "\n\n")
	for line := range strings.Lines(body) {
		rows = append(rows, strings.Split(line, "|")[1:])
	}
	return rows
}

var listedName = regexp.MustCompile("^,? `([^`]+)`(†?)")

// listed returns the names in the list that a cell begins with. One in the words after it is only a mention.
func listed(cell string) (names []string) {
	for found := listedName.FindStringSubmatch(cell); found != nil; found = listedName.FindStringSubmatch(cell) {
		names, cell = append(names, found[1]+found[2]), cell[len(found[0]):]
	}
	return names
}

func compareWithManual(t *testing.T, declared, documented []string) {
	t.Helper()
	for _, name := range declared {
		if !slices.Contains(documented, name) {
			t.Errorf("docs/ha-api.md has no row for %s", name)
		}
	}
	for _, name := range documented {
		if !slices.Contains(declared, name) {
			t.Errorf("docs/ha-api.md has a row for %s, which is not declared so", name)
		}
	}
}

func TestEveryCommandIsDocumented(t *testing.T) {
	var declared, documented []string
	for _, name := range Commands() {
		if commands[name].isRecent {
			name += "†"
		}
		declared = append(declared, name)
	}
	for _, row := range table(t, "WebSocket commands") {
		documented = append(documented, listed(row[1])...)
	}
	compareWithManual(t, declared, documented)
}

func TestEveryRouteIsDocumented(t *testing.T) {
	var declared, documented []string
	for _, rt := range routes {
		for _, path := range rt.paths {
			declared = append(declared, rt.method+" "+path)
		}
	}
	asDeclared := strings.NewReplacer("<", ":", ">", "", "[", "", "]", "")
	for _, row := range table(t, "REST routes") {
		for method := range strings.SplitSeq(strings.TrimSpace(row[0]), ", ") {
			for _, path := range listed(row[1]) {
				shortest, _, _ := strings.Cut(path, "[")
				documented = append(documented, method+" /api"+asDeclared.Replace(path), method+" /api"+asDeclared.Replace(shortest))
			}
		}
	}
	compareWithManual(t, declared, documented)
}

func TestAMentionIsNotARow(t *testing.T) {
	if got := listed(" `a`, `b/c`†, unlike `d`, `e` "); !slices.Equal(got, []string{"a", "b/c†"}) {
		t.Errorf("got %q", got)
	}
}
