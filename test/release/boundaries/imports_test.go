// Package boundaries holds the product's packages to the five rules of docs/security.md.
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
		// Rule 1: a route exists only behind the gate, which alone can make a router.
		"github.com/labstack/echo":      {"latchkey/internal/server"},
		"github.com/danielgtaylor/huma": {"latchkey/internal/server/api"},
		"latchkey/internal/server":      {"latchkey/internal/server", "latchkey/internal/gateway", "latchkey/cmd"},
		// Rules 2 and 4: a door reaches Core, and its mirror, through home alone.
		// Go itself keeps the client of Core inside home.
		"latchkey/internal/home/mirror": {"latchkey/internal/home", "latchkey/internal/gateway"},
		"latchkey/internal/home":        {"latchkey/internal/home", "latchkey/internal/server", "latchkey/internal/gateway"},

		"latchkey/addon":         {"latchkey/cmd"},
		"latchkey/internal/demo": {"latchkey/cmd", "latchkey/internal/gateway/gatewaytest"},
		"latchkey/test":          {"latchkey/internal/gateway/gatewaytest", "latchkey/internal/identity/identitytest"},
		"modernc.org/sqlite":     {"latchkey/internal/store"},
	}
	// A door is given the parts of home that it uses, and never the whole.
	const whole, wiring = "latchkey/internal/home", "latchkey/internal/gateway"
	pure := []string{"latchkey/internal/policy", "latchkey/internal/problem"}
	impure := []string{"latchkey", "os", "io", "net/http", "database", "log", "math/rand", "crypto/rand"}
	// forbidden says what a package, and those under it, may not import.
	forbidden := map[string][]string{
		// Rule 3: nothing is relayed, so there is no proxy.
		"latchkey": {"net/http/httputil"},
		// Rule 4: the mirror answers from memory, and a door has no SQL.
		"latchkey/internal/home/mirror": {"database", "latchkey/internal/store"},
		"latchkey/internal/server":      {"database"},
		// Rule 5: the rules are pure, so that no failed lookup can be taken for a yes.
		"latchkey/internal/policy":  impure,
		"latchkey/internal/problem": impure,
	}

	seen := map[string]bool{}
	for line := range strings.Lines(string(output)) {
		fields := strings.Fields(line)
		for _, imported := range fields[1:] {
			if imported == whole && fields[0] != wiring {
				t.Errorf("%s imports all of home, which only %s may", fields[0], wiring)
			}
			for root, banned := range forbidden {
				if under(fields[0], root) && under(imported, banned...) && !under(imported, pure...) {
					t.Errorf("%s imports %s", fields[0], imported)
				}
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
