// Package boundaries holds the product's packages to the rules of docs/security.md.
package boundaries

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func under(path string, roots ...string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return path == root || strings.HasPrefix(path, root+"/") })
}

func TestImports(t *testing.T) {
	output, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "latchkey/cmd/...", "latchkey/internal/...", "latchkey/addon/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	// importers says who alone may import each package.
	importers := map[string][]string{
		"latchkey/internal/hass":        {"latchkey/internal/home", "latchkey/internal/mirror"},
		"latchkey/internal/home":        {"latchkey/internal/server", "latchkey/internal/gateway"},
		"latchkey/internal/server":      {"latchkey/internal/server", "latchkey/internal/gateway", "latchkey/cmd"},
		"latchkey/internal/demo":        {"latchkey/cmd", "latchkey/internal/gateway/gatewaytest"},
		"github.com/labstack/echo":      {"latchkey/internal/server"},
		"github.com/danielgtaylor/huma": {"latchkey/internal/server/api"},
		"modernc.org/sqlite":            {"latchkey/internal/store"},
	}
	// The rules are pure: they have no I/O, and know no other part of Latchkey.
	impure := []string{"latchkey", "os", "io", "net/http", "database", "log", "math/rand", "crypto/rand"}

	seen := map[string]bool{}
	for line := range strings.Lines(string(output)) {
		fields := strings.Fields(line)
		for _, imported := range fields[1:] {
			if fields[0] == "latchkey/internal/policy" && under(imported, impure...) {
				t.Errorf("policy imports %s", imported)
			}
			for guarded, allowed := range importers {
				if !under(imported, guarded) {
					continue
				}
				if seen[guarded] = true; !under(fields[0], allowed...) {
					t.Errorf("%s imports %s, which only %s may", fields[0], imported, strings.Join(allowed, " and "))
				}
			}
		}
	}
	for guarded := range importers {
		if !seen[guarded] {
			t.Errorf("nothing imports %s, so its rule holds nothing", guarded)
		}
	}
}
