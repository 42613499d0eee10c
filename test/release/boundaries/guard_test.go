package boundaries

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
)

const guardFolder = "internal/guard"

// holders says which folders and files of home may name each thing that leads round the guard.
var holders = map[string][]string{
	"mirror.Mirror": {guardFolder, "home.go"},
	"mirror.New":    {},
	"hass.Client":   {"mirror"},
	"hass.New":      {"mirror"},
	"hass.Socket":   {guardFolder, "home.go", "mirror"},
	"guard.Tap":     {"feed"},
	"audit.Open":    {},
	"audit.Pending": {guardFolder},
	// The two stores write a row in the transaction that it tells of.
	"audit.Log": {guardFolder, "home.go", "automationgroup", "webhook/webhook.go"},
}

// waysRound returns each place where a part names one of holders, or the guard hands one out.
func waysRound(t *testing.T, home fs.FS) (found []string) {
	t.Helper()
	err := fs.WalkDir(home, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(home, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, held := range heldIn(file, file) {
			if !under(name, holders[held]...) {
				found = append(found, fmt.Sprintf("%s names %s", name, held))
			}
		}
		if under(name, guardFolder) {
			for _, held := range handedOut(file) {
				found = append(found, fmt.Sprintf("%s hands out %s", name, held))
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// heldIn lists the holders' keys that a node names, under whatever name its file imports their packages.
func heldIn(file *ast.File, node ast.Node) (held []string) {
	packages := map[string]string{}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		if packages[path.Base(imported)] = path.Base(imported); spec.Name != nil {
			packages[spec.Name.Name] = path.Base(imported)
		}
	}
	for each := range ast.Preorder(node) {
		if selector, ok := each.(*ast.SelectorExpr); ok {
			name := packages[fmt.Sprint(selector.X)] + "." + selector.Sel.Name
			if _, guarded := holders[name]; guarded {
				held = append(held, name)
			}
		}
	}
	return held
}

// handedOut lists the holders' keys among the results of exported functions, and among exported fields.
func handedOut(file *ast.File) (held []string) {
	for each := range ast.Preorder(file) {
		switch node := each.(type) {
		case *ast.FuncDecl:
			if node.Name.IsExported() && node.Type.Results != nil {
				held = append(held, heldIn(file, node.Type.Results)...)
			}
		case *ast.StructType:
			for _, field := range node.Fields.List {
				if len(field.Names) == 0 || slices.ContainsFunc(field.Names, (*ast.Ident).IsExported) {
					held = append(held, heldIn(file, field.Type)...)
				}
			}
		}
	}
	return held
}

func TestOnlyTheGuardHoldsCoreAndTheLog(t *testing.T) {
	home := os.DirFS("../../../internal/home")
	if _, err := fs.Stat(home, guardFolder); err != nil {
		t.Fatal(err)
	}
	for _, way := range waysRound(t, home) {
		t.Error(way)
	}
}

func TestAWayRoundTheGuardIsFound(t *testing.T) {
	const imports = `package p; import (m "latchkey/internal/home/mirror"; "latchkey/internal/audit");`
	got := waysRound(t, fstest.MapFS{
		"internal/guard/a.go": {Data: []byte(imports + `type G struct{ m *m.Mirror; Log *audit.Log }; func (g G) Link() *m.Mirror`)},
		"query/a.go":          {Data: []byte(imports + `func New(*m.Mirror, *m.House, audit.Row)`)},
	})
	want := []string{"internal/guard/a.go hands out audit.Log", "internal/guard/a.go hands out mirror.Mirror", "query/a.go names mirror.Mirror"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
