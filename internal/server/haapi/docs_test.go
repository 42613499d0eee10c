package haapi

import (
	"os"
	"strings"
	"testing"
)

func TestEveryCommandIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/ha-api.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range Commands() {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/ha-api.md lacks %s", name)
		}
	}
}
